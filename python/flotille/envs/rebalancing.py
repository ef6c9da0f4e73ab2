"""A centre that tells idle taxis where to wait, for Gymnasium."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.utils import EzPickle
from numpy.typing import ArrayLike, NDArray

from .. import _checks, _native
from .._setup import Scenario, Settings
from ..errors import InputError
from ..policies import Dispatcher
from ._episodes import LARGEST, Episodes

if TYPE_CHECKING:
    import pandas as pd

# The allocators whose taxis have no radio, and so ask their centre where to wait.
_AT_A_CENTRE = ("central", "batch", "portal")


class RebalancingEnv(gymnasium.Env[NDArray[np.float32], NDArray[np.int64]], EzPickle):
    """The agent is a centre's idle policy, and sees what that has heard over the cellular link.

    An observation has the `ZONE_FIELDS` of each zone in turn, and last the share of `duration_s`
    that has passed. The fields are the idle taxis that wait in the zone and those on their way to
    it; and its requests, and those that found no taxi at first, as counts that fade.

    An action names, for each zone, the zone to which its idle taxis go; `stay` names each itself.
    A taxi asks when it has stood for two ticks and then at every sixth, and gets the action of
    that step.

    The reward is the parties picked up, so an episode's sum is its metric `served`. The last step's
    info has all `metrics`. `reset(seed=n)` has the passengers of a run with the seed n.

    Args:
        scenario: As for `flotille.run`, like `settings` and `demand`. If its allocator works over
            the radio, `central` takes its place.
        settings: `allocator.kind` may be "central", "batch", "portal" or a `Dispatcher`.
        step_s: The simulated time of a step: a multiple of the tick, and by default one.
        half_life_s: The time in which a request fades to half.

    Attributes:
        zones: The latitude and the longitude of each zone's centre.
        stay: The action that moves no taxi.
    """

    ZONE_FIELDS = ("waiting", "coming", "requests", "unserved")

    def __init__(
        self,
        scenario: Scenario = "taxi",
        settings: Settings | None = None,
        *,
        demand: pd.DataFrame | None = None,
        step_s: float | None = None,
        half_life_s: float = 300,
        render_mode: None = None,
    ) -> None:
        EzPickle.__init__(
            self, scenario, settings, demand=demand, step_s=step_s, half_life_s=half_life_s
        )
        if render_mode is not None:
            raise InputError("the environment draws nothing", "leave it out", "render_mode")
        self._episodes = episodes = Episodes(scenario, settings, demand, step_s, "fleet.idle")
        _require_centre(episodes)
        half_life_s = _checks.number("half_life_s", half_life_s, 0.001, LARGEST)
        fading = 0.5 ** (episodes.step_s / half_life_s)
        self._kept = np.array([0, 0, fading, fading], np.float32)
        self._board = _native.ZoneBoard()
        self.zones = np.array(episodes.load(self._board).zones())
        self.step_s = episodes.step_s

        count = len(self.zones)
        self._fields = np.zeros((count, len(self.ZONE_FIELDS)), np.float32)
        most = [max(episodes.taxis, 1)] * 2 + [LARGEST] * 2
        high = np.array([*most * count, 1], np.float32)
        self.observation_space = spaces.Box(np.zeros_like(high), high)
        self.action_space = spaces.MultiDiscrete([count] * count)

    @property
    def stay(self) -> NDArray[np.int64]:
        """The action that moves no taxi."""
        return np.arange(len(self.zones), dtype=np.int64)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        """Begin an episode. Its info has the scenario's `seed`, which is drawn if none is given."""
        seed = self._episodes.seed_for(seed)
        super().reset(seed=seed)
        self._board.reset(len(self.zones))
        self._fields[:] = 0
        info = self._episodes.start(seed, self.np_random)
        return self._observe(), info

    def step(
        self, action: ArrayLike
    ) -> tuple[NDArray[np.float32], float, bool, bool, dict[str, Any]]:
        """Take an action for one step. The episode terminates at the end of the scenario."""
        given, count = np.asarray(action), len(self.zones)
        is_whole = given.shape == (count,) and given.dtype.kind in "iu"
        goals = given.tolist()
        if not (is_whole and min(goals) >= 0 and max(goals) < count):
            remedy = f"give {count} whole numbers from 0 to {count - 1}, one for each zone"
            raise InputError(f"{action!r} is not in the action space", remedy, "action")
        self._board.act(goals)
        served, metrics = self._episodes.step()
        info = {} if metrics is None else {"metrics": metrics}
        return self._observe(), float(served.sum()), metrics is not None, False, info

    def close(self) -> None:
        """End the episode, if one is under way."""
        self._episodes.close()

    def _observe(self) -> NDArray[np.float32]:
        now = self._episodes.now
        heard = np.frombuffer(self._board.observe(now), np.float32).reshape(self._fields.shape)
        self._fields = self._fields * self._kept + heard
        observation = np.empty(self._fields.size + 1, np.float32)
        observation[:-1] = self._fields.ravel()
        observation[-1] = min(now / self._episodes.keys["duration_s"], 1)
        return observation


def _require_centre(episodes: Episodes) -> None:
    setup, kind = episodes.setup, episodes.keys["allocator"]["kind"]
    own = setup.policies.get(kind)
    is_dispatcher = (
        issubclass(own, Dispatcher) if isinstance(own, type) else isinstance(own, Dispatcher)
    )
    if kind in _AT_A_CENTRE or is_dispatcher:
        return
    if "allocator.kind" in setup.settings:
        cause = f"under `{kind}`, no centre tells idle taxis where to wait"
        remedy = f"give {', '.join(_AT_A_CENTRE)} or a Dispatcher; for radio fleets, see FleetEnv"
        raise InputError(cause, remedy, "allocator.kind")
    setup.settings["allocator.kind"] = "central"
