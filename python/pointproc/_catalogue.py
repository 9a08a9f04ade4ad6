"""The keywords of every command, as the library declares them."""

import difflib
import json
import re
from dataclasses import dataclass
from keyword import iskeyword

from . import _native


@dataclass(frozen=True)
class Keyword:
    name: str
    help: str
    group: str | None
    is_switch: bool
    is_many: bool
    choices: list[str]
    default: str | None
    implied: str | None
    alias: str | None
    is_positional: bool
    is_required: bool
    is_input: bool

    @property
    def spelling(self) -> str:
        """Its name in Python, where ``from`` is taken."""
        return self.name + "_" if iskeyword(self.name) else self.name


COMMANDS = {name: [Keyword(**one) for one in keywords] for name, keywords in json.loads(_native.catalogue()).items()}


def find(command: str, name: str) -> Keyword:
    """The keyword of that name. A misspelt one raises a TypeError that suggests the right one."""
    flags = [keyword for keyword in COMMANDS[command] if not keyword.is_positional]
    for keyword in flags:
        if name in (keyword.name, keyword.spelling, keyword.alias):
            return keyword
    close = difflib.get_close_matches(name, [keyword.spelling for keyword in flags], n=1)
    advice = f"did you mean '{close[0]}'?" if close else f"help(pointproc.{command}) lists them"
    raise TypeError(f"{command}() has no keyword '{name}'; {advice}")


def _reworded(match: re.Match[str]) -> str:
    name, following = match[1].replace("-", "_"), match[2]
    namesakes = [keyword for keywords in COMMANDS.values() for keyword in keywords if keyword.name == name]
    if not namesakes:
        return "to_dict()" + (f" {following}" if following else "") if name == "json" else match[0]
    spelling = namesakes[0].spelling
    if following and re.fullmatch(r"-?[\d.]+", following):
        return f"{spelling}={following}"
    if any(following in keyword.choices for keyword in namesakes):
        return f"{spelling}='{following}'"
    return f"`{spelling}`" + (f" {following}" if following else "")


def in_python(message: str) -> str:
    """A message of the library, with keywords in place of flags."""
    message = re.sub(r"`pointproc (\w+)`", r"pointproc.\1()", message)
    message = message.replace("`pointproc fit --output`", "Fit.save")
    return re.sub(r"(?<![\w'-])--([a-z][a-z0-9-]*)(?: (-?\w(?:[\w:.-]*\w)?))?", _reworded, message)
