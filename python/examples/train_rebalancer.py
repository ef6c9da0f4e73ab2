"""Train an idle policy by the cross-entropy method, and test it on seeds that it has not seen."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from flotille.envs import RebalancingEnv

Array = NDArray[Any]
Policy = Callable[[Array], Array]

# Parties who soon give up, so that it matters where taxis wait.
SETTINGS = {"demand.patience_s": 120, "allocator.cost": "pickup-time", "duration_s": 7200}
FEATURES = 5
UNSEEN_SEEDS = range(1001, 1031)


def linear(env: RebalancingEnv, weights: Array) -> Policy:
    """Send each zone's idle taxis to the zone with the best score."""
    degrees = (env.zones[:, None] - env.zones) * [1, np.cos(np.radians(env.zones[0, 0]))]
    km = 111 * np.linalg.norm(degrees, axis=2)
    own = np.eye(len(km))

    def act(observation: Array) -> Array:
        waiting, coming, requests, unserved = observation[:-1].reshape(len(km), -1).T
        shares = [it / (it.sum() + 1) for it in (waiting + coming, requests, unserved)]
        scores = weights[0] * own + weights[1] * km + weights[2:] @ np.array(shares)
        return np.asarray(scores.argmax(axis=1))

    return act


def qos(env: RebalancingEnv, policy: Policy, seeds: Iterable[int]) -> Array:
    results = []
    for seed in seeds:
        observation, info = env.reset(seed=seed)
        is_over = False
        while not is_over:
            observation, _, is_over, _, info = env.step(policy(observation))
        results.append(info["metrics"]["qos"])
    return np.array(results)


def train(env: RebalancingEnv, generations: int = 8, population: int = 24) -> Policy:
    """Move a Gaussian over the weights toward its best quarter, on a new seed each time."""
    random = np.random.default_rng(0)
    mean, spread = np.zeros(FEATURES), np.ones(FEATURES)
    for seed in range(generations):
        tried = random.normal(mean, spread, (population, FEATURES))
        scores = [qos(env, linear(env, weights), [seed])[0] for weights in tried]
        best = tried[np.argsort(scores)[-population // 4 :]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.05
    return linear(env, mean)


def gains(env: RebalancingEnv, policy: Policy) -> dict[str, tuple[float, float]]:
    """Give the mean gain in QoS over each rival, seed by seed, and half its 95% interval."""
    env.action_space.seed(0)
    rivals: dict[str, Policy] = {
        "stay": lambda _: env.stay,
        "random": lambda _: env.action_space.sample(),
    }
    own, found = qos(env, policy, UNSEEN_SEEDS), {}
    for name, rival in rivals.items():
        gain = own - qos(env, rival, UNSEEN_SEEDS)
        found[name] = gain.mean(), stats.t.ppf(0.975, len(gain) - 1) * stats.sem(gain)
    return found


if __name__ == "__main__":
    env = RebalancingEnv("taxi", SETTINGS, step_s=30)
    for name, (gain, half_width) in gains(env, train(env)).items():
        print(f"QoS against {name}: {gain:+.3f} ± {half_width:.3f}")
