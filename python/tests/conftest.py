import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

PACKAGE = Path(__file__).parents[1]
sys.path.insert(0, str(PACKAGE / "examples"))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Run the `flotille` that the wheel installed, and give its JSON."""

    def call(line):
        program = Path(sys.executable).with_name("flotille")
        done = subprocess.run([program, *line.split(), "--json"], capture_output=True, check=True)
        return json.loads(done.stdout)

    return call


@pytest.fixture
def fixtures():
    return PACKAGE.parent / "tests" / "fixtures" / "format-1"


@pytest.fixture
def street(tmp_path):
    """A two-way street of 11 nodes, 100 m and 10 s apart, with a taxi at its southern end."""
    nodes = "".join(f'<node id="{n + 1}" lat="{lat(n)}" lon="0"/>' for n in range(11))
    refs = "".join(f'<nd ref="{n + 1}"/>' for n in range(11))
    way = f'<way id="1">{refs}<tag k="highway" v="residential"/></way>'
    (tmp_path / "street.osm").write_text(f'<osm version="0.6">{nodes}{way}</osm>')
    return {
        "duration_s": 600,
        "map": {"file": tmp_path / "street.osm", "speed_kmh": 36},
        "fleet": {"size": 1, "idle": "stay", "start_at": [place(0)]},
        "demand.patience_s": 200,
        "allocator.cost": "pickup-time",
        "cellular.latency_s": 0.1,
    }


def lat(node):
    return round(node * 100 / 111_195.08, 7)


def place(node):
    return {"lat": lat(node), "lon": 0}


def trips(*rows):
    """Each row is a time, and the nodes of the street at which the ride starts and ends."""
    columns = ["time_s", "origin_lat", "origin_lon", "destination_lat", "destination_lon"]
    return pd.DataFrame([(at, lat(a), 0, lat(b), 0) for at, a, b in rows], columns=columns)
