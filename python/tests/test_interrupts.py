"""Progress is told on the caller's thread while Rust works, so it is where these tests act."""

import os
import signal
import threading
from pathlib import Path

import pytest

import flotille
from flotille import _progress

# It would take hours.
ENDLESS = {"duration_s": 2_000_000, "tick_s": 0.1, "fleet.size": 200}


def press_ctrl_c(_share=None):
    """Send the signal from another Python thread, which can run only if the GIL is free."""
    threading.Timer(0.01, os.kill, [os.getpid(), signal.SIGINT]).start()


def once(action, when=lambda: True):
    done = []
    return lambda share: done.append(action()) if not done and when() else None


def test_ctrl_c_stops_a_run_and_leaves_no_folder():
    with pytest.raises(KeyboardInterrupt):
        flotille.run("taxi", ENDLESS, progress=once(press_ctrl_c))
    shares = []

    def tell(share):
        shares.append(share)
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        flotille.run("taxi", ENDLESS, out="out", progress=tell)
    assert shares[-1] < 1 and not Path("out").exists()


def test_a_simulation_goes_on_after_ctrl_c_as_if_nothing_had_happened():
    settings = {"duration_s": 200_000}
    simulation = flotille.Simulation("taxi", settings, progress=once(press_ctrl_c))
    with pytest.raises(KeyboardInterrupt):
        simulation.finish()
    assert 0 < simulation.now < 200_000
    assert simulation.finish().metrics == flotille.run("taxi", settings).metrics


def test_ctrl_c_leaves_a_sweep_that_resumes_to_the_same_tables():
    def sweep(**how):
        return flotille.sweep("taxi", replications=16, jobs=2, **how)

    def has_a_run():
        journal = Path("out/runs/all.jsonl")
        return journal.exists() and "computing_s" in journal.read_text()

    with pytest.raises(KeyboardInterrupt):
        sweep(out="out", progress=once(press_ctrl_c, has_a_run))
    shares = []
    resumed = sweep(out="out", progress=shares.append)
    assert 0 < resumed.resumed < 16 and resumed.failed == 0
    assert resumed.runs.equals(sweep().runs)
    assert shares == sorted(shares) and 0 < shares[-1] <= 1


def test_ctrl_c_stops_a_policy_that_never_returns():
    class Stuck(flotille.Dispatcher):
        def dispatch(self, centre):
            press_ctrl_c()
            while True:
                pass

    with pytest.raises(KeyboardInterrupt):
        flotille.run("taxi", {"allocator.kind": Stuck})


def test_the_bar_is_on_standard_error_and_is_wiped(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_PATIENCE_S", 0)
    flotille.run("taxi", {"duration_s": 100_000}, progress=True)
    out, err = capsys.readouterr()
    assert out == "" and "Running " in err and "%" in err
    assert err.split("\r")[-2].isspace()
