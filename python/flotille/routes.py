"""The best way between two places, and the travel times between many."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _arrays, _checks, _native, _progress
from ._checks import PathLike
from ._progress import Progress
from .errors import InputError, _warn

if TYPE_CHECKING:
    import pandas as pd

Place: TypeAlias = Sequence[float] | str
Places: TypeAlias = "pd.DataFrame | Mapping[Any, Place] | Iterable[Place]"
Time: TypeAlias = str | datetime.datetime | datetime.time
Mode: TypeAlias = Literal["car", "taxi", "walk", "bike", "transit"]

_MAPS = {name: f"maps/{name}.osm.gz" for name in ("town", "helsinki")}
_FEEDS = {"town": "maps/town.gtfs.zip"}
_LARGE_GAP_M = 100


@dataclass(frozen=True, eq=False)
class Route:
    """A journey, with the fields of `flotille route --json`.

    Times count from the date's midnight. The gaps are from each place to the street that it joins,
    and are not counted. `legs` has a row for each leg: `mode`, `depart_s`, `arrive_s`,
    `distance_m`, its `path` of latitudes and longitudes, and on transit `trip_id`, `line`,
    `from_stop`, `to_stop` and more.
    """

    distance_m: float
    duration_s: float
    depart_s: float
    arrive_s: float
    walk_m: float
    transfers: int
    from_gap_m: float
    to_gap_m: float
    legs: pd.DataFrame = field(repr=False)


def route(
    map: PathLike,
    origin: Place,
    destination: Place,
    *,
    mode: Mode | None = None,
    modes: str | None = None,
    by: Literal["time", "distance"] = "time",
    gtfs: PathLike | Iterable[PathLike] = (),
    depart: Time | None = None,
    arrive: Time | None = None,
    max_walk_m: float | None = None,
    max_transfers: int | None = None,
    speed_kmh: float | None = None,
    snap_m: float = 1000,
    crs: str | None = None,
) -> Route:
    """Find the best way between two places. Each call reads the map: for many, use `matrix`.

    Args:
        map: OpenStreetMap or another network, or a bundled map: "town", "helsinki".
        origin: A latitude and a longitude, or "node:OSM_ID".
        destination: Likewise.
        mode: By default "transit" with a feed, and else "car".
        modes: In its place, the modes of the legs, as in "walk (bus|rail)* walk".
        by: What to make least.
        gtfs: GTFS feeds, or the bundled "town".
        depart: The feed's local time, such as "2019-05-13T08:00".
        arrive: Or else the time to arrive by.
        max_walk_m: The most walking in the whole journey.
        max_transfers: The most rides after the first.
        speed_kmh: One driving speed for every street.
        snap_m: How far a place may be from the street that it joins.
        crs: The projection of a network that does not name its own.

    Raises:
        NoAnswerError: There is no route.
    """
    import pandas as pd

    journey = _journey(map, mode, modes, by, gtfs, depart, arrive)
    journey |= _limits(max_walk_m, max_transfers, speed_kmh, snap_m, crs)
    ends = _place("origin", origin), _place("destination", destination)
    told = json.loads(_native.route(journey, *ends))
    _warn(told.pop("warnings"))
    _warn(
        f"The {name} is {told[key]:.0f} m from the street that it joins; that way is not counted."
        for name, key in [("origin", "from_gap_m"), ("destination", "to_gap_m")]
        if told[key] > _LARGE_GAP_M
    )
    return Route(**{**told, "legs": pd.DataFrame(told["legs"])})


def matrix(
    map: PathLike,
    origins: Places,
    destinations: Places | None = None,
    *,
    mode: Mode | None = None,
    modes: str | None = None,
    by: Literal["time", "distance"] = "time",
    gtfs: PathLike | Iterable[PathLike] = (),
    depart: Time | None = None,
    arrive: Time | None = None,
    max_walk_m: float | None = None,
    max_transfers: int | None = None,
    speed_kmh: float | None = None,
    snap_m: float = 1000,
    crs: str | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Tabulate the seconds between places, or by distance the metres; NaN where there is no route.

    Places are a DataFrame with `lat` and `lon`, labelled by its `id` or else its index; a dict from
    labels to places; or a list of places. The destinations are by default the origins. The other
    arguments are those of `route`.
    """
    import pandas as pd

    journey = _journey(map, mode, modes, by, gtfs, depart, arrive)
    journey |= _limits(max_walk_m, max_transfers, speed_kmh, snap_m, crs)
    rows, starts = _places("origins", origins)
    columns, ends = (
        (rows, starts) if destinations is None else _places("destinations", destinations)
    )
    with _progress.shown("Searching", progress) as tell:
        cells, warnings = _native.matrix(journey, starts, ends, tell)
    _warn(warnings)
    return pd.DataFrame(
        _arrays.table(cells, len(rows), len(columns)),
        index=pd.Index(rows, name="origin", tupleize_cols=False),
        columns=pd.Index(columns, name="destination", tupleize_cols=False),
    )


def _journey(
    map: PathLike,
    mode: str | None,
    modes: str | None,
    by: str,
    gtfs: PathLike | Iterable[PathLike],
    depart: Time | None,
    arrive: Time | None,
) -> dict[str, Any]:
    feeds = [gtfs] if isinstance(gtfs, str | os.PathLike) else list(gtfs)
    if depart is not None and arrive is not None:
        raise InputError("`depart` is given too", "give one of the two", "arrive")
    if mode is not None and modes is not None:
        raise InputError("`mode` is given too", "give one of the two", "modes")
    if mode is None:
        mode = "transit" if feeds else "car"
    if (
        _checks.choice("mode", mode, ["car", "taxi", "walk", "bike", "transit"]) != "transit"
        and feeds
    ):
        _warn([f"`gtfs` is not used, since the mode is {mode}."])
        feeds = []
    return {
        "map": _checks.path_or_bundled("map", map, _MAPS),
        "gtfs": [_checks.path_or_bundled("gtfs", feed, _FEEDS) for feed in feeds],
        "mode": mode,
        "modes": None if modes is None else str(modes),
        "by": _checks.choice("by", by, ["time", "distance"]),
        "depart": _time(depart),
        "arrive": _time(arrive),
    }


def _limits(
    max_walk_m: float | None,
    max_transfers: int | None,
    speed_kmh: float | None,
    snap_m: float,
    crs: str | None,
) -> dict[str, Any]:
    return {
        "max_walk_m": max_walk_m and _checks.number("max_walk_m", max_walk_m, 0, 1e9),
        "max_transfers": max_transfers and _checks.whole("max_transfers", max_transfers, 0, 10**9),
        "speed_kmh": speed_kmh and _checks.number("speed_kmh", speed_kmh, 0.1, 500),
        "snap_m": _checks.number("snap_m", snap_m, 0, 1e9),
        "crs": None if crs is None else str(crs),
    }


def _time(time: Time | None) -> str | None:
    if isinstance(time, datetime.datetime | datetime.time):
        return time.isoformat()
    return None if time is None else str(time)


def _place(name: str, place: Place) -> str:
    if isinstance(place, str):
        return place
    try:
        lat, lon = place
    except (TypeError, ValueError):
        remedy = 'give (lat, lon) in degrees, or "node:OSM_ID"'
        raise InputError(f"{place!r} is not a place", remedy, name) from None
    lat = _checks.number(f"{name}, latitude", lat, -90, 90)
    return f"{lat},{_checks.number(f'{name}, longitude', lon, -180, 180)}"


def _places(name: str, places: Places) -> tuple[list[Any], list[tuple[str, str]]]:
    """Give the labels, and each place with what errors should call it."""
    import pandas as pd

    remedy = "give a DataFrame with `lat` and `lon`, or a list or a dict of places"
    pairs: list[tuple[Any, Any]]
    if isinstance(places, pd.DataFrame):
        columns = {str(column).strip().lower(): column for column in places.columns}
        lat = columns.get("lat", columns.get("latitude"))
        lon = columns.get("lon", columns.get("longitude", columns.get("lng")))
        if lat is None or lon is None:
            raise InputError("the table has no `lat`, or no `lon`", remedy, name)
        labels = places[columns["id"]] if "id" in columns else places.index
        pairs = list(zip(labels, zip(places[lat], places[lon], strict=True), strict=True))
    elif isinstance(places, str) or not isinstance(places, Iterable):
        raise InputError(f"{places!r} is not a list of places", remedy, name)
    else:
        pairs = list(places.items() if isinstance(places, Mapping) else enumerate(places))
    if not pairs:
        raise InputError("there is no place", remedy, name)
    named = [(place, f"{name}[{label!r}]") for label, place in pairs]
    return [label for label, _ in pairs], [(_place(it, place), it) for place, it in named]
