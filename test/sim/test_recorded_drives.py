"""The headline figures, on the recorded Chicago drives."""

from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.formats.drives import load_drives
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.references import ending, lead_pursuit
from rendezvous_planner.studies.tally import Tally


def scenarios(data, name, overrides=None):
    mission = load_mission(data / "roosevelt" / name, overrides)
    return Scenario.many(mission, load_drives(data / "roosevelt" / "drives", mission), seed=0)


def tally(each_scenario):
    flown = ((each.mission, fly(each)) for each in each_scenario)
    return Tally([ending(mission, r.outcome, r.trace[-1].energy_j) for mission, r in flown])


def test_a_tight_battery_delivers_more_than_lead_pursuit_and_keeps_the_reserve(data):
    tight = scenarios(data, "tight.yaml")
    ours = tally(tight)
    pursuit = Tally([lead_pursuit(each, keep_reserve=True) for each in tight])
    assert ours.share(Outcome.DELIVERED) >= 0.75
    assert ours.count(Outcome.DELIVERED) > pursuit.count(Outcome.DELIVERED)
    assert ours.count(Outcome.STRANDED) == 0
    assert ours.below_reserve <= 0.1 * len(tight)


def test_an_ample_battery_delivers_and_waiting_costs_no_more(data):
    now, waiting = (
        tally(scenarios(data, "ample.yaml", {"uas.launch": launch})[::3])
        for launch in ("now", "when_best")
    )
    assert min(now.share(Outcome.DELIVERED), waiting.share(Outcome.DELIVERED)) >= 0.95
    assert now.count(Outcome.STRANDED) == waiting.count(Outcome.STRANDED) == 0
    # To the millijoule, as reported: the same flight begun on the ground rounds differently.
    assert round(waiting.energy_per_parcel_j, 3) <= round(now.energy_per_parcel_j, 3)
