"""What flotille raises, and what it warns of."""

import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType

# What the command calls an option, and what Python calls the same.
_ARGUMENTS = {
    "--from": "origin",
    "--to": "destination",
    "--by time": 'by="time"',
    "--format optw": 'format="optw"',
    **{
        f"--{name}": name.replace("-", "_")
        for name in ["by", "crs", "gtfs", "depart", "arrive", "snap-m", "effort", "speed-kmh"]
    },
}
_OPTION = re.compile(r"--(?:set|vary) |(?:" + "|".join(_ARGUMENTS) + r")(?![\w-])")


class Error(Exception):
    """Work could not be done. The base of flotille's other exceptions."""


class InputError(Error, ValueError):
    """A file, a key or an argument is wrong.

    Attributes:
        cause: What is wrong.
        remedy: What to do about it.
        place: The line, row, key or argument at fault, if any.
        file: The file at fault, if any.
    """

    def __init__(
        self, cause: str, remedy: str, place: str | None = None, file: str | None = None
    ) -> None:
        super().__init__(cause, remedy, place, file)
        self.cause = cause
        self.remedy = _in_python(remedy)
        self.place = place and _in_python(place)
        self.file = file

    def __str__(self) -> str:
        parts = [part for part in (self.file, self.place, self.cause) if part]
        return f"{': '.join(parts)}\n  help: {self.remedy}"


class NoAnswerError(Error):
    """The input is sound, but has no answer: no route, no valid roster."""


class InputWarning(UserWarning):
    """Something about the input or the result that the user should read."""


def _in_python(text: str) -> str:
    return _OPTION.sub(lambda option: _ARGUMENTS.get(option[0], ""), text)


def _warn(sentences: Iterable[str]) -> None:
    """Warn at the line of the user's that called flotille."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("flotille."):
        frame, level = frame.f_back, level + 1
    for sentence in sentences:
        warnings.warn(sentence, InputWarning, stacklevel=level)
