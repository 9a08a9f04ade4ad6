"""JSON as attributes and arrays."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np


class Record(Mapping[str, Any]):
    """Part of a result. Its keys are also attributes, and its lists of numbers are arrays.

    >>> pointproc.fit([1.0, 2.5, 4.0], model="poisson", end=6).parameters.rate
    0.5
    """

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = fields

    def __getitem__(self, key: str) -> Any:
        return converted(self._fields[key])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(name)
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __eq__(self, other: object) -> bool:
        return bool(self._fields == (other._fields if isinstance(other, Record) else other))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return repr(self._fields)


def _kinds(value: Any) -> set[type]:
    return set().union(*map(_kinds, value)) if isinstance(value, list) else {type(value)}


def converted(value: Any) -> Any:
    """Objects become records, and even lists of numbers become arrays, with NaN for what is unknown."""
    if isinstance(value, dict):
        return Record(value)
    if not isinstance(value, list):
        return value
    kinds = _kinds(value)
    if kinds & {int, float} and kinds <= {int, float, type(None)}:
        try:
            return np.array(value, dtype=np.int64 if kinds == {int} else np.float64)
        except ValueError:
            pass
    return [converted(item) for item in value]
