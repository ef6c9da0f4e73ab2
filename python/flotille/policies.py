"""The three decisions that a class of your own can take over.

Give the class, or an object of it, wherever a scenario names a policy. A class is called without
arguments and an object is deep-copied, so each run and each taxi starts afresh. Results call the
policy by its `name`, which by default is that of the class.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from .cab import Cab
from .centre import Centre, Stop
from .view import IdleTaxi, Parking, Request, View

Orders: TypeAlias = Mapping[int, int | Sequence[Stop] | None]
"""By a taxi's id: the id of its request, None for no request, or its whole list of stops."""


class Dispatcher(ABC):
    """A value of `allocator.kind` that decides at a centre, over the cellular link.

    The dispatcher around it repeats orders until they are answered, and takes off the lists what
    has ended or is with a silent taxi.
    """

    name: str | None = None

    @abstractmethod
    def dispatch(self, centre: Centre) -> Orders | None:
        """Give this tick's orders. A taxi that is not named keeps its list.

        A request takes the place of all that the taxi has not promised. To move a request, name
        the taxi that loses it too.
        """

    def handle_refusal(self, taxi: int, reason: str) -> None:
        """Hear of an order that cannot be carried out. Its taxi keeps the list that it had."""


class Allocator(ABC):
    """A value of `allocator.kind` that decides in each taxi, over the short-range radio.

    Each taxi has its own object. The taxi around it hears of requests, passes them on, drives,
    idles and charges.
    """

    name: str | None = None

    @abstractmethod
    def decide(self, cab: Cab) -> None:
        """Decide at a tick, once beliefs are up to date. This usually ends in `cab.pursue`."""

    def handle_message(self, sender: int, message: Any, cab: Cab) -> None:
        """Read a message that another taxi's allocator sent, and that was not lost."""

    def handle_timer(self, timer: int, cab: Cab) -> None:
        """Act when a timer from `cab.set_timer` is due."""

    def handle_news(self, cab: Cab) -> None:
        """Act when a taxi that could take a request has heard something new about them."""

    def handle_change(self, cab: Cab) -> None:
        """Act when the taxi's route or stops have changed."""


class Rebalancer(ABC):
    """A value of `fleet.idle`. Each taxi and each centre has its own, which hears what it does.

    Attributes:
        timing: When `place` is asked. "after-a-wait": once the taxi has stood for two ticks, then
            at every sixth. "often": after 5 s, then every 30 s, on its way too. Under both, a taxi
            without a radio asks its centre's policy. "at-once": in the taxi, whenever it falls
            idle or gets there.
    """

    name: str | None = None
    timing: Literal["after-a-wait", "often", "at-once"] = "after-a-wait"

    @abstractmethod
    def place(self, taxi: IdleTaxi) -> int | None:
        """Name the location that a taxi should go to. With None, or its own, it stands."""

    def hear_request(self, request: Request, view: View) -> None:
        """Note a request that is new to the owner. The view's drives start at its `earliest_s`."""

    def hear_unserved(self, request: Request, view: View) -> None:
        """Note one for which a dispatcher finds no taxi at first, or that expires at a portal."""

    def hear_count(self, source: int, requests: int, view: View) -> None:
        """Note that the source at a location says that it has had so many requests in all."""

    def hear_taxi(self, taxi: int, parking: Parking | None, now: float, view: View) -> None:
        """Note that a taxi waits somewhere or, with None, waits no more."""


Policy: TypeAlias = (
    Dispatcher | Allocator | Rebalancer | type[Dispatcher] | type[Allocator] | type[Rebalancer]
)
