import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import lat, place, trips
from radio_allocator import Courteous
from scipy_dispatcher import Assignment

import flotille
from flotille import Stop

SHORT = {"duration_s": 1800}


def dispatcher(function):
    return type("Own", (flotille.Dispatcher,), {"dispatch": lambda _, centre: function(centre)})


def allocator(**methods):
    return type("Own", (flotille.Allocator,), {k: staticmethod(it) for k, it in methods.items()})


@pytest.mark.parametrize("cost", ["cooperative", "pickup-time"])
def test_the_scipy_dispatcher_is_within_half_a_point_of_central(cost):
    vary = {"allocator.kind": ["central", Assignment]}
    sweep = flotille.sweep("taxi", {"allocator.cost": cost}, vary=vary, replications=4)
    central, own = sweep.summary.itertuples()
    assert own.qos_mean == pytest.approx(central.qos_mean, abs=0.005)
    assert own.refused_plans_mean == 0


def test_a_centre_shows_arrays_and_tables_that_agree_with_the_street(street):
    seen = {}

    def look(centre):
        if len(centre.requests) == 2 and not seen:
            taxis, requests = centre.taxis, centre.requests
            seen.update(now=centre.now, taxis=taxis, requests=requests)
            seen["drives"] = centre.travel_times(taxis["location"], requests["origin"])
            seen["pickups"], seen["costs"] = centre.pickup_times(), centre.costs()
            seen["metres"] = centre.distance(*requests[["origin", "destination"]][0])
            seen["place"] = centre.lat_lon(requests["origin"][1])

    settings = {"fleet.size": 2, "fleet.start_at": [place(0), place(10)], "demand.patience_s": 80}
    demand = trips((11, 1, 8), (12, 6, 2))
    flotille.run(street, {**settings, "allocator.kind": dispatcher(look)}, demand=demand)
    assert seen["now"] == 15.1
    assert seen["taxis"][["id", "aboard", "target", "available"]].tolist() == [
        (0, 0, -1, True),
        (1, 0, -1, True),
    ]
    assert seen["requests"][["id", "deadline_s", "taxi"]].tolist() == [(0, 91, -1), (1, 92, -1)]
    np.testing.assert_allclose(seen["drives"], [[10, 60], [90, 40]], atol=0.02)
    np.testing.assert_allclose(seen["pickups"], [[25.1, 75.1], [np.inf, 55.1]], atol=0.02)
    assert list(seen["costs"].argsort(axis=None)) == [0, 3, 1, 2]
    assert seen["metres"] == pytest.approx(700, abs=0.1)
    assert seen["place"] == pytest.approx((lat(6), 0))


@pytest.mark.parametrize("seats", [1, 2])
def test_a_list_of_stops_pools_two_rides_or_is_refused_with_its_reason(street, seats):
    stops = [Stop(0, "pickup"), Stop(1, "pickup"), Stop(1, "dropoff"), Stop(0, "dropoff")]
    told = []

    class Pool(flotille.Dispatcher):
        def dispatch(self, centre):
            if centre.now == 15.1:
                told.extend([centre.check(0, stops), centre.refusal(0, stops)])
                return {0: stops}
            if centre.now == 20.1:
                told.append([stop[:2] for stop in centre.stops(0)])

        def handle_refusal(self, taxi, reason):
            told.append(reason)

    def run():
        settings = {"allocator.kind": Pool, "fleet.seats": seats}
        return flotille.run(street, settings, demand=trips((11, 1, 8), (12, 2, 5)))

    if seats == 2:
        assert list(run().tables["requests"]["dropoff_s"]) == pytest.approx([95.1, 65.1], abs=0.02)
        times = pytest.approx([25.1, 35.1, 65.1, 95.1], abs=0.02)
        assert told == [times, None, [stop[:2] for stop in stops]]
    else:
        with pytest.warns(flotille.InputWarning, match="refused"):
            assert run().metrics["refused_plans"] == 1
        assert told == [None, *["no seat is free for request 1"] * 2, []]


def test_a_request_out_of_reach_is_refused_and_not_dropped_in_silence(street):
    eager = dispatcher(lambda centre: dict.fromkeys(centre.requests["id"], 0))
    settings = {"allocator.kind": eager, "demand.patience_s": 20}
    with pytest.warns(flotille.InputWarning, match="too late"):
        flotille.run(street, settings, demand=trips((11, 9, 1)))


def test_a_centre_without_a_link_knows_nothing():
    sizes = set()
    deaf = dispatcher(lambda centre: sizes.add((len(centre.taxis), len(centre.requests))))
    run = flotille.run("taxi", {**SHORT, "allocator.kind": deaf, "cellular.loss": 1})
    assert sizes == {(0, 0)} and run.metrics["requests"] > 0


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([1], "returned a list"),
        ({99: None}, "taxi 99"),
        ({0: 9999}, "not waiting"),
        ({0: 1.5}, "1.5"),
    ],
)
def test_a_wrong_answer_names_the_policy(orders, words):
    wrong = dispatcher(lambda centre: orders if centre.now > 10 else None)
    with pytest.raises(flotille.InputError, match=rf"Own\.dispatch.*{words}"):
        flotille.run("taxi", {"allocator.kind": wrong})


def test_a_python_greedy_is_measured_exactly_like_the_built_in_one():
    def decide(cab):
        cab.pursue(next((offer.request for offer in cab.offers()), None))

    settings = {**SHORT, "allocator.cost": "pickup-time", "radio.loss": 0.3}
    own = flotille.run("taxi", {**settings, "allocator.kind": allocator(decide=decide)})
    assert own.metrics == flotille.run("taxi", {**settings, "allocator.kind": "greedy"}).metrics


def test_the_radio_example_avoids_conflicts_by_its_messages():
    vary = {"allocator.kind": ["greedy", Courteous]}
    settings = {**SHORT, "allocator.cost": "pickup-time"}
    greedy, own = flotille.sweep("taxi", settings, vary=vary, replications=3).summary.itertuples()
    assert own.conflicts_mean < greedy.conflicts_mean / 2


@pytest.mark.parametrize(
    ("way", "loss", "hearers"),
    [("broadcast", 0, [1]), ("flood", 0, [1, 2]), ("relay", 0, [2]), ("flood", 1, [])],
)
def test_messages_obey_range_and_loss_and_each_receiver_has_a_copy(street, way, loss, hearers):
    heard = []

    def decide(cab):
        if (cab.id, cab.now) == (0, 10):
            cab.set_timer(1.5, 7)

    def handle_timer(timer, cab):
        getattr(cab, way)(*[2] * (way == "relay"), [timer, cab.now])

    def handle_message(sender, message, cab):
        heard.append((cab.id, sender, list(message)))
        message.clear()

    own = allocator(decide=decide, handle_timer=handle_timer, handle_message=handle_message)
    fleet = {"size": 4, "start_at": [place(node) for node in (0, 2, 4, 10)]}
    settings = {"allocator.kind": own, "fleet": fleet, "radio": {"range_m": 250, "loss": loss}}
    flotille.run(street, settings, demand=trips((301, 3, 8)))
    assert heard == [(taxi, 0, [7, 11.5]) for taxi in hearers]


def test_a_message_counts_four_bytes_a_number_unless_it_says_otherwise(street):
    def sent(*message):
        own = allocator(decide=lambda cab: cab.broadcast(*message) if cab.now == 10 else None)
        run = flotille.run(street, {"allocator.kind": own}, demand=trips((301, 3, 8)))
        return run.metrics["bytes_sent"]

    assert sent((1, 2.5, {"é": True}, np.zeros(3))) - sent(()) == 4 + 4 + 2 + 1 + 12
    assert sent("text", 100) - sent(()) == 100


@pytest.mark.parametrize("radio", [{}, {"model": "802.11p", "buildings": "none"}])
def test_a_message_to_nobody_is_lost(street, radio):
    own = allocator(decide=lambda cab: cab.relay(10**6, "hello"), handle_message=pytest.fail)
    settings = {
        "allocator.kind": own,
        "fleet.size": 2,
        "radio": radio,
    }
    flotille.run(street, settings, demand=trips((301, 3, 8)))


def test_a_taxi_cannot_reach_a_request_by_guessing_its_id(street):
    def decide(cab):
        cab.claim(0, 50)
        assert (cab.requests(), cab.pickup_time(0), cab.pursue(0)) == ([], None, False)

    settings = {"allocator.kind": allocator(decide=decide), "radio.loss": 1}
    assert flotille.run(street, settings, demand=trips((11, 1, 8))).metrics["expired"] == 1


def test_an_idle_policy_hears_of_requests_and_moves_its_taxi(street):
    class Return(flotille.Rebalancer):
        origin = None

        def hear_request(self, request, view):
            self.origin = request.origin

        def place(self, taxi):
            return self.origin

    run = flotille.run(street, {"fleet.idle": Return}, demand=trips((12, 3, 8), (402, 3, 8)))
    # It is back at the origin, so the second party waits only for the tick and the link.
    assert list(run.tables["requests"]["pickup_s"]) == pytest.approx([45.1, 405.1], abs=0.02)


def test_each_taxi_has_its_own_copy_of_an_object():
    class Alone(flotille.Allocator):
        def __init__(self, ids):
            self.ids = ids

        def decide(self, cab):
            self.ids.add(cab.id)
            assert self.ids == {cab.id}

    given = Alone(set())
    flotille.run("taxi", {**SHORT, "allocator.kind": "mine"}, policies={"mine": given})
    assert given.ids == set()


def test_a_view_cannot_be_used_after_its_call_or_from_another_thread():
    kept = []

    def look(centre):
        with ThreadPoolExecutor(1) as pool, pytest.raises(flotille.InputError, match="thread"):
            pool.submit(centre.random).result()
        kept.append(centre)

    flotille.Simulation("taxi", {"allocator.kind": dispatcher(look)}).step()
    with pytest.raises(flotille.InputError, match="has ended"):
        kept[0].costs()


def test_a_policy_cannot_look_into_its_own_simulation():
    peek = allocator(decide=lambda cab: simulation.requests())
    simulation = flotille.Simulation("taxi", {"allocator.kind": peek})
    with pytest.raises(flotille.Error, match="middle of a step"):
        simulation.step()
    with pytest.raises(flotille.Error, match="start a new one"):
        simulation.finish()


@pytest.mark.parametrize("runtime", ["lockstep", "live"])
@pytest.mark.parametrize("call", [flotille.run, flotille.sweep])
def test_a_policys_exception_comes_back_with_its_traceback(call, runtime, tmp_path):
    def faulty(cab):
        if cab.now == 100:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        call("taxi", {"allocator.kind": allocator(decide=faulty), "runtime": runtime}, out="out")
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "faulty"
    if call is flotille.run:
        assert not list(tmp_path.iterdir())
    else:
        with pytest.warns(flotille.InputWarning, match="10 of 10 runs are missing"):
            assert flotille.open_sweep("out").runs.empty


def test_a_policy_that_is_misnamed_unfinished_or_unused_is_pointed_out():
    own = dispatcher(lambda centre: None)
    with pytest.raises(flotille.InputError, match="built-in"):
        flotille.run("taxi", policies={"central": own})
    with pytest.raises(flotille.InputError, match="no method `place`"):
        flotille.run("taxi", {"fleet.idle": type("Empty", (flotille.Rebalancer,), {})})
    with pytest.raises(flotille.InputError, match="two policies"):
        flotille.sweep("taxi", vary={"allocator.kind": [own(), own()]})
    with pytest.warns(flotille.InputWarning, match="`mine` was not used"):
        flotille.run("taxi", SHORT, policies={"mine": own})
