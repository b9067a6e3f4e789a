"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from rendezvous_planner.cli.track_options import track_settings
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.mission.yaml_document import parse_yaml

MissionArgument = Annotated[
    str, typer.Argument(metavar="MISSION", help="A mission file, or paper, city or sitl.")
]
DriveOption = Annotated[
    list[Path] | None,
    typer.Option("--drive", metavar="TRACK", help="A recorded drive; repeat it for several cars."),
]
SeedOption = Annotated[
    int, typer.Option("--seed", min=0, max=2**31, metavar="N", help="One seed gives one result.")
]
OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Where to write; by default a new folder in out/."),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print the summary, and only that, on standard output.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a mission setting, such as risk.kappa_j=500; may be repeated.",
    ),
]


def overrides_from(settings: list[str] | None, read: list[str] | None = None) -> dict[str, Any]:
    """What `--set` and `--read` say, as `load_mission` takes it."""
    tracks = track_settings(read).model_dump(exclude_unset=True)
    overrides = {f"tracks.{key}": value for key, value in tracks.items()}
    for pair in settings or ():
        key, equals, value = pair.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"--set {pair}", "should be KEY=VALUE")
        overrides[key.strip()] = parse_yaml(value, f"--set {pair}").data
    return overrides


def cars_named_by(drives: list[Path]) -> dict[str, Any]:
    """The overrides that name several cars by their files' stems. One car keeps its name."""
    names = [each.stem for each in drives]
    for drive in drives:
        if names.count(drive.stem) > 1:
            raise InputError(drive, f"another --drive is also named '{drive.stem}'")
    return {"driver.id": names[0], "driver.others": names[1:]} if len(names) > 1 else {}
