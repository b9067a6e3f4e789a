"""`rendezvous-planner sample`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer


def run(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder.")]) -> None:
    """Write the tutorial's made-up map, drives and mission."""
    from rendezvous_planner.sim.sample import write_sample

    write_sample(folder)
    print("\n".join(str(path) for path in sorted(folder.iterdir())))
