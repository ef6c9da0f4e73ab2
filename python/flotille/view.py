"""What every policy may know, and what an idle policy sees.

A location is a whole number that names a place on the streets of one run.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from . import _arrays, _native
from .errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


class Request(NamedTuple):
    """A party that wants a ride. `id` is that of the table `requests`."""

    id: int
    origin: int
    destination: int
    issued_s: float
    earliest_s: float
    deadline_s: float
    people: int


class Parking(NamedTuple):
    """Where an idle taxi waits or is heading to wait, and from when."""

    location: int
    since_s: float


class View:
    """The map and the fleet's terms. A view is valid only in the call that it is given to."""

    def __init__(self, native: _native.View, now: float | None) -> None:
        self._view = native
        self._now = now

    @property
    def tick_s(self) -> float:
        """The time between two decisions."""
        return self._view.terms()[0]

    @property
    def seats(self) -> int:
        """The parties that a taxi can carry at once."""
        return self._view.terms()[1]

    @property
    def boarding_s(self) -> float:
        """How long a taxi stands at each pick-up and drop-off."""
        return self._view.terms()[2]

    @property
    def crossing_s(self) -> float:
        """The longest that a message takes to cross a connected set."""
        return self._view.terms()[3]

    @property
    def zones(self) -> list[int]:
        """The location of each zone's centre: the stands, or the sources, or a 1 km grid."""
        return self._view.zones()

    def zone_of(self, location: int) -> int:
        """Find the position in `zones` of the centre that is nearest by road."""
        return self._view.zone_of(location)

    def travel_time(self, origin: int, destination: int, departure_s: float | None = None) -> float:
        """Estimate the seconds that a drive takes, if it starts now or at `departure_s`."""
        return self._view.travel_time(origin, destination, self._departure(departure_s))

    def travel_times(
        self, origins: ArrayLike, destinations: ArrayLike, departure_s: float | None = None
    ) -> NDArray[np.float64]:
        """Do the same as a table, with a row for each origin."""
        rows = _arrays.locations("origins", origins)
        columns = _arrays.locations("destinations", destinations)
        times = self._view.travel_times(rows, columns, self._departure(departure_s))
        return _arrays.table(times, len(rows), len(columns))

    def distance(self, origin: int, destination: int) -> float:
        """Measure the fastest route, in metres. That takes far longer than to time it."""
        return self._view.distance(origin, destination)

    def lat_lon(self, location: int) -> tuple[float, float]:
        """Say where a location is on the Earth."""
        return self._view.lat_lon(location)

    def locate(self, lat: float, lon: float) -> int | None:
        """Find the location nearest to a point, unless that is over a kilometre away."""
        return self._view.locate(lat, lon)

    def _departure(self, given: float | None) -> float:
        departure_s = self._now if given is None else given
        if departure_s is None:
            raise InputError("this call is not told the time", "give one", "departure_s")
        return departure_s


class IdleTaxi(View):
    """The taxi that an idle policy is asked about.

    Attributes:
        id: Its number in the results.
        now: The simulated time, in seconds.
        location: Where it is.
        parking: Where and since when it waits, or will if it is on its way.
    """

    def __init__(self, native: _native.IdleView) -> None:
        self.id, self.now, self.location, place, since_s = native.state()
        self.parking = Parking(place, since_s)
        self._taxi = native
        super().__init__(native, self.now)

    def random(self) -> float:
        """Draw a number from 0 up to 1, from a stream that the scenario's seed fixes."""
        return self._taxi.random()

    def random_location(self, centre: int, radius_m: float) -> int | None:
        """Draw another location within a straight line of `centre`, if there is one."""
        return self._taxi.random_location(centre, radius_m)
