"""The values of keywords, spelled as the library reads them."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._catalogue import Keyword
from ._columns import in_seconds


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def word(value: Any) -> str:
    """One value. Lengths of time that know their unit are given in seconds."""
    if hasattr(value, "rescale"):
        return repr(float(in_seconds(value)))
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f}s"
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's'):.9f}s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, np.datetime64):
        return str(value.astype("M8[us]"))
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def has_unit(value: Any) -> bool:
    """Whether it is a quantity or a duration, or a plain list with one."""
    if isinstance(value, list | tuple):
        return any(map(has_unit, value))
    return hasattr(value, "rescale") or isinstance(value, datetime.timedelta | np.timedelta64)


def on_axis(value: Any, unit: float | None, are_seconds: bool) -> Any:
    """A length of time as the events count it. `unit` is the seconds in a unit of their dates, if they have dates."""
    if isinstance(value, list | tuple):
        return [on_axis(item, unit, are_seconds) for item in value]
    if hasattr(value, "rescale"):
        return (in_seconds(value) / (unit or 1)).tolist()
    if (are_seconds or unit) and has_unit(value):
        seconds = value / np.timedelta64(1, "s") if isinstance(value, np.timedelta64) else value.total_seconds()
        return seconds / (unit or 1)
    return value


def _nested(value: Any) -> str:
    return f"[{','.join(_nested(item) for item in value)}]" if _is_list(value) else word(value)


def spelled(keyword: Keyword, value: Any) -> list[str]:
    """The text of each use of the flag that a keyword's value stands for."""
    if keyword.name == "sample_rate" and hasattr(value, "rescale"):
        return [word(1 / float(in_seconds(1 / value)))]
    if isinstance(value, bool | np.bool_) and keyword.implied and not keyword.choices:
        return [keyword.implied] if value else []
    if isinstance(value, Mapping) and keyword.name == "where":
        pairs = [(name, item) for name, own in value.items() for item in (own if _is_list(own) else [own])]
        return [f"{name}={word(item)}" for name, item in pairs]
    if isinstance(value, Mapping):
        return [",".join(f"{name}={_nested(item)}" for name, item in value.items())] if value else []
    if _is_list(value):
        words = [word(item) for item in value]
        return words if keyword.is_many else [",".join(words)]
    return [word(value)]
