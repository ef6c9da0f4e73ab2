import doctest
import gc
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import PACKAGE, trips

import flotille

SHORT = {"duration_s": 1800}


@pytest.mark.filterwarnings("ignore::flotille.InputWarning")
@pytest.mark.parametrize(
    "name", ["taxi", "taxi-pooling", "carpool", "crowd", "coalition", "roster"]
)
def test_a_run_has_exactly_the_metrics_of_the_command(name, command):
    run = flotille.run(name, {"seed": 3})
    expected = command(f"run {name} --set seed=3 --no-files")
    assert {"format": 1, "kind": run.kind, "seed": run.seed, **run.metrics} == expected
    assert run.tables
    assert not list(Path().iterdir())


def test_tables_and_files_are_those_of_the_command_however_they_are_asked_for(command):
    command("run taxi --set duration_s=1800 --out theirs")
    expected = pd.read_csv("theirs/requests.csv")
    for how in [{}, {"details": True}, {"out": "ours"}]:
        run = flotille.run("taxi", SHORT, **how)
        pd.testing.assert_frame_equal(run.tables["requests"], expected, check_dtype=False)
        assert run.charts["waits"] == Path("theirs/charts/waits.svg").read_text()
    assert run.report.read_bytes() == Path("theirs/report.html").read_bytes()


def test_a_dict_a_file_and_settings_of_any_spelling_mean_the_same():
    Path("own.toml").write_text("kind = 'taxi'\nduration_s = 900\ncooldown_s = 700\nfleet.size = 7")
    expected = flotille.run(Path("own.toml")).metrics
    base = {"duration_s": np.int64(900), "cooldown_s": 700.0}
    assert flotille.run({**base, "fleet": {"size": 7}}).metrics == expected
    assert flotille.run(base, {"fleet.size": 7}).metrics == expected
    assert flotille.run("own.toml", {"fleet": {"seats": 1}}).metrics == expected
    assert flotille.run(base).metrics != expected


def test_a_dataframe_is_the_demand_and_its_stored_run_repeats(street, command):
    run = flotille.run(street, demand=trips((12, 3, 8)), out="out")
    [row] = run.tables["requests"].itertuples()
    # The tick at 15 s, 0.1 s on the link, 300 m to the party and 500 m with it, at 10 m/s.
    assert (row.pickup_s, row.dropoff_s) == pytest.approx((45.1, 95.1), abs=0.02)
    del run
    gc.collect()
    assert command("run out --no-files")["loaded_km"] == pytest.approx(0.5, abs=0.001)


def test_trips_may_have_dates_as_their_index(street):
    demand = trips((0, 3, 8), (0, 8, 1)).drop(columns="time_s")
    demand.index = pd.to_datetime(["2026-03-02 08:00:12", "2026-03-02 08:02:07"]).rename("time")
    run = flotille.run(street, {"start_hour": 8}, demand=demand)
    assert list(run.tables["requests"]["issued_s"]) == [12, 127]


def test_a_bad_row_of_a_dataframe_is_named_by_its_position(street):
    demand = trips((12, 3, 8), (13, 3, 8), (131, 8, 1))
    demand.loc[1, "origin_lat"] = np.nan
    with pytest.warns(flotille.InputWarning, match="DataFrame.*row 1") as caught:
        assert flotille.run(street, demand=demand).metrics["skipped_rows"] == 1
    assert caught[0].filename == __file__
    with pytest.raises(flotille.InputError, match=r"(?s)DataFrame of `demand\.file`.*help"):
        flotille.run(street, demand=demand.drop(columns="origin_lon"))


def test_tables_are_refused_once_an_input_has_changed(street):
    trips((12, 3, 8)).to_csv("trips.csv", index=False)
    run = flotille.run(street, {"demand.kind": "file", "demand.file": "trips.csv"})
    trips((12, 3, 9)).to_csv("trips.csv", index=False)
    with pytest.raises(flotille.Error, match="has changed"):
        _ = run.tables


def test_tables_outlast_a_change_of_folder_and_of_the_scenario_file(street, monkeypatch):
    Path("own.toml").write_text("kind = 'taxi'\nallocator.cost = 'pickup-time'\nduration_s = 900")
    trips((12, 3, 8)).to_csv("trips.csv", index=False)
    files = {"map.file": "street.osm", "demand.kind": "file", "demand.file": "trips.csv"}
    run = flotille.run("own.toml", files)
    Path("own.toml").unlink()
    monkeypatch.chdir("..")
    assert len(run.tables["requests"]) == 1


@pytest.mark.parametrize(
    ("scenario", "settings", "place", "words"),
    [
        ("taxi", {"fleet.sise": 3}, "fleet.sise", "size"),
        ({"fleet": {"sise": 3}}, None, "fleet.sise", "size"),
        ("taxi", {"radio.loss": float("nan")}, "radio.loss", "help"),
        ("taxi", {"fleet.size": None}, "fleet.size", "leave the key out"),
        ("taxi", {"seed": 2**70}, "seed", "out of range"),
        ("taxi", ["fleet.size"], "settings", "dict"),
        ("taxo", None, None, "did you mean `taxi`"),
        (12, None, "scenario", "path"),
    ],
)
def test_bad_input_says_where_why_and_what_to_do(scenario, settings, place, words):
    with pytest.raises(flotille.InputError, match=words) as caught:
        flotille.run(scenario, settings)
    assert caught.value.place == place
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_folder_is_never_overwritten():
    Path("out").mkdir()
    Path("out/notes.txt").write_text("mine")
    with pytest.raises(flotille.InputError, match="never overwritten"):
        flotille.run("taxi", SHORT, out="out")
    with pytest.raises(NotADirectoryError):
        flotille.run("taxi", SHORT, out="out/notes.txt/inside")
    assert [file.name for file in Path("out").iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("details", [False, True])
def test_a_result_can_be_sent_to_another_process(details):
    run = flotille.run("taxi", SHORT, details=details)
    copy = pickle.loads(pickle.dumps(run))
    assert len(copy.tables["requests"]) == run.metrics["requests"]


def test_a_notebook_shows_figures_and_charts_and_users_text_stays_text():
    class Idle(flotille.Dispatcher):
        name = "<script>alert(1)</script>"

        def dispatch(self, centre):
            return None

    run = flotille.run("taxi", {**SHORT, "allocator.kind": Idle})
    sweep = flotille.sweep(
        "taxi", SHORT, vary={"allocator.kind": ["central", Idle]}, replications=2
    )
    for result in (run, sweep):
        page = result._repr_html_()
        assert "<script" not in page and "&lt;script" in page and "QoS" in page
        assert page.count("<img") == len(result.charts) > 0


def test_stepping_and_looking_change_nothing():
    simulation = flotille.Simulation("taxi", SHORT)
    simulation.step()
    simulation.step(595)
    assert simulation.now == 600
    taxis, requests, metrics = simulation.taxis(), simulation.requests(), simulation.metrics
    run = simulation.finish()
    assert run.metrics == flotille.run("taxi", SHORT).metrics

    table = run.tables["requests"]
    aboard = table[(table["pickup_s"] <= 600) & (table["dropoff_s"] > 600)]
    assert list(requests.query("state == 'aboard'")["id"]) == list(aboard["id"])
    assert list(taxis.query("aboard == 1")["taxi"]) == sorted(aboard["taxi"])
    assert metrics["served"] == taxis["served"].sum() == (table["pickup_s"] <= 600).sum() > 0
    assert simulation.is_over
    with pytest.raises(flotille.Error, match="finished"):
        simulation.step()


def test_the_command_has_the_exit_statuses_and_the_version_of_the_crate():
    def call(*words):
        return subprocess.run([sys.executable, "-m", "flotille", *words], capture_output=True)

    assert (call("check", "taxi").returncode, call("check", "taxo").returncode) == (0, 2)
    assert call("--version").stdout.decode().split() == ["flotille", flotille.__version__]
    assert f'\nversion = "{flotille.__version__}"' in (PACKAGE.parent / "Cargo.toml").read_text()


def test_a_script_for_slurm_calls_the_command_and_not_python(command):
    command("sweep taxi --vary fleet.size=8,9 --slurm 2 --out out")
    scripts = "".join(file.read_text() for file in Path("out").rglob("*") if file.is_file())
    assert str(Path(sys.executable).with_name("flotille")) in scripts


@pytest.mark.parametrize("module", [flotille, flotille.simulation])
def test_the_docstrings_examples_hold(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
