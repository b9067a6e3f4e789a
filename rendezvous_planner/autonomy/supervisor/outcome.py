"""Names the end of a flight from where and how the aircraft came to rest."""

from __future__ import annotations

from rendezvous_planner.autonomy.costs.homing import all_sites_m
from rendezvous_planner.autonomy.states import Outcome, Reason
from rendezvous_planner.autonomy.values import UasState
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.vectors import Array, length, lengths

_DRIFT_M = 3.0  # allowed between the start of a descent and touchdown
_LANDING_SPEED_MPS = 1.5


def has_arrived(mission: Mission, uas: UasState, site_m: Array) -> bool:
    """Near and slow enough to begin the descent."""
    over_site = length(site_m - uas.position_m) <= mission.settings.sites.radius_m
    return over_site and length(uas.velocity_mps) <= _LANDING_SPEED_MPS


def intended_outcome(*, loaded: bool, committed: bool) -> Outcome:
    """What it will be if the aircraft reaches a site."""
    if not loaded:
        return Outcome.DELIVERED
    return Outcome.MISSED if committed else Outcome.ABORTED


def why_stranded(mission: Mission, position_m: Array, energy_j: float) -> Reason:
    """For an aircraft that has flown and is now down. NONE if it is safely at a site."""
    if energy_j <= 0:
        return Reason.OUT_OF_ENERGY
    nearest_m = lengths(all_sites_m(mission) - position_m).min()
    at_site = nearest_m <= mission.settings.sites.radius_m + _DRIFT_M
    return Reason.NONE if at_site else Reason.DOWN_OFF_SITE
