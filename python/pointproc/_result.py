"""What all results share."""

import importlib
import importlib.util
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._record import converted

Library = Literal["pandas", "polars"]
Columns = tuple[list[tuple[str, NDArray[Any]]], list[tuple[str, str]]]


@dataclass
class Rendered:
    """A report in all its forms, which can be pickled."""

    summary: str
    forms: dict[str, Any]

    def text(self) -> str:
        return str(self.forms["text"])

    def json(self) -> str:
        return str(self.forms["json"])

    def html(self) -> str:
        return str(self.forms["html"])

    def figure(self) -> str | None:
        figure: str | None = self.forms.get("figure")
        return figure

    def columns(self) -> Columns:
        columns: Columns = self.forms.get("columns", ([], []))
        return columns


def frame_library(library: Library | None) -> Any:
    """The module that makes data frames: the one asked for, or else the first that is installed."""
    for name in [library] if library else ["pandas", "polars"]:
        if importlib.util.find_spec(name):
            return importlib.import_module(name)
    raise ImportError(f"to_frame needs {library or 'pandas or polars'}; install it, or use to_dict")


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row with its interval and its quantiles in columns of their own."""
    cells: dict[str, Any] = {}
    for key, value in row.items():
        if key == "interval":
            cells["lower"], cells["upper"] = value or (None, None)
        elif isinstance(value, dict):
            cells.update({f"{key}_{inner}": item for inner, item in value.items()})
        else:
            cells[key] = value
    return cells


def by_columns(rows: list[dict[str, Any]], names: str = "") -> dict[str, Any]:
    """Rows as columns. ``names`` are those that an empty table still has."""
    cells = [_flat(row) for row in rows]
    keys = dict.fromkeys([*names.split(), *(key for row in cells for key in row)])
    return {key: [row.get(key) for row in cells] for key in keys}


def _embedded(page: str) -> str:
    """The body of a page, with its style confined to it."""
    style = page.partition("<style>")[2].partition("</style>")[0]
    body = page.partition("<body>")[2].rpartition("</body>")[0]

    def confined(match: re.Match[str]) -> str:
        selectors = [selector.strip().removeprefix("body") for selector in match[2].split(",")]
        return match[1] + ", ".join(f".pointproc-report {selector}".strip() for selector in selectors) + " {"

    style = re.sub(
        r"(^|[{}]\s*)([^{}@]+?)\s*\{", confined, re.sub(r"\s*\n\s*", "", style).replace("} ", "}").replace("{ ", "{")
    )
    return f'<div class="pointproc-report"><style>{style}</style>{body}</div>'


class Result:
    """The result of a command. Each key of the command's JSON is an attribute.

    It prints as the command's text, and a notebook shows its report.
    """

    def __init__(self, report: _native.Report | Rendered) -> None:
        self._report = report

    @cached_property
    def _summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads(self._report.summary)
        return summary

    def _field(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._summary:
            return converted(self._summary[name])
        if any(name in getattr(kind, "__annotations__", {}) for kind in type(self).__mro__):
            return converted(self.to_dict().get(name))
        raise AttributeError(f"{type(self).__name__} has no attribute '{name}'")

    def __getattr__(self, name: str) -> Any:
        value = self._field(name)
        self.__dict__[name] = value
        return value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._summary]

    def __getstate__(self) -> dict[str, Any]:
        names = ("text", "json", "html", "figure", "columns")
        report = Rendered(self._report.summary, {name: getattr(self._report, name)() for name in names})
        return {**self.__dict__, "_report": report}

    def __str__(self) -> str:
        return self._report.text()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return _embedded(self.to_html())

    def _table(self) -> dict[str, Any]:
        return by_columns([{key: value for key, value in self._summary.items() if np.isscalar(value)}])

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        fields: dict[str, Any] = json.loads(self._report.json())
        return fields

    def to_frame(self, library: Library | None = None) -> Any:
        """Its main table, as a pandas frame, or a polars one if that is asked for or pandas is missing."""
        module = frame_library(library)
        if module.__name__ == "pandas":
            return module.DataFrame(self._table())
        table = self._table().items()
        lists = {name: list(own) if getattr(own, "dtype", None) == "O" else own for name, own in table}
        return module.DataFrame(lists, strict=False)

    def to_html(self) -> str:
        """The report, as a page that needs no network."""
        return self._report.html()

    def to_svg(self) -> str | None:
        """The main figure, if there is one."""
        return self._report.figure()
