"""A multi-agent simulator of fleets that share out work over a short, lossy radio.

>>> import flotille
>>> run = flotille.run("taxi", {"fleet.size": 12, "seed": 3})
>>> run.metrics["requests"] == len(run.tables["requests"])
True
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import _native
from .cab import Cab, Claim, Offer
from .centre import Centre, Stop
from .errors import Error, InputError, InputWarning, NoAnswerError
from .experiments import run, sweep
from .policies import Allocator, Dispatcher, Orders, Rebalancer
from .results import Run, Sweep
from .routes import Route, matrix, route
from .simulation import Simulation
from .solvers import Coalition, Roster, Trajectory, coalition, roster, trajectory
from .stored import open_run, open_sweep
from .view import IdleTaxi, Parking, Request, View

__version__: str = _native.VERSION

__all__ = [
    "Allocator",
    "Cab",
    "Centre",
    "Claim",
    "Coalition",
    "Dispatcher",
    "Error",
    "IdleTaxi",
    "InputError",
    "InputWarning",
    "NoAnswerError",
    "Offer",
    "Orders",
    "Parking",
    "Rebalancer",
    "Request",
    "Roster",
    "Route",
    "Run",
    "Simulation",
    "Stop",
    "Sweep",
    "Trajectory",
    "View",
    "coalition",
    "matrix",
    "open_run",
    "open_sweep",
    "roster",
    "route",
    "run",
    "sweep",
    "trajectory",
]

if TYPE_CHECKING:
    from . import envs as envs
else:

    def __getattr__(name: str) -> ModuleType:
        # The environments need an extra, so they are imported when first asked for.
        if name == "envs":
            return importlib.import_module(".envs", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
