"""Which autopilot on the link is the aircraft's."""

from support.autopilot import Autopilot
from support.autopilot_bench import Bench
from support.autopilot_mavlink import MavlinkAutopilot


def hear_another(bench, system=2, component=1):
    """Four seconds of another aircraft, at once."""
    other = MavlinkAutopilot(Autopilot((30, 30)), bench.mission.frame, system, component)
    bench.wire.down.append(b"".join(other.step() for _ in range(200)))


def test_a_second_aircraft_is_not_listened_to_and_forbids_arming_while_it_is_heard():
    bench = Bench().run(7)
    hear_another(bench)
    assert "(1, 2): set autopilot.system_id" in bench.run(0.1).state.not_ready
    assert max(report.uas.position_m[0] for report in bench.reports if report.uas) < 1
    assert bench.run(3).state.not_ready == ""


def test_a_stray_that_was_heard_first_is_forgotten():
    bench = Bench()
    hear_another(bench)
    assert bench.run(3).cruise().craft.position_m[0] > 20


def test_it_flies_the_autopilot_that_it_is_told_to_among_others():
    bench = Bench({"autopilot.system_id": 7, "autopilot.component_id": 2})
    bench.px4 = MavlinkAutopilot(bench.craft, bench.mission.frame, system=7, component=2)
    for _ in range(3):
        hear_another(bench, system=1, component=2)
        hear_another(bench, system=7, component=1)
        bench.run(2)
    assert bench.state.not_ready == ""
    assert bench.cruise().craft.airborne


def test_in_flight_no_other_aircraft_takes_the_place_of_a_silent_one():
    bench = Bench().cruise().cut_link(4)
    hear_another(bench)
    bench.cut_link(0.5).run_until(lambda: not bench.craft.airborne)
    assert bench.craft.position_m[0] < 2
