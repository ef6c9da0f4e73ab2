import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from conftest import trips

import flotille

SHORT = {"duration_s": 900}


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def test_a_sweep_has_the_tables_of_the_command_and_resumes_its_folder(command):
    command("sweep taxi --set duration_s=900 --vary fleet.size=8,12 --replications 3 --out theirs")
    expected = {name: pd.read_csv(f"theirs/{name}.csv") for name in ("runs", "summary")}
    for out, resumed in [(None, 0), ("theirs", 6)]:
        vary = {"fleet.size": range(8, 13, 4)}
        sweep = flotille.sweep("taxi", SHORT, vary=vary, replications=3, out=out)
        assert (sweep.resumed, sweep.computed) == (resumed, 6 - resumed)
        pd.testing.assert_frame_equal(sweep.runs, expected["runs"], check_dtype=False)
        pd.testing.assert_frame_equal(sweep.summary, expected["summary"], check_dtype=False)
    assert [file.name for file in Path().iterdir()] == ["theirs"]
    metrics = command("run taxi --set duration_s=900 --set fleet.size=12 --set seed=3 --no-files")
    last = sweep.runs.iloc[-1].drop("fleet.size").dropna()
    assert dict(last) == {key: metrics[key] for key in last.index}


def test_a_dict_has_cases_and_a_baseline_and_labels_stay_as_written():
    cases = [{"name": "007", "set": {"fleet.size": 4}}, {"name": "=NA", "set": {"fleet.size": 9}}]
    scenario = {**SHORT, "cooldown_s": 700, "sweep": {"cases": cases, "replications": 2}}
    sweep = flotille.sweep(scenario, baseline="007")
    assert list(sweep.summary["case"]) == ["007", "=NA"]
    few, many = sweep.summary["qos_mean"]
    assert list(sweep.tables["differences"]["qos_mean"]) == pytest.approx([many - few])


def test_a_sweep_over_a_dataframe_resumes_only_with_the_same_rows(street):
    def sweep(*rows):
        vary = {"fleet.size": [1, 2]}
        return flotille.sweep(street, vary=vary, demand=trips(*rows), replications=1, out="out")

    sweep((12, 3, 8))
    assert sweep((12, 3, 8)).resumed == 2
    with pytest.raises(flotille.InputError, match="another experiment"):
        sweep((12, 3, 9))


POLICY = """
import flotille
LIMIT = {limit}
def is_near(seconds):
    return seconds {sign} LIMIT
class Near(flotille.Rebalancer):
    def __init__(self, share):
        self.share = share
    def place(self, taxi):
        is_going = is_near(taxi.travel_time(taxi.location, taxi.zones[0]))
        return taxi.zones[0] if is_going and taxi.random() < self.share else None
"""


@pytest.mark.parametrize("change", [{"limit": 200}, {"sign": ">"}, {"share": 0.9}])
def test_a_folder_refuses_another_version_of_a_policy(change):
    def sweep(limit=100, sign="<", share=0.5, **unrelated):
        cell = {"__name__": "notebook", **unrelated}
        exec(POLICY.format(limit=limit, sign=sign), cell)
        vary = {"fleet.idle": ["stay", cell["Near"](share)]}
        return flotille.sweep("taxi", SHORT, vary=vary, replications=1, out="out")

    sweep()
    assert sweep(zones=3).resumed == 2
    before = contents("out")
    with pytest.raises(flotille.InputError, match="another version of `Near`"):
        sweep(**change)
    assert contents("out") == before


@pytest.mark.parametrize("values", [[], 8, {8, 12}])
def test_an_axis_needs_a_list(values):
    with pytest.raises(flotille.InputError, match=r"fleet\.size"):
        flotille.sweep("taxi", vary={"fleet.size": values})


def test_a_run_of_the_first_release_opens(fixtures):
    run = flotille.open_run(fixtures / "result")
    stored = json.loads((fixtures / "result" / "summary.json").read_text())
    assert {"format": 1, "kind": run.kind, "seed": run.seed, **run.metrics} == stored
    assert (run.tables["requests"]["status"] == "served").sum() == stored["served"]
    assert "qos" in run._repr_html_()


@pytest.mark.filterwarnings("ignore::flotille.InputWarning")
def test_a_half_finished_sweep_of_the_first_release_opens_untouched_and_resumes(fixtures):
    shutil.copytree(fixtures / "sweep", "old")
    before = contents("old")
    with pytest.warns(flotille.InputWarning, match="partial"):
        sweep = flotille.open_sweep("old")
    assert len(sweep.runs) == 4 and sweep.missing > 0
    assert contents("old") == before
    whole = flotille.sweep("old", out="old")
    assert (whole.resumed, len(whole.runs)) == (4, 4 + sweep.missing)


def test_a_stored_run_has_what_the_run_had():
    with pytest.warns(flotille.InputWarning):
        run = flotille.run("taxi", {**SHORT, "cooldown_s": 0, "fleet.size": 2}, out="out")
    stored = flotille.open_run("out")
    assert (stored.metrics, stored.warnings) == (run.metrics, run.warnings)
    assert list(stored.charts.items()) == list(run.charts.items())
    pd.testing.assert_frame_equal(stored.tables["taxis"], run.tables["taxis"])


def test_shards_open_as_one_sweep(command):
    for shard in (0, 1):
        command(
            f"sweep taxi --set duration_s=900 --replications 4 --shard {shard}/2 --out all/{shard}"
        )
    assert list(flotille.open_sweep("all").runs["seed"]) == [1, 2, 3, 4]


def test_a_folder_that_cannot_be_read_rightly_is_refused(fixtures):
    shutil.copytree(fixtures / "result", "out")
    with pytest.raises(flotille.InputError, match="open_run"):
        flotille.open_sweep("out")
    table = Path("out/taxis.csv")
    stored = table.read_text()
    for text in (stored.replace(",", ";").replace(".", ","), stored.replace(",0\n", ",0 s\n")):
        table.write_text(text)
        with pytest.raises(flotille.InputError, match=r"taxis\.csv"):
            _ = flotille.open_run("out").tables
    for text, words in [('{"format": 99}', "later flotille"), ("{", "not as flotille wrote")]:
        Path("out/summary.json").write_text(text)
        with pytest.raises(flotille.InputError, match=words):
            flotille.open_run("out")
