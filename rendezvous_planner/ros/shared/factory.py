"""The `Factory` for rclpy's message classes."""

from __future__ import annotations

from array import array
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from rendezvous_planner.formats.messages.factory import Message


@cache
def interface(type_name: str) -> Any:
    """The class of a message, service or action, such as "std_srvs/srv/Trigger"."""
    package, kind, name = type_name.split("/")
    return getattr(import_module(f"{package}.{kind}"), name)


def make(type_name: str, /, **fields: Any) -> Message:
    for name in _number_sequences(type_name):
        if name in fields:
            # Anything but an `array` is checked and copied one number at a time.
            fields[name] = array("d", np.asarray(fields[name], dtype=float).tobytes())
    return interface(type_name)(**fields)


@cache
def _number_sequences(type_name: str) -> tuple[str, ...]:
    types = interface(type_name).get_fields_and_field_types()
    return tuple(name for name, kind in types.items() if kind == "sequence<double>")
