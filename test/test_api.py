import pytest
from support.missions import small

from rendezvous_planner import InputError, evaluate, simulate


@pytest.mark.parametrize("function", [simulate, evaluate])
def test_a_name_is_not_a_mission(function):
    with pytest.raises(InputError, match="mission: should be from load_mission, but is 'paper'"):
        function("paper")


@pytest.mark.parametrize("count", [-1, None, 1.5])
def test_seeds_and_trials_are_whole_numbers(count):
    with pytest.raises(InputError, match="simulate: seed: should be a whole number"):
        simulate(small(), seed=count)
    with pytest.raises(InputError, match="evaluate: trials: should be a whole number"):
        evaluate(small(), trials=count)
