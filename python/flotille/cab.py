"""What an allocator sees of its taxi, and can do with it."""

from __future__ import annotations

import dataclasses
import enum
import numbers
import pickle
from collections.abc import Mapping
from typing import NamedTuple

from . import _checks, _native
from .errors import InputError
from .view import Request, View

# What the built-in messages count for an id, a node or a time.
_NUMBER_BYTES = 4
_MOST_BYTES = 1_000_000


class Offer(NamedTuple):
    """A request that the taxi could pick up, when, and at what `allocator.cost` (scaled)."""

    request: Request
    pickup_s: float
    cost: int


class Claim(NamedTuple):
    """A taxi's word, given at `made_s`, that it will pick a request up at `pickup_s`."""

    taxi: int
    pickup_s: float
    made_s: float


class Cab(View):
    """One taxi from the inside: its beliefs, its wheel and its radio. Nothing shows the truth.

    A request is named by itself or by its id. One that the taxi does not believe in counts as none.

    A message is any value that pickles, and each receiver gets a copy. On the air it takes
    `size_bytes` or, left out, 4 bytes for each number, 1 for a bool or None, and the length of text
    and bytes, summed over tuples, lists, sets, dicts, dataclasses and arrays.

    Attributes:
        id: The taxi's number in the results, and its address.
        now: The simulated time, in seconds.
    """

    def __init__(self, native: _native.CabView) -> None:
        self.id, self.now = native.id(), native.now()
        self._cab = native
        super().__init__(native, self.now)

    @property
    def location(self) -> int:
        """The first place at which it can take a new direction."""
        return self._cab.location()

    @property
    def available(self) -> bool:
        """Whether it is on duty, and has a seat free or is within the look-ahead."""
        return self._cab.is_available()

    @property
    def target(self) -> Request | None:
        """The request that it is heading for, and could still give up."""
        fields = self._cab.target()
        return None if fields is None else Request(*fields)

    def requests(self) -> list[Request]:
        """List the requests that it believes to be waiting, oldest first."""
        return [Request(*fields) for fields in self._cab.requests()]

    def offers(self) -> list[Offer]:
        """List those that it could pick up in time, cheapest first. None while it is busy."""
        return [Offer(Request(*fields), at, cost) for fields, at, cost in self._cab.offers()]

    def announce(self) -> None:
        """Tell the others where and when it is free, so that the cooperative cost counts it.

        Call it at each tick, as the built-in allocators do. Under another cost it sends nothing.
        """
        self._cab.announce()

    def pickup_time(self, request: Request | int) -> float | None:
        """Say when it would pick a request up in place of its target, if it can."""
        return self._cab.pickup_time(_id(request))

    def pursue(self, request: Request | int | None) -> bool:
        """Head for a request in place of the target, or for none. Return whether it now does."""
        return self._cab.pursue(None if request is None else _id(request))

    def claim(self, request: Request | int, pickup_s: float) -> None:
        """Say when it will pick up a request. The claim spreads with the gossip of that request."""
        self._cab.claim(_id(request), pickup_s)

    def claim_on(self, request: Request | int) -> Claim | None:
        """Give the earliest claim on a request that it has heard of."""
        fields = self._cab.claim_on(_id(request))
        return None if fields is None else Claim(*fields)

    def broadcast(self, message: object, size_bytes: int | None = None) -> None:
        """Send a message to the taxis in range."""
        self._cab.broadcast(*_packed(message, size_bytes))

    def flood(self, message: object, size_bytes: int | None = None) -> None:
        """Send a message to the whole connected set, relayed from taxi to taxi."""
        self._cab.flood(*_packed(message, size_bytes))

    def relay(self, taxi: int, message: object, size_bytes: int | None = None) -> None:
        """Send a message to one taxi of the connected set, over the fewest hops."""
        self._cab.relay(taxi, *_packed(message, size_bytes))

    def set_timer(self, delay_s: float, timer: int = 0) -> None:
        """Have `handle_timer` called with `timer` after a delay, of at least a millisecond."""
        self._cab.set_timer(delay_s, _checks.whole("timer", timer, 0, 2**32 - 1))

    def random(self) -> float:
        """Draw a number from 0 up to 1, from this taxi's stream, which the seed fixes."""
        return self._cab.random()


def _id(request: Request | int) -> int:
    if isinstance(request, Request):
        return request.id
    if isinstance(request, numbers.Integral) and not isinstance(request, bool):
        return int(request)
    remedy = "give a Request, such as `offer.request`, or its id"
    raise InputError(f"a {type(request).__name__} is not a request", remedy)


def _packed(message: object, size_bytes: int | None) -> tuple[bytes, int]:
    try:
        content = pickle.dumps(message)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        remedy = "send plain values, or those of a class at the top of a module"
        raise InputError(f"the message cannot be copied: {error}", remedy) from error
    size = _size(message) if size_bytes is None else size_bytes
    return content, _checks.whole("size_bytes", size, 0, _MOST_BYTES)


def _size(value: object) -> int:
    if value is None or isinstance(value, bool | enum.Enum):
        return 1
    if isinstance(value, int | float):
        return _NUMBER_BYTES
    if isinstance(value, str):
        return len(value.encode())
    if isinstance(value, bytes | bytearray):
        return len(value)
    if isinstance(value, tuple | list | set | frozenset):
        return sum(map(_size, value))
    if isinstance(value, Mapping):
        return sum(map(_size, value.items()))
    if dataclasses.is_dataclass(value):
        return sum(_size(getattr(value, field.name)) for field in dataclasses.fields(value))
    if hasattr(value, "tolist"):
        return _size(value.tolist())
    cause = f"the size on the air of a {type(value).__name__} is not known"
    raise InputError(cause, "give `size_bytes`, or send plain values")
