"""`rendezvous-planner simulate`."""

from __future__ import annotations

from typing import Annotated

import typer

from rendezvous_planner.cli.options import (
    DriveOption,
    JsonOption,
    MissionArgument,
    OutOption,
    SeedOption,
    SetOption,
    overrides_from,
)
from rendezvous_planner.cli.track_options import ReadOption


def run(
    source: MissionArgument,
    drive: DriveOption = None,
    seed: SeedOption = 0,
    ros: Annotated[bool, typer.Option("--ros", help="Fly through the ROS 2 nodes.")] = False,
    settings: SetOption = None,
    read: ReadOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fly one simulated mission, and write its summary, trace, bag and report."""
    from rendezvous_planner.cli.common import FlightProgress, finish_flight
    from rendezvous_planner.files import results
    from rendezvous_planner.files.drives import load_drive
    from rendezvous_planner.files.mission import load_mission
    from rendezvous_planner.nodes.domain import require_ros
    from rendezvous_planner.nodes.simulation import NodeFlight, fly_through_nodes
    from rendezvous_planner.sim.flight import Scenario, fly

    overrides = overrides_from(settings, read)
    mission = load_mission(source, overrides)
    track = load_drive(drive, mission) if drive else None
    if ros:
        require_ros("--ros")
    folder, progress = results.results_folder(out, mission.name), FlightProgress()
    if ros:
        flight = NodeFlight(source, overrides, drive, seed, log_folder=folder / results.LOGS)
        record = fly_through_nodes(flight, progress)
    else:
        record = fly(Scenario.of(mission, track, seed), lambda _, cycle: progress(cycle.status))
    finish_flight(mission, record, folder, as_json)
