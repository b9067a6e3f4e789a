"""Finds ROS, and a corner of it where a simulation meets no other graph."""

from __future__ import annotations

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from rendezvous_planner.errors import InputError

_DOMAINS = range(20, 101)  # above the ids that people pick, below Linux's ephemeral ports
_PEER_VARIABLES = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")


def require_ros(wanted_by: str) -> None:
    """Raises InputError, with what to do, unless the nodes can run."""
    for module, lack in (
        ("rclpy", "needs ROS 2, which is not installed or not sourced"),
        ("rendezvous_planner.msg", "needs this package's messages, which are not built"),
    ):
        try:
            import_module(module)
        except ImportError:
            raise InputError(
                wanted_by,
                f"{lack}. In a checkout, run `make setup` and `. .venv/bin/activate`; "
                "or build the package with colcon and source its workspace",
            ) from None


@contextmanager
def private_domain() -> Iterator[dict[str, str]]:
    """An environment for ROS processes: this host only, in a domain that nobody else is using."""
    with socket.socket(socket.AF_UNIX) as claim:
        # An abstract socket's name is a lock that ends with its process and leaves no file.
        free = (
            domain
            for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS))
            if _is_quiet(domain) and _binds(claim, f"\0rendezvous_planner/domain/{domain}")
        )
        domain = next(free, None)
        if domain is None:
            raise OSError("every ROS domain is in use on this host")
        environment = {k: v for k, v in os.environ.items() if k not in _PEER_VARIABLES}
        environment.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        if environment.get("ROS_DISTRO") == "humble":  # which knows only the older switch
            environment["ROS_LOCALHOST_ONLY"] = "1"
        yield environment


def _is_quiet(domain: int) -> bool:
    first_participant_port = 7410 + 250 * domain  # by the RTPS specification
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        return _binds(probe, ("127.0.0.1", first_participant_port))


def _binds(endpoint: socket.socket, address: str | tuple[str, int]) -> bool:
    try:
        endpoint.bind(address)
    except OSError:
        return False
    return True
