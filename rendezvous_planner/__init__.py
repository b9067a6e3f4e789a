"""Risk-aware rendezvous of a delivery drone with a moving, human-driven car.

The names in `__all__` are the whole public Python interface. Every module below is private.
"""

from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

from rendezvous_planner.errors import InputError

# colcon generates `msg`, `srv` and `action` into another folder of this package's name.
__path__ = extend_path(__path__, __name__)

__version__ = "0.1.0"
__all__ = ["InputError", "evaluate", "load_mission", "simulate"]

if TYPE_CHECKING:
    from rendezvous_planner._api import evaluate, load_mission, simulate


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a node imports only what it flies with.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from rendezvous_planner import _api

    return getattr(_api, name)
