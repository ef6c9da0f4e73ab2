"""Checks of arguments, with the errors that scenarios give."""

import numbers
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from .errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

MOST_SEED = 2**63 - 1


def number(name: str, value: object, least: float, most: float) -> float:
    remedy = f"give a number from {least:g} to {most:g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{value!r} is not a number", remedy, name)
    if not least <= float(value) <= most:
        raise InputError(f"{value} is out of range", remedy, name)
    return float(value)


def whole(name: str, value: object, least: int, most: int) -> int:
    remedy = f"give a whole number from {least} to {most}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{value!r} is not a whole number", remedy, name)
    if not least <= int(value) <= most:
        raise InputError(f"{value} is out of range", remedy, name)
    return int(value)


def choice(name: str, value: object, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"unknown value {value!r}", f"give one of {', '.join(known)}", name)
    return value


def path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        shown = repr(value) if isinstance(value, str) else f"a {type(value).__name__}"
        raise InputError(f"{shown} is not a path", "give a str or a pathlib.Path", name)
    return Path(os.path.expanduser(value))


def path_or_bundled(name: str, value: object, bundled: dict[str, str]) -> Path:
    """Take a word for the bundled file of that name, unless a file on disk has the name."""
    given = path(name, value)
    if str(given) in bundled and not given.is_file():
        return Path(f"bundled:/{bundled[str(given)]}")
    return given
