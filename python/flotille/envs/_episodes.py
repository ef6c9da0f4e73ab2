"""Runs of one scenario, one after another, in which an agent takes the place of a policy."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks, _native
from .._setup import Scenario, Settings, Setup
from ..errors import Error, InputError, _warn

if TYPE_CHECKING:
    import pandas as pd

# The name of the policy that an agent drives.
AGENT = "agent"

# The bound of observations that have none of their own.
LARGEST = 1e9


class Episodes:
    """The map and the tables are read once, for all episodes."""

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings | None,
        demand: pd.DataFrame | None,
        step_s: float | None,
        replaced: str,
    ) -> None:
        self.setup = setup = Setup(scenario, settings, demand)
        if replaced in setup.settings:
            raise InputError("the agent decides this", "leave the key out", replaced)
        with setup.located():
            text, as_json = setup.experiment().keys()
        self.keys: dict[str, Any] = json.loads(as_json)
        if self.keys["kind"] != "taxi" or self.keys.get("fleets"):
            cause = "an environment needs a taxi scenario with one fleet"
            raise InputError(cause, 'start from one such as "taxi"', "scenario")
        # Without its provenance, a stored scenario does not hash its files for each episode.
        setup.scenario, setup.is_text = text, True
        setup.settings[replaced] = AGENT
        self._first_seed: int | None = self.keys["seed"] if "seed" in setup.settings else None

        tick_ms = max(round(self.keys["tick_s"] * 1000), 1)  # 0 is refused with the other keys
        step_ms = tick_ms
        if step_s is not None:
            step_ms = round(_checks.number("step_s", step_s, 0.001, LARGEST) * 1000)
        if step_ms % tick_ms:
            remedy = f"give a multiple of `tick_s`, which is {tick_ms / 1000:g}"
            raise InputError(f"{step_s} s is not a whole number of ticks", remedy, "step_s")
        self.step_s: float = step_ms / 1000
        self.taxis: int = self.keys["fleet"]["size"]
        self._simulation: _native.Simulation | None = None
        self._steps = 0
        self._served = np.zeros(self.taxis)

    def load(self, board: _native.ZoneBoard | _native.FleetBoard) -> _native.Simulation:
        """Read and check the input, and give a run that is only to be looked at."""
        with self.setup.located():
            self._experiment = self.setup.experiment((AGENT, board))
            simulation = self._experiment.simulation(None, False)
        _warn(self.setup.reworded(simulation.warnings()))
        return simulation

    def seed_for(self, given: int | None) -> int | None:
        """Let a `seed` among the settings stand for that of the first reset."""
        first, self._first_seed = self._first_seed, None
        return first if given is None else _checks.whole("seed", given, 0, _checks.MOST_SEED)

    def start(self, seed: int | None, random: np.random.Generator) -> dict[str, Any]:
        """Begin an episode under this seed of the scenario, or else one that is drawn."""
        if seed is None:
            seed = int(random.integers(_checks.MOST_SEED))
        self._simulation = None
        with self.setup.located():
            simulation = self._experiment.simulation(seed, False)
        simulation.step_to(0, None)
        self._simulation, self._steps = simulation, 0
        self._served = np.zeros(self.taxis)
        return {"seed": seed}

    @property
    def now(self) -> float:
        return self._steps * self.step_s

    def running(self) -> _native.Simulation:
        if self._simulation is None:
            raise Error("no episode is under way\n  help: call `reset`")
        return self._simulation

    def step(self) -> tuple[NDArray[np.float64], dict[str, Any] | None]:
        """Give the parties that each taxi picked up in a step, and after the last the metrics."""
        simulation = self.running()
        # A step that Ctrl-C cuts short ends the episode, since its action is half taken.
        self._simulation = None
        self._steps += 1
        simulation.step_to(min(self.now, LARGEST), None)
        before, self._served = self._served, np.array(simulation.served(), float)
        if not simulation.is_over():
            self._simulation = simulation
            return self._served - before, None
        return self._served - before, json.loads(simulation.finish(None).describe())["metrics"]

    def close(self) -> None:
        self._simulation = None
