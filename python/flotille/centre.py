"""What a dispatcher sees."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _arrays, _native
from .errors import InputError
from .view import View

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

TAXI = (
    ("id", "i8"),
    ("location", "i8"),
    ("ready_s", "f8"),
    ("aboard", "i8"),
    ("target", "i8"),
    ("charge_m", "f8"),
    ("available", "?"),
)
REQUEST = (
    ("id", "i8"),
    ("origin", "i8"),
    ("destination", "i8"),
    ("issued_s", "f8"),
    ("earliest_s", "f8"),
    ("deadline_s", "f8"),
    ("people", "i8"),
    ("taxi", "i8"),
)


class Stop(NamedTuple):
    """A place on a taxi's list. A new one needs only `Stop(request_id, "pickup")`.

    A "via" is left of a ride that was called off. A promised stop must stay on the list.
    """

    request: int
    kind: Literal["pickup", "dropoff", "via"]
    location: int | None = None
    promised: bool = False


class Centre(View):
    """A dispatcher from the inside, at one tick: what it has heard, and nothing of the truth.

    Attributes:
        now: When this tick's orders reach the taxis, in seconds. All else is as of then.
    """

    def __init__(self, native: _native.CentreView) -> None:
        self.now = native.now()
        self._centre = native
        super().__init__(native, self.now)

    @cached_property
    def taxis(self) -> NDArray[Any]:
        """The taxis that can be given an order, as a structured array in order of id.

        Its fields are `id`; `location` and `ready_s`, where and when it can next turn; `aboard`;
        `target`, the first request that it could still give up, or -1; `charge_m`, infinite without
        a battery; and `available`, whether it has a seat free or is within the look-ahead.
        """
        return _arrays.records(self._centre.taxis(), TAXI)

    @cached_property
    def requests(self) -> NDArray[Any]:
        """The requests that wait and have no taxi's promise, as a structured array, oldest first.

        Its fields are those of `Request`, and `taxi`: whose list it is on, or -1.
        """
        return _arrays.records(self._centre.requests(), REQUEST)

    def pickup_times(self) -> NDArray[np.float64]:
        """Tabulate when each taxi would pick up each request, in place of its target.

        Rows are `taxis` and columns `requests`. A cell is infinite where the taxi cannot.
        """
        return self._by_pair(self._centre.pickup_times())

    def costs(self) -> NDArray[np.float64]:
        """Tabulate `allocator.cost` as `central` sees it: scaled, with ties broken.

        Rows are `taxis` and columns `requests`. A cell is infinite where the taxi cannot serve the
        request. Of n available taxis each has only its n cheapest, as no best matching needs more.
        """
        return self._by_pair(self._centre.costs())

    def stops(self, taxi: int) -> list[Stop]:
        """List what the taxi with this id is to do."""
        return [Stop(*fields) for fields in self._centre.stops(taxi)]

    def check(self, taxi: int, stops: Iterable[Stop]) -> list[float] | None:
        """Say when a taxi would be at each of these stops, or None if they would be refused."""
        times, refusal = self._centre.check(taxi, _named(stops))
        return times if refusal is None else None

    def refusal(self, taxi: int, stops: Iterable[Stop]) -> str | None:
        """Say why these stops would be refused, if they would."""
        return self._centre.check(taxi, _named(stops))[1]

    def random(self) -> float:
        """Draw a number from 0 up to 1, from a stream that the scenario's seed fixes."""
        return self._centre.random()

    def _by_pair(self, cells: bytearray) -> NDArray[np.float64]:
        return _arrays.table(cells, len(self.taxis), len(self.requests))


def _named(stops: Iterable[Stop]) -> list[tuple[int, str, int | None]]:
    named: list[tuple[int, str, int | None]] = []
    for stop in stops:
        if not isinstance(stop, Stop):
            remedy = 'make one with `flotille.Stop(request_id, "pickup")`'
            raise InputError(f"{stop!r} is not a stop", remedy)
        named.append((stop.request, stop.kind, stop.location))
    return named
