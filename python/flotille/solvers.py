"""A worker's trajectory, a club's activities, and a week's roster.

Each gives the figures of its command's `--json`. A seed fixes the answer, and `effort` is a
multiple of the usual work. With a time limit, the answer depends on the machine.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from . import _checks, _native
from ._checks import PathLike
from .errors import InputError, _warn

if TYPE_CHECKING:
    import pandas as pd

_ERRANDS = {"errands": "scenarios/errands/errands.toml"}


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The tasks to do on the way, in order. `optimal` is true only when that is proved."""

    utility: float
    tasks: list[str]
    optimal: bool
    timed_out: bool
    depart_s: float
    arrival_s: float
    schedule: pd.DataFrame = field(repr=False)


@dataclass(frozen=True)
class Coalition:
    """Each individual's activity, or None for home, and each one's utility."""

    welfare: float
    least_utility: float
    optimal: bool
    timed_out: bool
    assignment: dict[str, str | None] = field(repr=False)
    utilities: dict[str, float] = field(repr=False)


@dataclass(frozen=True)
class Roster:
    """The worker of each mission, by their ids, and the roster's scores: less is better."""

    km: float
    mismatches: int
    f_employees: float
    f_students: float
    f_sessad: float
    assignment: dict[str, str] = field(repr=False)


def trajectory(
    file: PathLike,
    *,
    method: str = "auto",
    format: Literal["toml", "optw"] = "toml",
    decimals: int | None = None,
    seed: int = 1,
    effort: float = 1,
    time_limit_s: float | None = None,
) -> Trajectory:
    """Find the most useful tasks to do on the way, and their order.

    `file` is a TOML problem, the bundled "errands", or with `format="optw"` a benchmark instance,
    whose distances are rounded down to `decimals`.
    """
    import pandas as pd

    path = _checks.path_or_bundled("file", file, _ERRANDS)
    is_optw = _checks.choice("format", format, ["toml", "optw"]) == "optw"
    if not is_optw and (decimals is not None or path.suffix == ".txt"):
        remedy = 'add format="optw" for a benchmark; end a TOML problem\'s name in .toml'
        raise InputError("this looks like a benchmark instance", remedy, file=str(path))
    decimals = None if decimals is None else _checks.whole("decimals", decimals, 0, 3)
    work = _effort(seed, effort, time_limit_s)
    told = _read(_native.trajectory(path, is_optw, decimals, method, work))
    times = ["arrival_s", "start_s", "end_s", "utility"]
    schedule = pd.DataFrame(told.pop("schedule"), columns=["id", *times])
    schedule = schedule.astype(dict.fromkeys(times, float))
    return Trajectory(**told, tasks=list(schedule["id"]), schedule=schedule)


def coalition(
    file: PathLike,
    *,
    method: str = "auto",
    objective: Literal["utilitarian", "egalitarian"] = "utilitarian",
    nobody_worse_off: bool = False,
    seed: int = 1,
    effort: float = 1,
    time_limit_s: float | None = None,
) -> Coalition:
    """Share people among activities, by what and whom they like.

    `file` is a folder of tables, a file in the authors' format, or the bundled "club".
    """
    path, work = _checks.path("file", file), _effort(seed, effort, time_limit_s)
    return Coalition(**_read(_native.coalition(path, method, objective, nobody_worse_off, work)))


def roster(
    folder: PathLike,
    *,
    order: Iterable[str] | str | None = None,
    wasted: Literal["idle", "quota"] = "idle",
    seed: int = 1,
    effort: float = 1,
) -> Roster:
    """Share a week's home-care missions among workers, validly and fairly.

    `folder` holds the week's tables and perhaps its `rules.toml`, or is the bundled "roster-week".
    `order` ranks the objectives "fairness", "specialty", "cost" and "km", the first first.

    Raises:
        NoAnswerError: No valid roster was found. The message says why.
    """
    words = order.split(",") if isinstance(order, str) else order
    ranked = None if words is None else [str(word).strip() for word in words]
    seed, effort, _ = _effort(seed, effort, None)
    path = _checks.path("folder", folder)
    return Roster(**_read(_native.roster(path, ranked, wasted, seed, effort)))


def _effort(seed: int, effort: float, limit_s: float | None) -> tuple[int, float, float | None]:
    return (
        _checks.whole("seed", seed, 0, 2**64 - 1),
        _checks.number("effort", effort, 1e-6, 1e6),
        None if limit_s is None else _checks.number("time_limit_s", limit_s, 1e-6, 1e6),
    )


def _read(answer: str) -> dict[str, Any]:
    told: dict[str, Any] = json.loads(answer)
    _warn(told.pop("warnings"))
    return told
