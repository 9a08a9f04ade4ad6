"""Data frames as typed columns. No library is needed: each is known by what its objects can do."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ._columns import Column, Table, labelled, moments, of_array
from ._errors import DataError


def _of_arrow(name: str, array: Any) -> Column:
    # Whoever has such an array has pyarrow.
    arrow, compute = importlib.import_module("pyarrow"), importlib.import_module("pyarrow.compute")
    kind = array.type
    if getattr(kind, "extension_name", None) == "pandas.period":
        return _of_pandas(name, arrow.table({name: array}).to_pandas()[name])
    if arrow.types.is_dictionary(kind):
        return _of_arrow(name, array.cast(kind.value_type))
    if arrow.types.is_timestamp(kind) and kind.tz is not None:
        wall = compute.local_timestamp(array)
        return moments(name, array.to_numpy(zero_copy_only=False), wall.to_numpy(zero_copy_only=False))
    if arrow.types.is_time(kind):
        return _of_arrow(name, array.cast(arrow.string()))
    is_fixed = arrow.types.is_floating(kind) or arrow.types.is_temporal(kind)
    if is_fixed or (arrow.types.is_integer(kind) and not array.null_count):
        return of_array(name, array.to_numpy(zero_copy_only=False))
    return of_array(name, np.fromiter(array.to_pylist(), dtype=object, count=len(array)))


def _of_pandas(name: str, series: Any) -> Column:
    dtype = series.dtype
    if hasattr(dtype, "pyarrow_dtype"):
        return _of_arrow(name, series.array.__arrow_array__())
    if hasattr(dtype, "fill_value"):
        return _of_pandas(name, series.sparse.to_dense())
    if getattr(dtype, "name", "") == "category":
        if dtype.categories.dtype.kind in "OU":
            return labelled(name, series.cat.codes, dtype.categories)
        return _of_pandas(name, series.astype(object))
    if hasattr(dtype, "freq"):
        return _of_pandas(name, series.dt.start_time)
    if dtype.kind == "M" and getattr(dtype, "tz", None) is not None:
        return moments(name, series.dt.tz_convert(None).to_numpy(), series.dt.tz_localize(None).to_numpy())
    if isinstance(dtype, np.dtype):
        return of_array(name, series.to_numpy())
    if dtype.kind == "f":
        return of_array(name, series.to_numpy(dtype="f4" if dtype.itemsize == 4 else "f8", na_value=np.nan))
    if dtype.kind in "iub" and not series.hasnans:
        return of_array(name, series.to_numpy(dtype=dtype.numpy_dtype))
    return of_array(name, series.to_numpy(dtype=object))


def _of_polars(name: str, series: Any) -> Column:
    if getattr(series.dtype, "time_zone", None):
        return moments(name, series.to_numpy(), series.dt.replace_time_zone(None).to_numpy())
    if str(series.dtype).startswith(("String", "Categorical", "Enum")):
        text = series.cast(str)
        return labelled(
            name, text.rank("dense").fill_null(0).cast(int).to_numpy() - 1, text.drop_nulls().unique().sort()
        )
    # NumPy would make floats of whole numbers with a gap.
    if series.dtype.is_nested() or (series.dtype.is_integer() and series.null_count()):
        return of_array(name, np.fromiter(series.to_list(), dtype=object, count=len(series)))
    return of_array(name, series.to_numpy())


def _is_timely(name: str) -> bool:
    return any(word in name.lower() for word in ("time", "date", "spike"))


def columns(named: Iterable[tuple[Any, Any]], convert: Callable[[str, Any], Column]) -> list[Column]:
    """A column that holds no plain values stops the run only if it must be the times.

    Otherwise it keeps its fault, for a keyword that names it.
    """
    made = []
    for key, values in named:
        try:
            made.append(convert(str(key), values))
        except DataError as fault:
            made.append(replace(labelled(str(key), [], []), fault=str(fault)))
    plain = [column for column in made if not column.fault]
    has_times = any(_is_timely(column.name) or column.kind == "moments" for column in plain)
    for column in made:
        if column.fault and (not plain or (_is_timely(column.name) and not has_times)):
            raise DataError(column.fault)
    return made


def _index_columns(data: Any, taken: list[str], notes: list[str]) -> list[Column]:
    """The levels of a pandas index that say something: those with a name, and those of dates or durations."""
    found = []
    for level, name in enumerate(data.index.names):
        index = data.index.get_level_values(level)
        is_time = index.dtype.kind in "Mm" or hasattr(index.dtype, "freq")
        if name is None and is_time:
            name = "index" if "time" in taken else "time"
        if name is None or str(name) in taken:
            continue
        if index.dtype.kind == "M" and "W-" in (getattr(index, "freqstr", None) or ""):
            index = _first_days(index)
            notes.append(
                "Each week was taken to end on its label, as pandas resamples by default. If the labels begin the "
                "weeks, give them as a column."
            )
        found.append(_of_pandas(str(name), index.to_series()))
    return found


def _first_days(last_days: Any) -> Any:
    """The days on which weeks begin, on their own clock."""
    earlier = last_days.tz_localize(None) - np.timedelta64(7 * last_days.freq.n - 1, "D")
    return earlier.tz_localize(last_days.tz, nonexistent="shift_forward", ambiguous=True)


def of_frame(data: Any) -> Table | None:
    """The table of a pandas, polars or pyarrow frame, series or index; None for anything else."""
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):
        data = data.collect()
    if hasattr(data, "get_columns"):
        return Table(columns(((series.name, series) for series in data.get_columns()), _of_polars))
    if hasattr(data, "null_count") and hasattr(data, "dtype"):
        return Table([_of_polars(data.name, data)])
    if hasattr(data, "column_names") and hasattr(data, "schema"):
        return Table(columns(zip(data.column_names, data.columns, strict=True), _of_arrow))
    if hasattr(data, "null_count") and hasattr(data, "to_pylist"):
        return Table([_of_arrow("", data)])
    if hasattr(data, "get_level_values"):
        data = data.to_frame(index=False) if data.nlevels > 1 else data.to_series().reset_index(drop=True)
    if not hasattr(data, "iloc"):
        return None
    own = columns(data.items() if data.ndim == 2 else [("" if data.name is None else data.name, data)], _of_pandas)
    notes: list[str] = []
    index = _index_columns(data, [column.name for column in own], notes)
    if index and own and not own[0].name:
        own[0].name = "value"
    return Table(index + own, notes=notes)
