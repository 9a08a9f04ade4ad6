"""Arrays and data frames as typed columns. No library is imported: each is known by what its objects can do."""

import datetime
import math
import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import DataError

_TICKS = {"D": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}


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


@dataclass
class Table:
    columns: list[Column]
    stated: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    are_trains: bool = False

    def __post_init__(self) -> None:
        if any(column.is_duration for column in self.columns):
            self.notes.append("Read durations as seconds.")


def labelled(name: str, codes: Any, labels: Any) -> Column:
    return Column(name, "labels", np.array(codes, dtype=np.int64), labels=[str(label) for label in labels])


def _moments(name: str, utc: NDArray[Any], wall: NDArray[Any] | None = None) -> Column:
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


def _of_objects(name: str, values: NDArray[Any]) -> Column:
    items = [None if _is_missing(item) else item for item in values.tolist()]
    present = [item for item in items if item is not None]
    if any(isinstance(item, list | tuple | np.ndarray) for item in present):
        raise DataError(f"the column '{name}' holds lists; give a row for each event, or a list of arrays")
    if present and all(isinstance(item, numbers.Real) for item in present):
        is_whole = len(present) == len(items) and all(isinstance(item, int) and abs(item) < 2**63 for item in items)
        return of_array(name, np.array(items, dtype=np.int64 if is_whole else np.float64))
    if present and all(isinstance(item, datetime.timedelta) for item in present):
        return of_array(name, np.array(items, dtype="m8[us]"))
    if present and all(isinstance(item, datetime.date) for item in present):
        offsets = [item.utcoffset() if isinstance(item, datetime.datetime) else None for item in items]
        zoned = sum(offset is not None for offset in offsets)
        if zoned == 0:
            return _moments(name, np.array(items, dtype="M8[us]"))
        if zoned == len(present):
            wall = np.array([item and item.replace(tzinfo=None) for item in items], dtype="M8[us]")
            return _moments(name, wall - np.array(offsets, dtype="m8[us]"), wall)
    places: dict[Any, int] = {}
    codes = [-1 if item is None else places.setdefault(item, len(places)) for item in items]
    return labelled(
        name, codes, [item.decode(errors="replace") if isinstance(item, bytes) else item for item in places]
    )


def of_array(name: str, values: Any) -> Column:
    """A copy of an array of one dimension, so that later changes to it do not reach the result."""
    if hasattr(values, "rescale"):
        return Column(name, "numbers", np.array(values.rescale("s"), dtype=np.float64), is_duration=True)
    if np.ma.isMaskedArray(values):
        values = np.array(values.tolist(), dtype=object) if np.ma.is_masked(values) else values.data
    values = np.asarray(values)
    kind = values.dtype.kind
    if kind == "f":
        is_single = values.dtype.itemsize <= 4
        return Column(name, "singles" if is_single else "numbers", values.astype("f4" if is_single else "f8"))
    if kind in "ib" or (kind == "u" and values.max(initial=0) < 2**63):
        return Column(name, "integers", values.astype(np.int64))
    if kind == "M":
        return _moments(name, values)
    if kind == "m":
        return Column(name, "numbers", values / np.timedelta64(1, "s"), is_duration=True)
    if kind in "OSTUu":
        return _of_objects(name, values.astype(object))
    raise DataError(f"an array of {values.dtype} holds no times or labels; convert it with astype")


def _of_pandas(name: str, series: Any) -> Column:
    dtype = series.dtype
    if getattr(dtype, "name", "") == "category":
        if dtype.categories.dtype.kind in "OU":
            return labelled(name, series.cat.codes, dtype.categories)
        return _of_pandas(name, series.astype(object))
    if hasattr(dtype, "freq"):
        return _of_pandas(name, series.dt.start_time)
    if dtype.kind == "M" and getattr(dtype, "tz", None) is not None:
        return _moments(name, series.dt.tz_convert(None).to_numpy(), series.dt.tz_localize(None).to_numpy())
    if isinstance(dtype, np.dtype):
        return of_array(name, series.to_numpy())
    if dtype.kind in "iufb":
        is_whole = dtype.kind != "f" and not series.hasnans
        real = "f4" if dtype.kind == "f" and dtype.itemsize == 4 else "f8"
        return of_array(name, series.to_numpy(dtype="i8") if is_whole else series.to_numpy(dtype=real, na_value=np.nan))
    return of_array(name, series.to_numpy(dtype=object))


def _of_polars(name: str, series: Any) -> Column:
    if getattr(series.dtype, "time_zone", None):
        return _moments(name, series.to_numpy(), series.dt.replace_time_zone(None).to_numpy())
    if str(series.dtype).startswith(("String", "Categorical", "Enum")):
        text = series.cast(str)
        return labelled(
            name, text.rank("dense").fill_null(0).cast(int).to_numpy() - 1, text.drop_nulls().unique().sort()
        )
    values = series.to_numpy()
    if values.ndim > 1:
        raise DataError(f"the column '{name}' holds lists; give a row for each event, or a list of arrays")
    return of_array(name, values)


def _index_columns(data: Any, taken: list[str]) -> list[Column]:
    """The levels of a pandas index that say something: those with a name, and those of dates or durations."""
    columns = []
    for level, name in enumerate(data.index.names):
        values = data.index.get_level_values(level).to_series()
        is_time = values.dtype.kind in "Mm" or hasattr(values.dtype, "freq")
        if name is None and is_time:
            name = "index" if "time" in taken else "time"
        if name is not None and str(name) not in taken:
            columns.append(_of_pandas(str(name), values))
    return columns


def of_frame(data: Any) -> Table | None:
    """The table of a pandas or polars frame, series or index; None for anything else."""
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):
        data = data.collect()
    if hasattr(data, "get_columns"):
        return Table([_of_polars(series.name, series) for series in data.get_columns()])
    if hasattr(data, "null_count") and hasattr(data, "dtype"):
        return Table([_of_polars(data.name, data)])
    if hasattr(data, "get_level_values"):
        data = data.to_frame(index=False) if data.nlevels > 1 else data.to_series().reset_index(drop=True)
    if not hasattr(data, "iloc"):
        return None
    if data.ndim == 2:
        columns = [_of_pandas(str(name), series) for name, series in data.items()]
    else:
        columns = [_of_pandas("" if data.name is None else str(data.name), data)]
    index = _index_columns(data, [column.name for column in columns])
    if index and columns and not columns[0].name:
        columns[0].name = "value"
    return Table(index + columns)


def of_matrix(values: Any) -> Table:
    """The table of an array of one or two dimensions, or of records."""
    if values.dtype.names:
        return Table([of_array(name, values[name]) for name in values.dtype.names])
    if values.ndim == 2:
        return Table([of_array("", values[:, column]) for column in range(values.shape[1])])
    if values.ndim != 1:
        raise DataError(f"the array has {values.ndim} dimensions, but it must have one or two")
    return Table([of_array("", values)])
