"""The speeds in docs/python.md, as medians of CPU time.

python python/benches/speed.py target/release/flotille
"""

import itertools
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import flotille
from flotille.envs import FleetEnv, RebalancingEnv

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
from scipy_dispatcher import Assignment

ROUNDS = 15


def cpu_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def rebalance(env: RebalancingEnv) -> int:
    env.reset()
    return next(step for step in itertools.count(1) if env.step(env.action_space.sample())[2])


def allocate(env: FleetEnv) -> int:
    env.reset()
    steps = 0
    while env.agents:
        env.step({agent: 1 + taxi % 4 for taxi, agent in enumerate(env.agents)})
        steps += 1
    return steps


def main(program: str, scratch: str) -> None:
    folders = (f"{scratch}/{number}" for number in itertools.count())
    zones, fleet = RebalancingEnv("taxi", {"seed": 1}), FleetEnv("taxi", {"seed": 1})

    def command(*words: str) -> None:
        subprocess.run([program, "run", "taxi", *words], check=True, capture_output=True)

    works: dict[str, Callable[[], object]] = {
        "command, --no-files": lambda: command("--no-files"),
        "run": lambda: flotille.run("taxi"),
        "run, details": lambda: flotille.run("taxi", details=True).tables,
        "command, --out": lambda: command("--out", next(folders)),
        "run, out": lambda: flotille.run("taxi", out=next(folders)),
        "SciPy dispatcher": lambda: flotille.run("taxi", {"allocator.kind": Assignment}),
        "RebalancingEnv, reset": zones.reset,
        "RebalancingEnv": lambda: rebalance(zones),
        "FleetEnv": lambda: allocate(fleet),
    }
    found: dict[str, list[tuple[float, object]]] = {name: [] for name in works}
    # In turns, so that a change in the machine's load falls on all alike.
    for _, (name, work) in itertools.product(range(ROUNDS), works.items()):
        start = cpu_s()
        steps = work()
        found[name].append((cpu_s() - start, steps if isinstance(steps, int) else None))
    for name, all_rounds in found.items():
        seconds, steps = statistics.median(it[0] for it in all_rounds), all_rounds[0][1]
        rate = f", {steps / seconds:,.0f} steps/s" if isinstance(steps, int) else ""
        print(f"{name}: {1000 * seconds:.1f} ms{rate}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], folder)
