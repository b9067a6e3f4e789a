"""`rendezvous-planner simulate`."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from rendezvous_planner.cli.console import (
    ConsoleOption,
    ConsoleUrlOption,
    console_for_simulation,
    console_url_from,
)
from rendezvous_planner.cli.options import (
    DriveOption,
    JsonOption,
    MissionArgument,
    OutOption,
    SeedOption,
    SetOption,
    cars_named_by,
    overrides_from,
)
from rendezvous_planner.cli.track_options import ReadOption
from rendezvous_planner.errors import InputError

Reports = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="What the receiver in that drive's car really sent."),
]


def run(
    source: MissionArgument,
    drives: DriveOption = None,
    reports: Reports = None,
    seed: SeedOption = 0,
    ros: Annotated[bool, typer.Option("--ros", help="Fly through the ROS 2 nodes.")] = False,
    settings: SetOption = None,
    read: ReadOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    console: ConsoleOption = False,
    console_url: ConsoleUrlOption = None,
) -> None:
    """Fly one simulated mission. It writes a summary, a trace, a bag and a report."""
    from rendezvous_planner.autonomy.loop import Inputs
    from rendezvous_planner.autonomy.values import Cycle
    from rendezvous_planner.cli.flight_output import FlightProgress, tell_flight
    from rendezvous_planner.formats import results
    from rendezvous_planner.formats.bags.briefing import Briefing
    from rendezvous_planner.formats.bags.recorder import Recorder
    from rendezvous_planner.formats.drives import load_drive
    from rendezvous_planner.formats.mission.loading import load_mission
    from rendezvous_planner.ros.flights.recording import recording_listener
    from rendezvous_planner.ros.flights.simulated import NodeFlight, fly_through_nodes
    from rendezvous_planner.ros.startup.domain import require_ros
    from rendezvous_planner.sim.flight import Scenario, fly

    drives = drives or []
    drive, others = next(iter(drives), None), drives[1:]
    if reports and others:
        raise InputError("--reports", "is of one car, and cannot go with several --drive")
    overrides = overrides_from(settings, read) | cars_named_by(drives)
    mission = load_mission(source, overrides)
    tracks = [load_drive(each, mission) for each in drives]
    scenario = Scenario.of(mission, next(iter(tracks), None), seed, reports, tracks[1:])
    url = console_url_from(console, console_url)
    if ros and url is not None:
        raise InputError("--console", "cannot go with --ros; use sim.launch.py console:=true")
    if ros:
        require_ros("--ros")
    with ExitStack() as stack:
        shown = None if url is None else stack.enter_context(console_for_simulation(mission, url))
        folder, progress = results.results_folder(out, mission.name), FlightProgress()
        briefing = Briefing.of(mission, source, overrides, scenario.drive.name, seed)
        recorder = stack.enter_context(Recorder(folder / results.BAG, mission, briefing))

        def on_tick(inputs: Inputs, cycle: Cycle) -> None:
            recorder.add_tick(inputs, cycle)
            progress(cycle.status)

        if ros:
            flight = NodeFlight(
                source,
                overrides,
                drive,
                seed,
                log_folder=folder / results.LOGS,
                reports=reports,
                other_drives=others,
            )
            record = fly_through_nodes(flight, progress, recording_listener(recorder))
        else:
            record = (shown.fly if shown else fly)(scenario, on_tick)
    if not tell_flight(mission, record, folder, as_json):
        raise typer.Exit(1)
