"""`rendezvous-planner fly`."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from itertools import count
from typing import TYPE_CHECKING, Annotated

import typer

from rendezvous_planner.cli.console import ConsoleOption, ConsoleUrlOption, console_url_from
from rendezvous_planner.cli.options import (
    DriveOption,
    JsonOption,
    MissionArgument,
    OutOption,
    SetOption,
    cars_named_by,
    overrides_from,
)
from rendezvous_planner.cli.track_options import ReadOption

if TYPE_CHECKING:
    from rendezvous_planner.autonomy.values import MissionStatus
    from rendezvous_planner.formats.flight_record import FlightRecord
    from rendezvous_planner.ros.flights.px4 import Px4Flight
    from rendezvous_planner.ros.startup.outside import Outside

AutopilotOption = Annotated[
    str,
    typer.Option(
        "--autopilot",
        metavar="URL",
        help="udpin:HOST:PORT, udpout:HOST:PORT or DEVICE,BAUD. SITL is udpin:127.0.0.1:14540.",
    ),
]


def run(
    source: MissionArgument,
    autopilot: AutopilotOption,
    drives: DriveOption = None,
    settings: SetOption = None,
    read: ReadOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    console: ConsoleOption = False,
    console_url: ConsoleUrlOption = None,
) -> None:
    """Arm a PX4 aircraft and fly the mission. Ctrl-C aborts to a site."""
    from rendezvous_planner.formats import results
    from rendezvous_planner.formats.drives import load_drive
    from rendezvous_planner.formats.mission.loading import load_mission
    from rendezvous_planner.links.px4.ports import open_port
    from rendezvous_planner.ros.flights.px4 import Px4Flight
    from rendezvous_planner.ros.startup.domain import require_ros
    from rendezvous_planner.ros.startup.outside import Outside
    from rendezvous_planner.world.settings.vehicle import VehicleSettings

    drives = drives or []
    drive, overrides = (
        next(iter(drives), None),
        overrides_from(settings, read) | cars_named_by(drives),
    )
    mission = load_mission(source, overrides)
    for each in drives:
        load_drive(each, mission)
    open_port(autopilot).close()
    vehicle = VehicleSettings() if drive else mission.settings.vehicle
    outside = Outside.of(vehicle, console_url_from(console, console_url), os.environ)
    require_ros("fly")
    ends_safely: list[bool] = []
    for number in count(1):
        folder = results.results_folder(
            out / f"flight-{number}" if out and number > 1 else out, mission.name
        )
        flight = Px4Flight(
            mission, source, overrides, autopilot, drive, folder / results.LOGS, drives[1:]
        )
        if not (source := _fly(flight, outside, as_json, ends_safely)):
            break
        mission = load_mission(source, overrides)
    if not all(ends_safely):
        raise typer.Exit(1)


def _fly(flight: Px4Flight, outside: Outside, as_json: bool, ends_safely: list[bool]) -> str:
    """Gives the next flight's mission, if one is ordered."""
    from rendezvous_planner.cli.flight_output import FlightProgress, tell_flight
    from rendezvous_planner.formats import results
    from rendezvous_planner.formats.bags.briefing import Briefing
    from rendezvous_planner.formats.bags.recorder import Recorder
    from rendezvous_planner.ros.flights.px4 import fly_on_px4
    from rendezvous_planner.ros.flights.recording import recording_listener

    mission, folder, progress = flight.mission, flight.log_folder.parent, FlightProgress()

    def show(status: MissionStatus) -> None:
        with suppress(OSError):
            progress(status)

    def tell(record: FlightRecord) -> None:
        ends_safely.append(tell_flight(mission, record, folder, as_json))

    briefing = Briefing.of(mission, flight.source, flight.overrides, flight.drive_name, seed=0)
    with Recorder(folder / results.BAG, mission, briefing) as recorder:
        return fly_on_px4(flight, outside, _say, show, recording_listener(recorder), tell)


def _say(text: str) -> None:
    with suppress(OSError):  # a terminal that has gone must not cut the flight short
        print(text, file=sys.stderr, flush=True)
