"""Risk-aware rendezvous of a delivery drone with a moving, human-driven car."""

from pkgutil import extend_path

# colcon generates `msg`, `srv` and `action` into another folder of this package's name.
__path__ = extend_path(__path__, __name__)

__version__ = "0.1.0"
