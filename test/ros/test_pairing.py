import pytest

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.formats.messages.pairing import FixPairing
from rendezvous_planner.world.vectors import vector


def fix_at(time_s):
    return Fix(time_s, 48.0, 11.0)


@pytest.fixture
def pairing():
    """One that has heard a velocity at 0.9 s."""
    pairing = FixPairing()
    pairing.add_velocity(0.9, vector(9, 0))
    return pairing


def test_a_velocity_that_comes_first_is_used_at_once(pairing):
    assert pairing.add_velocity(1.0, vector(10, 0)) == []
    (fix,) = pairing.add_fix(fix_at(1.0))
    assert fix.velocity_mps[0] == 10


def test_a_fix_waits_for_a_velocity_that_comes_second(pairing):
    assert pairing.add_fix(fix_at(1.0)) == []
    (fix,) = pairing.add_velocity(1.002, vector(10, 0))
    assert fix.velocity_mps[0] == 10
    assert not pairing.is_waiting


def test_a_fix_whose_velocity_is_lost_goes_without_rather_than_with_an_old_one(pairing):
    pairing.add_fix(fix_at(1.0))
    (first,) = pairing.add_fix(fix_at(1.1))
    (second,) = pairing.flush()
    assert (first.time_s, first.velocity_mps, second.velocity_mps) == (1.0, None, None)


def test_no_fix_waits_for_velocities_that_never_came_or_have_stopped(pairing):
    assert len(FixPairing().add_fix(fix_at(1.0))) == 1
    assert len(pairing.add_fix(fix_at(10.0))) == 1
