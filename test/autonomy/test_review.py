import pytest
from support.missions import small

from rendezvous_planner.autonomy.costs.floor import Floor
from rendezvous_planner.autonomy.review import contradictions


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"driver__position_noise_m": 4}, "handover.radius_m is 5, and 11 would do"),
        ({"handover__hold_s": 400}, "handover.patience_s"),
        ({"handover__release_delay_s": 2, "handover__confirm_timeout_s": 1}, "confirm_timeout_s"),
        ({"supervisor__min_height_m": 20}, "min_height_m"),
        ({"handover__sensor": "marker", "handover__height_m": 12}, "handover.height_m"),
        ({"handover__sensor": "marker", "autopilot__height_m": 30}, "camera.range_m"),
    ],
)
def test_each_contradiction_names_its_setting(changes, named):
    assert not list(contradictions(small().settings))
    (found,) = contradictions(small(**changes).settings)
    assert named in found


def floor_j(**changes):
    return Floor.of(small(**changes).settings).energy_j


def test_the_floor_is_half_the_reserve_or_as_stated_unless_it_must_be_raised():
    assert floor_j(uas__reserve_j=40_000) == 20_000
    assert floor_j(uas__floor_j=30_000) == 30_000
    # 3 s of flying on and 3 s back at 567.5 W, 4 s of hovering at 500 W, and 5% of the battery.
    assert floor_j(uas__floor_j=0) == pytest.approx(3405 + 2000 + 5000)
    assert floor_j(autopilot__hold_s=14) == floor_j() + 5000
    assert floor_j(uas__gauge_uncertainty=0.1) == floor_j() + 5000
