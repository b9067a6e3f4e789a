"""`rendezvous-planner replay`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from rendezvous_planner.cli.options import JsonOption, OutOption, SetOption, overrides_from
from rendezvous_planner.errors import InputError

BagArgument = Annotated[
    Path, typer.Argument(metavar="BAG", help="A rosbag2 folder or file, or a ROS 1 bag.")
]
MissionOption = Annotated[
    str | None,
    typer.Option("--mission", metavar="MISSION", help="By default, the mission inside the bag."),
]
TopicOption = Annotated[
    list[str] | None,
    typer.Option(
        "--topic",
        metavar="INPUT=NAME",
        help="Which topic of the bag is an input, such as vehicle/fix=/gps/fix; may be repeated.",
    ),
]


def run(
    bag: BagArgument,
    source: MissionOption = None,
    settings: SetOption = None,
    topic: TopicOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a recorded flight again, and compare the decisions."""
    from rendezvous_planner.autonomy.states import Outcome
    from rendezvous_planner.cli.flight_output import tell_flight
    from rendezvous_planner.formats import results
    from rendezvous_planner.studies.replay.findings import Findings, changed_settings
    from rendezvous_planner.studies.replay.loading import load_replay
    from rendezvous_planner.studies.replay.replay import NothingToReplayError, replay

    given = load_replay(bag, source, overrides_from(settings), _chosen_topics(topic or []))
    mission = given.mission
    folder = results.results_folder(out, f"{mission.name}-replay")
    try:
        result = replay(mission, given.recording, given.drive, given.seed)
    except NothingToReplayError as error:
        raise InputError(bag, str(error)) from None
    changes = changed_settings(given.flown.settings, mission.settings)
    findings = Findings(result, given.recording, changes)
    more: dict[str, Any] = {"replay": {**findings.summary(), "topics": given.topics}}
    is_safe = tell_flight(mission, result.record, folder, as_json, list(findings.lines()), **more)
    if not (is_safe or result.record.outcome is Outcome.PENDING):  # a cut bag is no failure
        raise typer.Exit(1)


def _chosen_topics(pairs: list[str]) -> dict[str, str]:
    chosen = {}
    for pair in pairs:
        role, equals, name = pair.partition("=")
        if not (role and equals and name):
            raise InputError(
                f"--topic {pair}", "should be INPUT=NAME, such as vehicle/fix=/gps/fix"
            )
        chosen[role.strip("/ ")] = name.strip()
    return chosen
