"""A policy's methods as the functions that the native part calls."""

import copy
import inspect
import numbers
import pickle
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from . import _native
from .cab import Cab
from .centre import Centre, _named
from .errors import InputError
from .policies import Allocator, Dispatcher, Policy, Rebalancer
from .view import IdleTaxi, Parking, Request, View

Hooks: TypeAlias = dict[str, Callable[..., Any]]

_BASES = (Dispatcher, Allocator, Rebalancer)
ALLOCATORS = ("central", "batch", "portal", "dcop", "greedy", "auction", "hybrid", "mesh")
IDLE_POLICIES = ("stay", "wander", "rebalance", "forecast")


def class_of(value: object) -> type:
    return value if isinstance(value, type) else type(value)


def is_policy(value: object) -> bool:
    return issubclass(class_of(value), _BASES)


def name_of(policy: Policy) -> str:
    return str(policy.name or class_of(policy).__name__)


def role_of(name: str, policy: Any) -> str:
    """Check a policy, and say what the native part should take it for."""
    kind = class_of(policy)
    if sum(issubclass(kind, base) for base in _BASES) != 1:
        remedy = "subclass one of flotille.Dispatcher, Allocator and Rebalancer"
        raise InputError(f"{policy!r} is not a policy", remedy, name)
    if inspect.isabstract(kind):
        missing = ", ".join(sorted(vars(kind)["__abstractmethods__"]))
        raise InputError(f"the class has no method `{missing}`", "define it", name)
    is_idle = issubclass(kind, Rebalancer)
    if name.strip().lower() in IDLE_POLICIES if is_idle else name in ALLOCATORS:
        raise InputError("a built-in policy has this name", "give yours another `name`", name)
    if is_idle:
        return str(policy.timing)
    return "dispatcher" if issubclass(kind, Dispatcher) else "allocator"


def make(policy: Policy) -> Hooks:
    """Make a fresh object, and wrap those of its methods that do something."""
    own = policy() if isinstance(policy, type) else copy.deepcopy(policy)
    base: type
    if isinstance(own, Dispatcher):
        base, hooks = Dispatcher, _of_dispatcher(own)
    elif isinstance(own, Allocator):
        base, hooks = Allocator, _of_allocator(own)
    else:
        base, hooks = Rebalancer, _of_rebalancer(own)
    return {
        name: hook
        for name, hook in hooks.items()
        if getattr(getattr(own, name), "__func__", None) is not getattr(base, name)
    }


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _of_dispatcher(policy: Dispatcher) -> Hooks:
    place = f"{type(policy).__name__}.dispatch"
    remedy = "return a dict from a taxi's id to a request's id, None, or a list of stops"

    def dispatch(view: _native.CentreView, _: object) -> None:
        orders: Any = policy.dispatch(Centre(view))
        if orders is None:
            return
        if not isinstance(orders, Mapping):
            raise InputError(f"it returned a {type(orders).__name__}", remedy, place)
        try:
            for taxi, order in orders.items():
                if not _is_whole(taxi):
                    raise InputError(f"{taxi!r} is not a taxi's id", remedy)
                if order is None or _is_whole(order):
                    view.give_request(taxi, None if order == -1 else order)
                elif isinstance(order, list | tuple):
                    view.give_stops(taxi, _named(order))
                else:
                    raise InputError(f"{order!r} is not an order", remedy)
        except InputError as error:
            error.place = f"{place} at {view.now()} s"
            raise

    return {"dispatch": dispatch, "handle_refusal": policy.handle_refusal}


def _of_allocator(policy: Allocator) -> Hooks:
    def decide(view: _native.CabView, _: object) -> None:
        method: Callable[[Cab], object] = policy.decide
        if not isinstance(method(Cab(view)), bool | None):
            place = f"{type(policy).__name__}.decide"
            raise InputError("what it returns is not used", "call `cab.pursue(request)`", place)

    def handle_message(view: _native.CabView, sent: tuple[int, bytes]) -> None:
        policy.handle_message(sent[0], pickle.loads(sent[1]), Cab(view))

    return {
        "decide": decide,
        "handle_message": handle_message,
        "handle_timer": lambda view, due: policy.handle_timer(due[0], Cab(view)),
        "handle_news": lambda view, _: policy.handle_news(Cab(view)),
        "handle_change": lambda view, _: policy.handle_change(Cab(view)),
    }


def _of_rebalancer(policy: Rebalancer) -> Hooks:
    def place(view: _native.IdleView, _: object) -> int | None:
        location = policy.place(IdleTaxi(view))
        if location is None or _is_whole(location):
            return location
        remedy = "return None or a location, such as `request.origin` or `taxi.locate(lat, lon)`"
        raise InputError(f"{location!r} is no location", remedy, f"{type(policy).__name__}.place")

    def of_request(method: Callable[[Request, View], None]) -> Callable[..., None]:
        def hear(view: _native.View, fields: Any) -> None:
            request = Request(*fields)
            method(request, View(view, request.earliest_s))

        return hear

    def hear_count(view: _native.View, heard: tuple[int, int]) -> None:
        policy.hear_count(*heard, View(view, None))

    def hear_taxi(view: _native.View, heard: tuple[int, tuple[int, float] | None, float]) -> None:
        taxi, parking, now = heard
        policy.hear_taxi(taxi, parking and Parking(*parking), now, View(view, now))

    return {
        "place": place,
        "hear_request": of_request(policy.hear_request),
        "hear_unserved": of_request(policy.hear_unserved),
        "hear_count": hear_count,
        "hear_taxi": hear_taxi,
    }
