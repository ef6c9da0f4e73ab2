"""Taxis that each choose their own request, for PettingZoo."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from gymnasium import spaces
from gymnasium.utils import EzPickle
from numpy.typing import NDArray
from pettingzoo.utils.env import ParallelEnv

from .. import _checks, _native
from .._setup import Scenario, Settings
from ..errors import InputError
from ._episodes import LARGEST, Episodes

if TYPE_CHECKING:
    import pandas as pd

Observation: TypeAlias = dict[str, NDArray[Any]]
Infos: TypeAlias = dict[str, dict[str, Any]]

_MOST_OFFERS = 1000


class FleetEnv(ParallelEnv[str, Observation, int], EzPickle):
    """Each agent is the allocator of one taxi, and sees only what the radio has brought that taxi.

    An agent's "observation" has the `TAXI_FIELDS`, then the `OFFER_FIELDS` of each of the cheapest
    requests that the taxi believes in and could reach. Its target is always among them. Unused
    slots are zero, as is all of a taxi that is broken down or off duty.

    The action n heads for the nth offer, and claims it: the claim spreads with the gossip, and
    others see it as `claimed`, and as `outbid` if it beats their own pick-up. The action 0 heads
    for none, as does any that the "action_mask" rules out. A busy taxi goes on with its ride.

    An agent's reward is the parties that its taxi picked up, so all rewards add up to the metric
    `served`. The last step's infos have all `metrics`. `reset(seed=n)` has the passengers of a run
    with the seed n.

    Args:
        scenario: As for `flotille.run`, like `settings` and `demand`.
        settings: Such as `radio.loss`. `allocator.cost` orders the offers.
        step_s: The simulated time of a step: a multiple of the tick, and by default one.
        offers: How many offers a taxi is shown.
    """

    TAXI_FIELDS = ("time_s", "available", "x_m", "y_m", "believed_requests")
    OFFER_FIELDS = (
        *("present", "until_pickup_s", "slack_s", "waited_s", "ride_s"),
        *("is_target", "claimed", "outbid"),
    )

    def __init__(
        self,
        scenario: Scenario = "taxi",
        settings: Settings | None = None,
        *,
        demand: pd.DataFrame | None = None,
        step_s: float | None = None,
        offers: int = 16,
        render_mode: None = None,
    ) -> None:
        EzPickle.__init__(self, scenario, settings, demand=demand, step_s=step_s, offers=offers)
        if render_mode is not None:
            raise InputError("the environment draws nothing", "leave it out", "render_mode")
        self.metadata = {"name": "flotille_fleet_v0", "render_modes": []}
        self.render_mode = None
        self.offers = _checks.whole("offers", offers, 1, _MOST_OFFERS)
        self._episodes = Episodes(scenario, settings, demand, step_s, "allocator.kind")
        self._board = _native.FleetBoard()
        self._episodes.load(self._board)
        self._random = np.random.default_rng()
        self.step_s = self._episodes.step_s

        self.possible_agents = [f"taxi_{taxi}" for taxi in range(self._episodes.taxis)]
        self.agents = []
        self._width = len(self.TAXI_FIELDS) + self.offers * len(self.OFFER_FIELDS)
        self.action_spaces = {agent: self._new_actions() for agent in self.possible_agents}
        self.observation_spaces = {it: self._new_observations() for it in self.possible_agents}

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        """Give an agent's space, which is like every other's."""
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        """Give an agent's space, which is like every other's."""
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], Infos]:
        """Begin an episode. Its infos have the scenario's `seed`, drawn if none is given."""
        seed = self._episodes.seed_for(seed)
        if seed is not None:
            self._random = np.random.default_rng(seed)
        self._board.reset(len(self.possible_agents), self.offers, self.step_s)
        info = self._episodes.start(seed, self._random)
        self.agents = list(self.possible_agents)
        return self._observe(), {agent: dict(info) for agent in self.agents}

    def step(
        self, actions: Mapping[str, int]
    ) -> tuple[dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """Take every agent's action. All terminate at the end of the scenario."""
        self._episodes.running()
        agents = self.possible_agents
        if not isinstance(actions, Mapping) or actions.keys() != set(agents):
            remedy = "give a dict with an action for each of `agents`, and no other"
            raise InputError("these are not the agents' actions", remedy, "actions")
        self._board.act([self._checked(agent, actions[agent]) for agent in agents])
        served, metrics = self._episodes.step()
        if metrics is not None:
            self.agents = []
        return (
            self._observe(),
            dict(zip(agents, served.tolist(), strict=True)),
            dict.fromkeys(agents, metrics is not None),
            dict.fromkeys(agents, False),
            {agent: {} if metrics is None else {"metrics": metrics} for agent in agents},
        )

    def close(self) -> None:
        """End the episode, if one is under way."""
        self._episodes.close()
        self.agents = []

    def _new_actions(self) -> spaces.Space[Any]:
        return spaces.Discrete(self.offers + 1)

    def _new_observations(self) -> spaces.Space[Any]:
        return spaces.Dict(
            observation=spaces.Box(-LARGEST, LARGEST, (self._width,), np.float32),
            action_mask=spaces.Box(0, 1, (self.offers + 1,), np.int8),
        )

    def _checked(self, agent: str, action: object) -> int:
        if isinstance(action, np.ndarray) and action.shape == ():
            action = action.item()
        return _checks.whole(agent, action, 0, self.offers)

    def _observe(self) -> dict[str, Observation]:
        rows = np.frombuffer(self._board.observe(), np.float32).reshape(-1, self._width)
        masks = np.ones((len(rows), self.offers + 1), np.int8)
        masks[:, 1:] = rows[:, len(self.TAXI_FIELDS) :: len(self.OFFER_FIELDS)]
        return {
            agent: {"observation": row.copy(), "action_mask": mask.copy()}
            for agent, row, mask in zip(self.possible_agents, rows, masks, strict=True)
        }
