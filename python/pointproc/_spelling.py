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


def _nested(value: Any) -> str:
    return f"[{','.join(_nested(item) for item in value)}]" if _is_list(value) else word(value)


def spelled(keyword: Keyword, value: Any) -> list[str]:
    """The text of each use of the flag that a keyword's value stands for."""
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
