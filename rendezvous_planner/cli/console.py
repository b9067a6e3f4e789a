"""The options of the commands that can serve the live console, and its use in a simulation."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from rendezvous_planner.world.settings.address import CONSOLE_URL

if TYPE_CHECKING:
    from rendezvous_planner.ui.console.simulated import SimulatedConsole
    from rendezvous_planner.world.mission import Mission

ConsoleOption = Annotated[
    bool, typer.Option("--console", help="Serve the live console, and wait for its Start.")
]
ConsoleUrlOption = Annotated[
    str | None,
    typer.Option("--console-url", metavar="URL", help=f"As --console, but not on {CONSOLE_URL}."),
]


def console_url_from(is_wanted: bool, url: str | None) -> str | None:
    """What the two options say together: None for no console."""
    return CONSOLE_URL if is_wanted and url is None else url


@contextmanager
def console_for_simulation(mission: Mission, url: str) -> Iterator[SimulatedConsole]:
    from rendezvous_planner.ui.console.access import console_address, link_to_show, tokens_for_a_run
    from rendezvous_planner.ui.console.simulated import simulated_console

    tokens = tokens_for_a_run(os.environ)
    with simulated_console(mission, console_address(url), tokens) as console:
        for role, token in tokens.items():
            link = link_to_show(console.address, role, token, os.environ)
            print(f"The {role.value}'s page: {link}", file=sys.stderr, flush=True)
        print("The simulation waits for Start on the operator's page.", file=sys.stderr, flush=True)
        yield console
