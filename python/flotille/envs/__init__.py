"""Environments for reinforcement learning, whose agents see only what they were told."""

try:
    import gymnasium
    import pettingzoo  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"flotille.envs needs {error.name}\n  help: install flotille with its extra `envs`, "
        "or: pip install gymnasium pettingzoo",
        name=error.name,
    ) from error

from .fleet import FleetEnv
from .rebalancing import RebalancingEnv

__all__ = ["FleetEnv", "RebalancingEnv"]

gymnasium.register("flotille/Rebalancing-v0", entry_point="flotille.envs:RebalancingEnv")
