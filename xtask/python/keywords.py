"""Prints python/pointproc/_keywords.py, the types of the keywords, from the installed package's own table."""

from pointproc._catalogue import COMMANDS, Keyword

HEAD = """\
\"""The types of the keywords. xtask/python/keywords.py writes this file.\"""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Required, SupportsFloat, TypeAlias, TypedDict

import numpy as np

# A path, an array, a list of arrays, a data frame, spike trains or an earlier result.
Data: TypeAlias = object
One: TypeAlias = str | os.PathLike[str] | SupportsFloat | datetime.date | datetime.timedelta | np.generic
Value: TypeAlias = One | Iterable[One] | Mapping[str, Any]
"""


def hint(keyword: Keyword) -> str:
    if keyword.is_input:
        return "Data"
    if keyword.is_switch:
        return "bool"
    if keyword.choices == ["yes", "no"]:
        return "bool | None"
    choices = "Literal[" + ", ".join(f'"{choice}"' for choice in keyword.choices) + "]"
    kind = choices if keyword.choices and not keyword.is_many else "Value"
    return f"Required[{kind}]" if keyword.is_required else f"{kind} | None"


def source() -> str:
    """A class for each command. A group of keywords that several commands share is a class of its own."""
    groups: dict[str, dict[str | None, tuple[str, ...]]] = {}
    for command, keywords in COMMANDS.items():
        own = groups[command] = {}
        for keyword in keywords:
            if not keyword.is_positional:
                own[keyword.group] = (*own.get(keyword.group, ()), f"    {keyword.spelling}: {hint(keyword)}")
    everything = [fields for own in groups.values() for fields in own.values()]
    shared: dict[tuple[str, ...], str] = {}
    for own in groups.values():
        for heading, fields in own.items():
            name = "_" + "".join((heading or "").partition("(")[0].replace(",", "").title().split())
            if heading and everything.count(fields) > 1 and name not in shared.values():
                shared.setdefault(fields, name)
    classes = [(name, ["TypedDict"], list(fields)) for fields, name in shared.items()]
    for command, own in groups.items():
        bases = [shared[fields] for fields in own.values() if fields in shared]
        rest = [field for fields in own.values() if fields not in shared for field in fields]
        classes.append((f"{command.title()}Keywords", bases, rest or ["    pass"]))
    texts = ["\n".join([f"class {name}({', '.join(bases)}, total=False):", *lines]) for name, bases, lines in classes]
    return HEAD + "".join(f"\n\n{text}\n" for text in texts)


if __name__ == "__main__":
    print(source(), end="")
