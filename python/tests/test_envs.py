import pickle

import gymnasium
import numpy as np
import pytest
import train_rebalancer
from conftest import place, trips
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test
from scipy_dispatcher import Assignment

import flotille
from flotille.envs import FleetEnv, RebalancingEnv

SHORT = {"duration_s": 1800}


def play(env, policy, seed=1):
    """Give the sum of the rewards, the metrics, and each observation."""
    observations, total, is_over = [env.reset(seed=seed)[0]], 0, False
    while not is_over:
        observation, reward, is_over, _, info = env.step(policy(observations[-1]))
        assert observation in env.observation_space
        observations.append(observation)
        total += reward
    return total, info["metrics"], observations


def play_fleet(env, policy, seed=1):
    steps, totals = [env.reset(seed=seed)[0]], dict.fromkeys(env.agents, 0)
    while env.agents:
        seen, rewards, _, _, infos = env.step({it: policy(steps[-1][it]) for it in env.agents})
        totals = {agent: totals[agent] + rewards[agent] for agent in totals}
        steps.append(seen)
    return totals, infos["taxi_0"]["metrics"], steps


def offers_of(seen):
    rows = seen["observation"][len(FleetEnv.TAXI_FIELDS) :].reshape(-1, len(FleetEnv.OFFER_FIELDS))
    return [dict(zip(FleetEnv.OFFER_FIELDS, row, strict=True)) for row in rows if row[0]]


def first_not_outbid(seen):
    return next((slot for slot, it in enumerate(offers_of(seen), 1) if not it["outbid"]), 0)


@pytest.mark.filterwarnings("error")
def test_gymnasiums_checker_passes():
    check_env(gymnasium.make("flotille/Rebalancing-v0").unwrapped)


@pytest.mark.filterwarnings("error")
def test_pettingzoos_checkers_pass():
    parallel_api_test(FleetEnv("taxi", SHORT), num_cycles=1000)
    parallel_seed_test(lambda: FleetEnv("taxi", {**SHORT, "radio.loss": 0.3}))


@pytest.mark.parametrize("kind", ["central", "portal", Assignment])
def test_staying_serves_whom_the_built_in_stay_does(kind):
    settings = {**SHORT, "warmup_s": 300, "allocator.kind": kind}
    env = RebalancingEnv("taxi", settings, step_s=20)
    total, metrics, _ = play(env, lambda _: env.stay, seed=5)
    expected = flotille.run("taxi", {**settings, "fleet.idle": "stay", "seed": 5}).metrics
    assert total == expected["served"]
    assert (metrics["empty_km"], metrics["qos"]) == (expected["empty_km"], expected["qos"])


def test_an_action_moves_idle_taxis_and_the_centre_sees_them_come(street):
    del street["fleet"]["idle"]
    stands = {"fleet.stands": [place(0), place(10)]}
    env = RebalancingEnv(street, stands, demand=trips((301, 10, 9)), half_life_s=50)
    _, metrics, seen = play(env, lambda _: [1, 1])
    at = {5 * step: list(it[:-1]) for step, it in enumerate(seen)}
    assert at[50] == [0, 0, 0, 0, 0, 1, 0, 0]
    assert at[200] == [0, 0, 0, 0, 1, 0, 0, 0]
    assert (at[305][6], at[355][6]) == pytest.approx((1, 0.5))
    assert metrics["mean_wait_s"] == pytest.approx(4.1)


def test_a_centre_without_a_link_observes_nothing():
    env = RebalancingEnv("taxi", {**SHORT, "cellular.loss": 1}, step_s=60)
    _, metrics, seen = play(env, lambda _: env.stay)
    assert metrics["requests"] > 0 and not np.array(seen)[:, :-1].any()


def test_a_reset_does_not_read_the_map_again(street):
    env = RebalancingEnv(street, demand=trips((12, 3, 8)))
    street["map"]["file"].unlink()
    assert [play(env, lambda _: env.stay, seed)[0] for seed in (1, 2)] == [1, 1]


def test_resets_without_a_seed_differ_but_follow_from_the_first():
    env = RebalancingEnv("taxi", {"seed": 7})
    seeds = [env.reset()[1]["seed"] for _ in range(3)]
    assert seeds[0] == 7 and len(set(seeds)) == 3
    assert [env.reset(seed=7)[1]["seed"], env.reset()[1]["seed"]] == seeds[:2]


def test_a_trained_policy_beats_stay_and_random_on_unseen_seeds():
    env = RebalancingEnv("taxi", train_rebalancer.SETTINGS, step_s=30)
    gains = train_rebalancer.gains(env, train_rebalancer.train(env))
    assert gains.keys() == {"stay", "random"}
    assert all(gain > half_width for gain, half_width in gains.values())


def test_a_taxi_observes_only_what_reached_it(street):
    fleet = {"size": 2, "start_at": [place(0), place(10)]}
    settings = {"fleet": fleet, "radio.range_m": 250}
    env = FleetEnv(street, settings, demand=trips((11, 2, 5)))
    totals, metrics, steps = play_fleet(env, first_not_outbid)
    [offer] = offers_of(steps[4]["taxi_0"])
    # The source speaks at its tick of 15 s, so this is at 20 s: 200 m from a party that came at
    # 11 s, will wait until 211 s, and rides for 300 m.
    assert list(offer.values()) == pytest.approx([1, 20, 171, 9, 30, 0, 0, 0], abs=0.02)
    assert list(steps[4]["taxi_0"]["action_mask"][:3]) == [1, 1, 0]
    assert not any(offers_of(step["taxi_1"]) for step in steps)
    assert totals == {"taxi_0": 1, "taxi_1": 0}
    assert metrics["mean_wait_s"] == pytest.approx(29, abs=0.02)


def test_a_claim_reaches_a_rival(street):
    settings = {"fleet": {"size": 2, "start_at": [place(0), place(5)]}, "radio.range_m": 600}
    _, _, steps = play_fleet(FleetEnv(street, settings, demand=trips((11, 2, 5))), first_not_outbid)
    outbid = [offers_of(steps[5][taxi])[0]["outbid"] for taxi in ("taxi_0", "taxi_1")]
    assert outbid == [0, 1]


@pytest.mark.parametrize(
    ("settings", "step_s"),
    [
        ({}, None),
        ({"radio": {"model": "802.11p", "buildings": "none"}}, 10),
        ({"fleet.seats": 3}, 5),
    ],
)
def test_the_fleets_rewards_add_up_to_the_parties_served(settings, step_s):
    env = FleetEnv("taxi", {**SHORT, **settings}, step_s=step_s)
    totals, metrics, steps = play_fleet(env, first_not_outbid)
    assert sum(totals.values()) == metrics["served"] > metrics["requests"] / 2
    assert steps[20]["taxi_3"]["observation"][0] == 20 * env.step_s


def test_a_fleet_that_hears_nothing_observes_no_request():
    _, metrics, steps = play_fleet(FleetEnv("taxi", {**SHORT, "radio.loss": 1}), lambda _: 1)
    assert metrics["served"] == 0 < metrics["requests"]
    assert not any(it["observation"][4:].any() for step in steps for it in step.values())


def test_environments_can_be_copied_into_other_processes():
    fleet = pickle.loads(pickle.dumps(FleetEnv("taxi", {"fleet.size": 3}, offers=2)))
    assert (len(fleet.possible_agents), fleet.action_space("taxi_2").n) == (3, 3)

    env = RebalancingEnv("taxi", SHORT, step_s=300)
    expected = [play(env, lambda _: env.stay, seed)[2][1] for seed in (1, 2)]
    both = gymnasium.vector.AsyncVectorEnv([lambda: env] * 2, context="spawn")
    both.reset(seed=[1, 2])
    np.testing.assert_array_equal(both.step(np.array([env.stay] * 2))[0], expected)
    both.close()


def test_misuse_is_explained():
    for make, words in [
        (lambda: RebalancingEnv("taxi", {"allocator.kind": "hybrid"}), "no centre"),
        (lambda: RebalancingEnv("taxi", {"fleet.idle": "stay"}), "agent decides"),
        (lambda: RebalancingEnv("taxi", step_s=7), "whole number of ticks"),
        (lambda: FleetEnv("crowd"), "taxi scenario"),
        (lambda: FleetEnv("taxi").step({}), "reset"),
    ]:
        with pytest.raises(flotille.Error, match=words):
            make()
    zones, fleet = RebalancingEnv(), FleetEnv()
    zones.reset()
    fleet.reset()
    for action in ([0, 1, 3], [0, 1], [0.5, 1, 2], -1):
        with pytest.raises(flotille.InputError, match="action space"):
            zones.step(action)
    for actions in ({"taxi_0": 0}, dict.fromkeys(fleet.agents, 17)):
        with pytest.raises(flotille.InputError):
            fleet.step(actions)
