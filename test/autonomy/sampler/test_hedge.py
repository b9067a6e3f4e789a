from support.driving import drive
from support.missions import small

from rendezvous_planner.autonomy.sampler.target import CarChoice
from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.world.settings.planning import SamplerSettings

FORK = {
    name: [[0, 1200], [0, 700], [east_m, 700], [4 * east_m, 700]]
    for name, east_m in (("left", -700), ("right", 700))
}


def deliveries(strategy):
    mission = small(
        routes=[{"name": name, "points": points} for name, points in FORK.items()],
        sampler__strategy=strategy,
        wind_uncertainty_mps=0,
        uas__gauge_uncertainty=0,
        uas__energy_j=86_000,
    )
    flown = (fly(Scenario.of(mission, drive(*each, speed_mps=12), 0)) for each in FORK.values())
    return sum(each.outcome is Outcome.DELIVERED for each in flown)


def test_a_hedge_serves_both_branches_of_a_fork_where_one_target_serves_one():
    assert (deliveries("hedged"), deliveries("best_first")) == (2, 1)


def test_the_car_changes_only_for_a_real_and_lasting_gain():
    choice = CarChoice(SamplerSettings())
    assert choice.update(0, {"a": 100, "b": 90}) == "a"
    assert {choice.update(t, {"a": 100, "b": 104}) for t in range(1, 20)} == {"a"}
    assert [choice.update(t, {"a": 100, "b": 110}) for t in (20, 21, 22)] == ["a", "a", "b"]
    assert [choice.update(t, {"a": 0.5, "b": 0}) for t in (23, 24, 25)] == ["b", "b", "a"]
