"""Running a scenario once, and sweeping it."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _checks, _fingerprints, _native, _progress
from ._checks import PathLike
from ._progress import Progress
from ._setup import Scenario, Settings, Setup
from .errors import Error, InputError, _warn
from .policies import Policy
from .results import Run, Sweep, run_of
from .stored import sweep_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_JOBS = 1024


def run(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    demand: pd.DataFrame | None = None,
    policies: Mapping[str, Policy] | None = None,
    out: PathLike | None = None,
    details: bool = False,
    progress: Progress = None,
) -> Run:
    """Run a scenario once.

    Args:
        scenario: A bundled example's name, a file, a result's folder, or a dict of keys.
        settings: Other values for some keys, such as `{"fleet.size": 12}`. A policy can stand for
            its name, and a DataFrame for a table's file.
        demand: Trips, with the columns of a trip file, in place of the scenario's demand.
        policies: Policies that the scenario or the settings name, by those names.
        out: A new or empty folder for the usual files. Left out, nothing is stored.
        details: Gather tables and charts as it runs. Otherwise a run that repeats exactly gives
            its metrics sooner, and is repeated if its tables or charts are asked for.
        progress: Whether to show a bar, by default on a terminal or in a notebook; or a function
            to call with the share that is done.

    Raises:
        InputError: A key, a value or a file is wrong. A policy's own exception comes as it is.
    """
    folder = None if out is None else _checks.path("out", out).absolute()
    setup = Setup(scenario, settings, demand, policies, folder)
    with setup.located(), _progress.shown("Running", progress) as tell:
        experiment = setup.experiment()
        text, as_json = experiment.keys()
        keys = json.loads(as_json)
        can_repeat = not (setup.policies or setup.frames or keys.get("runtime") == "live")
        has_details = bool(details) or folder is not None or not can_repeat
        result = run_of(experiment.run(folder, has_details, tell), keys, folder)
    if not has_details:
        result._details = _Repeat(text, dict(result.metrics), progress is not False)
    result.warnings = setup.reworded(result.warnings) + setup.unused()
    _warn(result.warnings)
    return result


class _Repeat:
    """The details of a run that gathered none. It holds every key, but no map."""

    def __init__(self, scenario: str, metrics: dict[str, Any], shows_progress: bool) -> None:
        self._scenario, self._metrics, self._shows_progress = scenario, metrics, shows_progress
        self._outcome: _native.Outcome | None = None

    def _repeated(self) -> _native.Outcome:
        if self._outcome is None:
            experiment = _native.Experiment(self._scenario, True, [], [], None)
            with _progress.shown("Tabulating", None if self._shows_progress else False) as tell:
                outcome = experiment.run(None, True, tell)
            if json.loads(outcome.describe())["metrics"] != self._metrics:
                raise Error(
                    "the run was repeated for its tables and gave other figures, so one of its "
                    "files has changed\n  help: run it again, with `details=True`"
                )
            self._outcome = outcome
        return self._outcome

    def tables(self) -> list[tuple[str, bytes]]:
        return self._repeated().tables()

    def charts(self) -> list[tuple[str, str]]:
        return self._repeated().charts()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_outcome": None}


def sweep(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    replications: int | None = None,
    baseline: Any = None,
    demand: pd.DataFrame | None = None,
    policies: Mapping[str, Policy] | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    progress: Progress = None,
) -> Sweep:
    """Run every combination of some keys' values, under the same seeds.

    Args:
        scenario: As for `run`, like `settings`, `demand`, `policies` and `progress`.
        settings: They hold for all runs. `sweep.target` and `sweep.charts` are set here too.
        vary: The values of each key, in place of the scenario's own axes. Policies can stand among
            the built-in ones, as in `{"allocator.kind": ["central", MyDispatcher]}`.
        replications: The seeds for each combination; by default the scenario's, or 10.
        baseline: What the rest is compared with, seed by seed: a value, a case, or "KEY=VALUE".
        out: The folder for the usual files. If it holds part of the same sweep, only the rest is
            computed. Left out, nothing is stored, and Ctrl-C loses the runs.
        jobs: The runs computed at once. By default one for each core, but one in all with a
            policy in Python, since those take turns.

    Raises:
        InputError: The input is wrong, or `out` holds another sweep or another version of a
            policy. A policy's own exception ends the sweep, and comes as it is.
    """
    folder = None if out is None else _checks.path("out", out).absolute()
    setup = Setup(scenario, settings, demand, policies, folder)
    axes = _axes(setup, {} if vary is None else vary)
    if replications is not None:
        setup.settings["sweep.replications"] = setup.toml("replications", replications)
    if baseline is not None:
        setup.settings["sweep.baseline"] = setup.toml("baseline", baseline)
    if jobs is not None:
        jobs = _checks.whole("jobs", jobs, 1, _MOST_JOBS)
    elif setup.policies:
        jobs = 1
    if folder is not None:
        record = _fingerprints.Record(folder, setup.policies)
        setup.on_use = record.note
        setup.used.update(record.stored)

    with ExitStack() as stack:
        scratch = tempfile.TemporaryDirectory
        written = folder or Path(stack.enter_context(scratch(ignore_cleanup_errors=True)))
        with setup.located(), _progress.shown("Sweeping", progress) as tell:
            told = setup.experiment().sweep(written, axes, jobs, tell)
        result = sweep_of(told, written, folder)
    result.warnings = setup.reworded(result.warnings) + setup.unused() * (not result.resumed)
    _warn(result.warnings)
    return result


def _axes(setup: Setup, vary: Mapping[str, Iterable[Any]]) -> list[tuple[str, list[str]]]:
    remedy = 'give a list for each key, as in {"fleet.size": [8, 12]}'
    if not isinstance(vary, Mapping):
        raise InputError(f"a {type(vary).__name__} is not a dict", remedy, "vary")
    axes = []
    for key, given in vary.items():
        # A set has another order in each process, and its sweep could not be resumed.
        if not isinstance(given, Iterable) or isinstance(given, Mapping | set | frozenset):
            raise InputError(f"a {type(given).__name__} is not a list", remedy, str(key))
        values = [given] if isinstance(given, str) else list(given)
        if not values:
            raise InputError("there is no value", remedy, str(key))
        # The names of cases are not TOML.
        axes.append((key, [str(it) if key == "case" else setup.toml(key, it) for it in values]))
    return axes
