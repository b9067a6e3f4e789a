"""The mission's phases, the moves between them, and the ways in which it can end.

The numbers go into messages and bags, and the names into files: add to them, never change them.
"""

from __future__ import annotations

from enum import IntEnum


class _Labelled(IntEnum):
    @property
    def label(self) -> str:
        return self.name.lower()


class Phase(_Labelled):
    IDLE = 0  # not started
    WAITING = 1  # started, on the ground
    TAKEOFF = 2
    OUTBOUND = 3  # flying for the point of no return, not yet committed
    APPROACH = 4  # committed, closing on the car
    HANDOVER = 5  # holding station over the car
    RETURN = 6  # flying to a site, with or without the parcel
    LANDING = 7
    OVERRIDDEN = 8  # the pilot or a failsafe has the aircraft
    LANDED = 9


TRANSITIONS: dict[Phase, set[Phase]] = {
    Phase.IDLE: {Phase.WAITING, Phase.OUTBOUND, Phase.RETURN, Phase.LANDED},
    Phase.WAITING: {Phase.TAKEOFF, Phase.LANDED},
    Phase.TAKEOFF: {Phase.OUTBOUND, Phase.RETURN, Phase.OVERRIDDEN, Phase.LANDED},
    Phase.OUTBOUND: {Phase.APPROACH, Phase.RETURN, Phase.OVERRIDDEN, Phase.LANDED},
    Phase.APPROACH: {Phase.HANDOVER, Phase.RETURN, Phase.OVERRIDDEN, Phase.LANDED},
    Phase.HANDOVER: {Phase.APPROACH, Phase.RETURN, Phase.OVERRIDDEN, Phase.LANDED},
    Phase.RETURN: {Phase.LANDING, Phase.OVERRIDDEN, Phase.LANDED},
    Phase.LANDING: {Phase.OVERRIDDEN, Phase.LANDED},
    Phase.OVERRIDDEN: {Phase.LANDED},
    Phase.LANDED: set(),
}

# The phases in which a rendezvous is still sought.
SEEKING = frozenset(
    {Phase.IDLE, Phase.WAITING, Phase.TAKEOFF, Phase.OUTBOUND, Phase.APPROACH, Phase.HANDOVER}
)
COMMITTED = (Phase.APPROACH, Phase.HANDOVER)

RELEASE_LASTS_S = 1.0  # unless the supervisor renews it


class Outcome(_Labelled):
    PENDING = 0
    DELIVERED = 1  # handed over, landed at a site
    ABORTED = 2  # turned back before committing, or never left
    MISSED = 3  # committed, but came back with the parcel
    STRANDED = 4  # out of energy, or down away from every site
    DROPPED = 5  # released outside the handover's limits, which only a simulator's truth can show


class Reason(_Labelled):
    NONE = 0
    HANDED_OVER = 1
    REQUESTED = 2
    RISK_TOO_HIGH = 3
    LOW_BATTERY = 4
    CAR_OUT_OF_REACH = 5
    CAR_STOPPED = 6
    CAR_TURNED_ROUND = 7
    CAR_OFF_ROUTE = 8
    CAR_SILENT = 9
    CAR_ARRIVED = 10
    INPUT_LOST = 11
    SUPERVISOR_RESTARTED = 12
    OVERRIDDEN = 13
    TAKEOFF_FAILED = 14
    OUT_OF_ENERGY = 15
    DOWN_OFF_SITE = 16
    RELEASE_UNCONFIRMED = 17
    RECEIVER_TOO_POOR = 18
    OUT_OF_ATTEMPTS = 19
    OUT_OF_PATIENCE = 20
    RELEASED_OFF_CAR = 21
    INPUT_UNFIT = 22
    CAR_TOO_FAR = 23

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Reason.NONE: "The mission has not ended.",
    Reason.HANDED_OVER: "The handover was confirmed.",
    Reason.REQUESTED: "An abort was requested.",
    Reason.RISK_TOO_HIGH: "The risk was above the limit κ.",
    Reason.LOW_BATTERY: "The battery could not pay for a rendezvous and the way home.",
    Reason.CAR_OUT_OF_REACH: "The car could not be caught on any open route.",
    Reason.CAR_STOPPED: "The car stopped for a long time, out of reach.",
    Reason.CAR_TURNED_ROUND: "The driver turned round.",
    Reason.CAR_OFF_ROUTE: "The driver left every route.",
    Reason.CAR_SILENT: "The car's receiver went silent.",
    Reason.CAR_ARRIVED: "The car reached the end of its route.",
    Reason.INPUT_LOST: "Odometry or another node's output stopped arriving.",
    Reason.SUPERVISOR_RESTARTED: "The supervisor was restarted during the mission.",
    Reason.OVERRIDDEN: "The pilot or a failsafe took the aircraft.",
    Reason.TAKEOFF_FAILED: "The aircraft did not arm, or did not reach its flying height.",
    Reason.OUT_OF_ENERGY: "The battery ran out in the air.",
    Reason.DOWN_OFF_SITE: "The aircraft came down away from every site.",
    Reason.RELEASE_UNCONFIRMED: "The release was signalled, but never confirmed.",
    Reason.RECEIVER_TOO_POOR: "The car's receiver was too poor for the handover.",
    Reason.OUT_OF_ATTEMPTS: "The car or its marker was lost in each of handover.max_attempts.",
    Reason.OUT_OF_PATIENCE: "No release was sure enough within handover.patience_s.",
    Reason.RELEASED_OFF_CAR: "The parcel left outside the handover's limits, or onto a roof.",
    Reason.INPUT_UNFIT: "Odometry or the battery said of itself that it was not fit to fly on.",
    Reason.CAR_TOO_FAR: "Every meeting was too far off, or too late, for this battery.",
}


class Hindrance(_Labelled):
    """What the take-off or the release is waiting for."""

    NONE = 0
    ALOFT_UNSTARTED = 1
    NOT_READY = 2
    CAR_SILENT = 3
    BETTER_MOMENT = 4
    RECEIVER_TOO_POOR = 5
    CLOSING = 6
    HOLDING = 7
    FIX_TOO_OLD = 8
    CAR_UNSTEADY = 9
    CLOCK_IN_DOUBT = 10
    POSITION_IN_DOUBT = 11
    MARKER_UNSEEN = 12
    MARKER_IMPLAUSIBLE = 13
    DESCENDING = 14
    UNCONFIRMED = 15
    ROAD_COVERED = 16

    @property
    def explanation(self) -> str:
        return _WAITS[self]

    @property
    def is_usual(self) -> bool:
        """Every flight passes through these, so they are no cause for a warning."""
        return self in _USUAL


_WAITS = {
    Hindrance.NONE: "Nothing is being waited for.",
    Hindrance.ALOFT_UNSTARTED: "The aircraft is in the air, and no mission has been started.",
    Hindrance.NOT_READY: "An input is missing or unfit, or the autopilot is not ready.",
    Hindrance.CAR_SILENT: "The car has not been heard lately.",
    Hindrance.BETTER_MOMENT: "Waiting for a better moment to leave.",
    Hindrance.RECEIVER_TOO_POOR: "The car's receiver is too poor for the handover.",
    Hindrance.CLOSING: "Closing on the car, and matching its speed.",
    Hindrance.HOLDING: "Holding over the car for handover.hold_s.",
    Hindrance.FIX_TOO_OLD: "The newest fix is too old to release on.",
    Hindrance.CAR_UNSTEADY: "Waiting for the car to stop, or to hold its speed.",
    Hindrance.CLOCK_IN_DOUBT: "The car's clock is in doubt, so the release waits for it to slow.",
    Hindrance.POSITION_IN_DOUBT: "The car's position is too uncertain for the radius.",
    Hindrance.MARKER_UNSEEN: "The marker is not in view.",
    Hindrance.MARKER_IMPLAUSIBLE: "A marker is seen where the car cannot be.",
    Hindrance.DESCENDING: "Descending to the marker.",
    Hindrance.UNCONFIRMED: "The release has been signalled, and is not yet confirmed.",
    Hindrance.ROAD_COVERED: "The car is in a tunnel or under a roof, or is about to be.",
}
_USUAL = frozenset(
    {
        *(Hindrance.NONE, Hindrance.BETTER_MOMENT, Hindrance.CLOSING),
        *(Hindrance.HOLDING, Hindrance.DESCENDING, Hindrance.UNCONFIRMED),
    }
)
