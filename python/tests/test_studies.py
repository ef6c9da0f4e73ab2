import dataclasses
import datetime
import multiprocessing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import lat

import flotille

HOME, WORK = (44.99, -30.015), (45.012, -29.995)


def shared_fields(ours, theirs):
    """Give both sides of the plain fields that a result has in common with the command's JSON."""
    names = [it.name for it in dataclasses.fields(ours) if it.name in theirs]
    names = [name for name in names if not isinstance(getattr(ours, name), pd.DataFrame)]
    assert len(names) >= 5
    return [getattr(ours, name) for name in names], [theirs[name] for name in names]


def test_a_route_and_a_matrix_have_the_lengths_of_the_street(street):
    file = street["map"]["file"]
    route = flotille.route(file, (lat(1), 0), "node:9", speed_kmh=36)
    assert (route.distance_m, route.duration_s) == pytest.approx((700, 70), abs=0.1)

    origins = pd.DataFrame({"id": ["a", "b"], "Lat": [lat(0), lat(4)], "Lon": 0})
    with pytest.warns(flotille.InputWarning, match="far"):
        destinations = {"end": (lat(10), 0), "far": (1, 1), "mid": "node:6"}
        table = flotille.matrix(file, origins, destinations, by="distance")
    assert (list(table.index), list(table.columns)) == (["a", "b"], ["end", "far", "mid"])
    np.testing.assert_allclose(table, [[1000, np.nan, 500], [600, np.nan, 100]], atol=0.1)
    square = flotille.matrix(file, np.array([[lat(0), 0], [lat(3), 0]]), speed_kmh=36)
    np.testing.assert_allclose(square, [[0, 30], [30, 0]], atol=0.1)


@pytest.mark.parametrize("when", ["depart", "arrive"])
def test_a_transit_route_is_the_commands(command, when):
    time = {when: datetime.datetime(2026, 3, 2, 8)}
    route = flotille.route("town", HOME, WORK, gtfs="town", **time)
    ends = "--from 44.99,-30.015 --to 45.012,-29.995"
    expected = command(f"route --map town --gtfs town {ends} --{when} 2026-03-02T08:00")
    ours, theirs = shared_fields(route, expected)
    assert ours == theirs
    rides = [leg["trip_id"] for leg in expected["legs"] if "trip_id" in leg]
    assert rides and list(route.legs["trip_id"].dropna()) == rides


@pytest.mark.parametrize(
    ("solve", "line"),
    [
        (lambda: flotille.trajectory("errands"), "trajectory errands"),
        (
            lambda: flotille.trajectory("errands", method="nearest"),
            "trajectory errands --method nearest",
        ),
        (
            lambda: flotille.coalition("club", objective="egalitarian", seed=2, effort=0.1),
            "coalition club --objective egalitarian --seed 2 --effort 0.1",
        ),
        (
            lambda: flotille.roster(
                "roster-week", order=["km"], wasted="quota", seed=2, effort=0.05
            ),
            "roster roster-week --order km --wasted quota --seed 2 --effort 0.05",
        ),
    ],
)
def test_a_solver_gives_what_its_command_does(command, solve, line):
    ours, theirs = shared_fields(solve(), command(f"{line} --no-files"))
    assert ours == theirs


def test_no_answer_is_not_bad_input():
    with pytest.raises(flotille.NoAnswerError):
        flotille.route("town", HOME, WORK, mode="walk", max_walk_m=10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: flotille.route("town", (95, 0), WORK), "origin, latitude"),
        (lambda: flotille.route("town", HOME, (48.85, 2.35)), "destination"),
        (lambda: flotille.route("town", HOME, WORK, mode="boat"), "mode"),
        (lambda: flotille.route("town", HOME, WORK, gtfs="town"), "give depart or arrive"),
        (lambda: flotille.matrix("town", pd.DataFrame({"x": [1]})), "no `lat`"),
        (lambda: flotille.trajectory("errands", method="best"), "exact"),
        (lambda: flotille.coalition("club", effort=float("nan")), "effort"),
        (lambda: flotille.roster(Path("nowhere")), "nowhere"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(flotille.InputError, match=words):
        call()


def corner_of_a_matrix():
    return flotille.matrix("town", [HOME, WORK]).iloc[0, 1]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_work_on_all_cores_goes_on_in_a_forked_process():
    expected = corner_of_a_matrix()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(corner_of_a_matrix).get(timeout=300) == expected
