"""`rendezvous-planner gripper`."""

from __future__ import annotations

import sys
from contextlib import closing
from enum import Enum
from typing import Annotated

import typer

from rendezvous_planner.cli.fly import AutopilotOption


class Move(str, Enum):
    OPEN = "open"
    CLOSE = "close"


MoveArgument = Annotated[
    Move | None, typer.Argument(metavar="[open|close]", help="By default it opens, then closes.")
]
SystemOption = Annotated[
    int | None, typer.Option("--system-id", min=1, max=255, metavar="N", help="Its MAV_SYS_ID.")
]
ComponentOption = Annotated[
    int, typer.Option("--component-id", min=1, max=255, metavar="N", help="Its MAV_COMP_ID.")
]

_PATIENCE_S = 10.0


def run(
    autopilot: AutopilotOption,
    move: MoveArgument = None,
    system_id: SystemOption = None,
    component_id: ComponentOption = 1,
) -> None:
    """Work the gripper of a disarmed PX4 aircraft. That tries it, or loads a parcel."""
    from rendezvous_planner.links.px4.gripper import Grip
    from rendezvous_planner.links.px4.gripper_trial import GripperTrial
    from rendezvous_planner.links.px4.ports import open_port
    from rendezvous_planner.world.settings.autopilot import AutopilotSettings

    settings = AutopilotSettings(address=autopilot, system_id=system_id, component_id=component_id)
    with closing(open_port(autopilot)) as port:
        trial = GripperTrial(port, settings, _PATIENCE_S)
        trial.connect()
        print(f"The gripper is the output of {trial.output}.")
        if trial.caution:
            print(f"warning: {trial.caution}", file=sys.stderr)
        for each in [move] if move else Move:
            trial.move(Grip[each.name])
            print(f"PX4 accepted: {each.value}.", flush=True)
    print("PX4 has no sensor on the gripper: see for yourself that it moved.")
