"""Arrays as typed columns."""

import datetime
import math
import numbers
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import DataError

_TICKS = {"D": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}

# From here on, a float does not hold every whole number.
_EXACT_WHOLES = 2**53


@dataclass
class Column:
    name: str
    kind: str
    values: NDArray[Any]
    # For moments: the nanoseconds in a tick, and the minutes by which each one's clock is ahead of UTC.
    tick: int = 1
    ahead: NDArray[np.int16] | None = None
    labels: list[str] = field(default_factory=list)
    # Whether the numbers were durations, and are now seconds.
    is_duration: bool = False
    # Why its values could not be read. Its cells are then blank.
    fault: str | None = None


@dataclass
class Table:
    columns: list[Column]
    stated: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    are_trains: bool = False
    # The stretches of time outside which nothing could be seen.
    support: list[list[float]] | None = None
    # What else is known of each event's train, for `where` to select on.
    properties: list[Column] = field(default_factory=list)
    # Whether its numbers are known to be seconds.
    are_seconds: bool = False

    def __post_init__(self) -> None:
        self.notes += [f"Left blank: {column.fault}." for column in self.columns if column.fault]
        if any(column.is_duration for column in self.columns):
            self.are_seconds = True
            self.notes.append("Read durations as seconds.")


def labelled(name: str, codes: Any, labels: Any) -> Column:
    return Column(name, "labels", np.array(codes, dtype=np.int64), labels=[str(label) for label in labels])


def moments(name: str, utc: NDArray[Any], wall: NDArray[Any] | None = None) -> Column:
    unit, step = np.datetime_data(utc.dtype)
    if unit not in _TICKS or step != 1:
        unit = "ns" if unit in ("ns", "ps", "fs", "as") else "us"
    ticks = utc.astype(f"M8[{unit}]").view(np.int64)
    if wall is None:
        return Column(name, "moments", ticks, _TICKS[unit])
    minutes = np.nan_to_num((wall - utc) / np.timedelta64(1, "m"))
    return Column(name, "moments", ticks, _TICKS[unit], minutes.round().astype(np.int16))


def _is_missing(item: Any) -> bool:
    return (
        item is None or type(item).__name__ in ("NAType", "NaTType") or (isinstance(item, float) and math.isnan(item))
    )


def in_seconds(quantity: Any) -> NDArray[np.float64]:
    """The numbers of something that knows its unit, as Neo's objects do."""
    try:
        return np.array(quantity.rescale("s"), dtype=np.float64)
    except ValueError:
        raise DataError(f"a quantity in {quantity.dimensionality} is no time") from None


def without_units(values: Any) -> Any:
    """Lists of quantities as lists of seconds, since NumPy would drop their units. Anything else stays as it is."""
    if not isinstance(values, list | tuple):
        return values
    kinds = set(map(type, values))
    if any(hasattr(kind, "rescale") for kind in kinds):
        if not all(hasattr(kind, "rescale") or kind is type(None) for kind in kinds):
            raise DataError("some of its times have a unit and others have none; give them all one")
        return [item if item is None else in_seconds(item).tolist() for item in values]
    return [without_units(item) for item in values] if kinds & {list, tuple} else values


def _of_objects(name: str, values: NDArray[Any]) -> Column:
    items = [None if _is_missing(item) else item for item in values.tolist()]
    present = [item for item in items if item is not None]
    if present and all(hasattr(item, "rescale") and item.ndim == 0 for item in present):
        return Column(name, "numbers", np.array(without_units(items), dtype=np.float64), is_duration=True)
    if any(isinstance(item, list | tuple | np.ndarray) for item in present):
        raise DataError(f"the column '{name}' holds lists; give a row for each event, or a list of arrays")
    if any(not isinstance(item, Hashable) for item in present):
        raise DataError(f"the column '{name}' holds neither times nor labels; give a plain value in each row")
    if present and all(isinstance(item, numbers.Real) for item in present):
        are_whole = all(isinstance(item, numbers.Integral) for item in present)
        largest = max(abs(int(item)) for item in present) if are_whole else 0
        if are_whole and len(present) == len(items) and largest < 2**63:
            return of_array(name, np.array(items, dtype=np.int64))
        # Larger ones go on to become text, which keeps their digits.
        if largest < _EXACT_WHOLES:
            return of_array(name, np.array(items, dtype=np.float64))
    if present and all(isinstance(item, datetime.timedelta) for item in present):
        return of_array(name, np.array(items, dtype="m8[us]"))
    if present and all(isinstance(item, datetime.date) for item in present):
        offsets = [item.utcoffset() if isinstance(item, datetime.datetime) else None for item in items]
        zoned = sum(offset is not None for offset in offsets)
        if zoned == 0:
            return moments(name, np.array(items, dtype="M8[us]"))
        if zoned == len(present):
            wall = np.array([item and item.replace(tzinfo=None) for item in items], dtype="M8[us]")
            return moments(name, wall - np.array(offsets, dtype="m8[us]"), wall)
    places: dict[Any, int] = {}
    codes = [-1 if item is None else places.setdefault(item, len(places)) for item in items]
    return labelled(
        name, codes, [item.decode(errors="replace") if isinstance(item, bytes) else item for item in places]
    )


def of_array(name: str, values: Any) -> Column:
    """A copy of an array of one dimension, so that later changes to it do not reach the result."""
    if hasattr(values, "rescale"):
        return Column(name, "numbers", in_seconds(values), is_duration=True)
    if np.ma.isMaskedArray(values):
        values = np.array(values.tolist(), dtype=object) if np.ma.is_masked(values) else values.data
    values = np.asarray(without_units(values))
    if values.ndim != 1:
        raise DataError(f"the column '{name}' must be one run of values; give a row for each event")
    kind = values.dtype.kind
    if kind == "f":
        is_single = values.dtype.itemsize <= 4
        return Column(name, "singles" if is_single else "numbers", values.astype("f4" if is_single else "f8"))
    if kind in "ib" or (kind == "u" and values.max(initial=0) < 2**63):
        return Column(name, "integers", values.astype(np.int64))
    if kind == "M":
        return moments(name, values)
    if kind == "m":
        return Column(name, "numbers", values / np.timedelta64(1, "s"), is_duration=True)
    if kind in "OSTUu":
        return _of_objects(name, values.astype(object))
    raise DataError(f"an array of {values.dtype} holds no times or labels; convert it with astype")


def of_matrix(values: Any) -> Table:
    """The table of an array of one or two dimensions, or of records."""
    if values.dtype.names:
        return Table([of_array(name, values[name]) for name in values.dtype.names])
    if values.ndim == 2:
        return Table([of_array("", values[:, column]) for column in range(values.shape[1])])
    if values.ndim != 1:
        raise DataError(f"the array has {values.ndim} dimensions, but it must have one or two")
    return Table([of_array("", values)])
