"""The steps of one flight, as the bridge takes them."""

from enum import Enum, auto

from rendezvous_planner.links.px4.link import Request


class Step(Enum):
    STANDBY = auto()
    PRIMING = auto()  # streaming on the ground, then asking for Offboard
    ARMING = auto()
    CLIMBING = auto()
    CRUISING = auto()
    SETTLING = auto()  # coming to rest over the site
    LAND_DUE = auto()  # to be asked for as soon as a heartbeat allows
    LANDING = auto()  # in PX4's Land
    RETURN_DUE = auto()
    DISARMING = auto()  # after a take-off that was given up
    RELEASED = auto()  # for good


BEFORE_ARMING = (Step.PRIMING, Step.ARMING)
STEERING = (Step.CLIMBING, Step.CRUISING, Step.SETTLING)
DUE = {Step.LAND_DUE: Request.LAND, Step.RETURN_DUE: Request.RETURN}
STREAMING = (*BEFORE_ARMING, *STEERING, *DUE)
DESCENDING = (Step.SETTLING, Step.LAND_DUE, Step.LANDING)
