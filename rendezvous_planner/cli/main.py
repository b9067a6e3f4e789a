"""The command's entry point: the list of subcommands, and the exit statuses."""

from __future__ import annotations

import io
import logging
import sys
from importlib import import_module
from typing import Annotated

import typer

from rendezvous_planner import __version__
from rendezvous_planner.errors import InputError
from rendezvous_planner.ros.startup.main import use_one_blas_thread
from rendezvous_planner.ros.startup.processes import NodeFailedError

# Each is the function `run` of the module of that name. Modules import what is heavy inside it.
_COMMANDS = (
    *("simulate", "evaluate", "check", "fly", "listen", "gripper"),
    *("replay", "track", "routes", "fit-power", "sample"),
)

_FAILED = 1
_BAD_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


_VersionOption = Annotated[
    bool, typer.Option("--version", callback=_show_version, help="Print the version.")
]


def _describe(_version: _VersionOption = False) -> None:
    """Fly a delivery drone to a moving car, hand over a parcel, and get home on the battery."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_describe,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in _COMMANDS:
        app.command(name)(import_module(f"{__package__}.{name.replace('-', '_')}").run)
    return app


def main() -> None:
    use_one_blas_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a narrow locale has no κ, nor every name
        sys.stdout.reconfigure(errors="backslashreplace")
    logging.basicConfig(format="warning: %(message)s", level=logging.WARNING)
    try:
        build_app()()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(_BAD_INPUT)
    except (NodeFailedError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(_FAILED)
