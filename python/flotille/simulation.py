"""A run to step, look into, and go on with."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _checks, _progress
from ._progress import Progress
from ._setup import Scenario, Settings, Setup
from .errors import _warn
from .policies import Policy
from .results import Run, run_of

if TYPE_CHECKING:
    import pandas as pd

TAXI_COLUMNS = ["taxi", "lat", "lon", "activity", "aboard", "served", "charge_m"]
REQUEST_COLUMNS = [
    *["id", "issued_s", "deadline_s", "state", "taxi"],
    *["origin_lat", "origin_lon", "destination_lat", "destination_lon"],
]
_LONGEST_S = 1e9


class Simulation:
    """A run of a scenario of any kind, which takes the arguments of `run`.

    How it is stepped, and what is asked of it on the way, has no effect on its results. What it
    shows is the truth, which no policy can see.

    >>> simulation = Simulation("taxi", {"duration_s": 1800})
    >>> simulation.step_to(600)
    >>> simulation.now, len(simulation.taxis())
    (600.0, 16)
    >>> simulation.finish().metrics["pending"]
    0
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings | None = None,
        *,
        demand: pd.DataFrame | None = None,
        policies: Mapping[str, Policy] | None = None,
        progress: Progress = None,
    ) -> None:
        self._setup = setup = Setup(scenario, settings, demand, policies)
        self._progress = progress
        self._result: Run | None = None
        with setup.located():
            experiment = setup.experiment()
            self._keys = json.loads(experiment.keys()[1])
            self._native = experiment.simulation(None, True)
        self._warned = setup.reworded(self._native.warnings())
        _warn(self._warned)

    @property
    def now(self) -> float:
        """The simulated time, in seconds."""
        return self._native.now()

    @property
    def tick_s(self) -> float:
        """The time between two decisions."""
        return self._native.tick()

    @property
    def is_over(self) -> bool:
        """Whether nothing is left to happen."""
        return self._result is not None or self._native.is_over()

    @property
    def metrics(self) -> dict[str, Any]:
        """The metrics so far: all of a taxi run's, and the counts of messages of other kinds."""
        return dict(json.loads(self._native.metrics()))

    def step(self, seconds: float | None = None) -> None:
        """Let a tick pass, or so many seconds."""
        ahead = self.tick_s if seconds is None else seconds
        self.step_to(min(self.now + _checks.number("seconds", ahead, 0, _LONGEST_S), _LONGEST_S))

    def step_to(self, time_s: float) -> None:
        """Let all happen that is due by a time, or by the end. A past time does nothing."""
        with _progress.shown("Running", self._progress) as tell:
            self._native.step_to(_checks.number("time_s", time_s, 0, _LONGEST_S), tell)

    def taxis(self) -> pd.DataFrame:
        """Tabulate where each taxi is and what it does. Empty for another kind of scenario."""
        return _frame(self._native.taxis(), TAXI_COLUMNS, ["lat", "lon", "charge_m"])

    def requests(self) -> pd.DataFrame:
        """Tabulate the requests so far, but those that were rejected.

        A `state` is "waiting", "aboard" (the `taxi`), "delivered" or "expired".
        """
        floats = [name for name in REQUEST_COLUMNS if name not in ("id", "state")]
        return _frame(self._native.requests(), REQUEST_COLUMNS, floats)

    def finish(self) -> Run:
        """Run to the end, and give what `run` would have."""
        if self._result is None:
            with _progress.shown("Running", self._progress) as tell:
                self._result = result = run_of(self._native.finish(tell), self._keys, None)
            result.warnings = self._setup.reworded(result.warnings) + self._setup.unused()
            _warn(warning for warning in result.warnings if warning not in self._warned)
        return self._result


def _frame(rows: str, columns: list[str], floats: list[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(json.loads(rows), columns=columns).astype(dict.fromkeys(floats, float))
