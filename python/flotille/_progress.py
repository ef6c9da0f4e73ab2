"""A line on standard error that says how far long work has got."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[float], object] | None

_PATIENCE_S = 1.0
_REDRAW_S = 0.25
_WIDTH = 30


class _Bar:
    def __init__(self, doing: str) -> None:
        self.doing = doing
        self.start = time.monotonic()
        self.due = self.start + _PATIENCE_S
        self.length = 0

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        if now >= self.due:
            self.due = now + _REDRAW_S
            bar = ("#" * int(share * _WIDTH)).ljust(_WIDTH, "-")
            left = f", {_duration((now - self.start) * (1 - share) / share)} left" if share else ""
            self.write(f"{self.doing} {bar} {share:.0%}{left}")

    def write(self, line: str) -> None:
        print(f"\r{line.ljust(self.length)}", end="" if line else "\r", file=sys.stderr, flush=True)
        self.length = len(line)


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


@contextmanager
def shown(doing: str, progress: Progress) -> Iterator[Callable[[float], object] | None]:
    """Give the function to tell. By default there is a bar on a terminal and in a notebook."""
    if callable(progress):
        yield progress
    elif progress or (progress is None and _is_watched()):
        bar = _Bar(doing)
        try:
            yield bar
        finally:
            if bar.length:
                bar.write("")
    else:
        yield None


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
