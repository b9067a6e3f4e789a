import math

import pytest
from pymavlink.dialects.v20 import common as mavlink
from support.autopilot_bench import Bench

from rendezvous_planner.links.px4.battery import BatteryGauge


def report(percent, *, pack=0, use=1, used_mah=-1, used_hj=-1, current_ca=-1, cells_mv=(20_000,)):
    cells = [*cells_mv, *[65_535] * (10 - len(cells_mv))]
    return mavlink.MAVLink_battery_status_message(
        pack, use, 1, 32_767, cells, current_ca, used_mah, used_hj, percent
    )


class Gauge(BatteryGauge):
    def __init__(self, full_j, numbers=None):
        super().__init__(full_j, 6.0, numbers)

    def read(self, packet, now_s=0.0, *, airborne=False):
        return super().read(packet, now_s, airborne=airborne)


def test_sitls_battery_reads_as_whole_percent_with_an_unknown_current():
    charges = [each.charge for each in Bench().cruise().run(30).reports if each.charge]
    assert (charges[0].share, charges[-1].share) == (1.0, 0.5)
    assert all(math.isnan(each.current_a) for each in charges)
    assert charges[0].voltage_v == 15.36


@pytest.mark.parametrize("percent", [-1, 101, 127])
def test_an_unknown_level_is_never_read_as_a_number(percent):
    gauge = Gauge(1e5)
    assert math.isnan(gauge.read(report(percent)).share)
    assert gauge.read(report(60)).share == 0.6
    assert math.isnan(gauge.read(report(percent)).share)


def test_cells_add_up_and_no_cells_is_unknown():
    gauge = Gauge(1e5)
    charge = gauge.read(report(60, cells_mv=(4000,) * 6, current_ca=1250))
    assert (charge.voltage_v, charge.current_a) == (24.0, 12.5)
    assert math.isnan(gauge.read(report(60, cells_mv=())).voltage_v)


@pytest.mark.parametrize(("counter", "unit_j"), [("used_mah", 72.0), ("used_hj", 100.0)])
def test_measured_consumption_fills_in_between_the_steps(counter, unit_j):
    full_j, gauge, errors = 1e6, Gauge(1e6), []
    for count in range(0, 600, 7):
        true = 0.803 - count * unit_j / full_j
        errors.append(abs(gauge.read(report(round(100 * true), **{counter: count})).share - true))
    assert max(errors[30:]) < 0.001  # whole percent alone is up to 0.005 off


def test_a_wrong_consumption_cannot_drag_the_level_from_the_autopilots():
    gauge = Gauge(1e5)
    gauge.read(report(80, used_mah=1))
    assert gauge.read(report(80, used_mah=5000)).share == pytest.approx(0.795)
    assert gauge.read(report(30, used_mah=5000)).share == pytest.approx(0.305)


def test_the_emptiest_battery_counts_and_an_empty_bay_does_not():
    gauge = Gauge(1e5)
    gauge.read(report(40, pack=0))
    assert gauge.read(report(-1, pack=2)) is None
    charge = gauge.read(report(90, pack=1, cells_mv=(25_000,)))
    assert (charge.share, charge.voltage_v) == (0.4, 20)


def test_a_battery_unplugged_on_the_ground_drops_out():
    bench = Bench()
    bench.px4.other_batteries = {1: 30}
    assert bench.run(4).bridge.telemetry.charge.share == 0.3
    bench.px4.other_batteries = {1: -1}
    assert bench.run(2).bridge.telemetry.charge.share == 1.0


def test_a_silent_battery_expires():
    gauge = Gauge(1e5)
    gauge.read(report(30, pack=1))
    assert gauge.read(report(90), 5.0).share == 0.3
    assert gauge.read(report(90), 7.0).share == 0.9
    assert math.isnan(gauge.read(report(-1, pack=1), 14.0).share)


@pytest.mark.parametrize("afterwards", [{}, {1: -1}])
def test_losing_the_emptiest_battery_in_flight_adds_no_energy_and_is_reported(afterwards):
    bench = Bench()
    bench.px4.other_batteries = {1: 40}
    bench.cruise().px4.other_batteries = afterwards
    shares = [each.charge.share for each in bench.run(12).reports if each.charge][2:]
    assert max(shares) == pytest.approx(0.4)
    assert 0.15 < shares[-1] < 0.35  # it falls with the other
    assert bench.reports[-1].troubles == ("battery 2 is lost",)


def test_a_payloads_battery_does_not_count():
    marked, unnamed = Gauge(1e5), Gauge(1e5, numbers=[1])
    assert marked.read(report(10, pack=1, use=mavlink.MAV_BATTERY_FUNCTION_PAYLOAD)) is None
    assert unnamed.read(report(10, pack=1)) is None
    assert marked.read(report(90)).share == unnamed.read(report(90)).share == 0.9


def test_without_a_named_battery_the_level_is_unknown():
    bench = Bench({"autopilot.batteries": [1, 2]})
    assert math.isnan(bench.run(3).bridge.telemetry.charge.share)
    bench.px4.other_batteries = {1: 70, 2: 5}
    assert bench.run(2).bridge.telemetry.charge.share == 0.7
