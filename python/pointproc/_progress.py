"""One line of progress, on a terminal or in a notebook."""

import sys
import time

# Quick work never draws anything.
_DELAY = 0.7
_PAUSE = 0.25


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in type(sys.stderr).__module__)


class Progress:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = self._start + _DELAY
        self._width = 0
        # The present stage, and when and how far it was first seen.
        self._stage = ("", 0)
        self._first = (self._start, 0)

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if (stage, total) != self._stage or done < self._first[1]:
            self._stage, self._first = (stage, total), (now, done)
        if now < self._next or not _is_watched():
            return
        self._next = now + _PAUSE
        line = f"{stage} {100 * done // total}%" if done < total else "working"
        line += f", {now - self._start:.0f} s"
        since, before = self._first
        if before < done < total:
            line += f", about {(now - since) * (total - done) / (done - before):.0f} s left"
        self._draw(line)

    def _draw(self, line: str) -> None:
        print("\r" + line.ljust(self._width), end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            self._draw("")
