import math

import pytest
from pymavlink.dialects.v20 import common as mavlink
from support.autopilot_bench import Bench

from rendezvous_planner.links.px4.battery import BatteryGauge


def report(percent, *, pack=0, used_mah=-1, used_hj=-1, current_ca=-1, cells_mv=(20_000,)):
    cells = [*cells_mv, *[65_535] * (10 - len(cells_mv))]
    return mavlink.MAVLink_battery_status_message(
        pack, 1, 1, 32_767, cells, current_ca, used_mah, used_hj, percent
    )


def test_sitls_battery_reads_as_whole_percent_with_an_unknown_current():
    charges = [each.charge for each in Bench().cruise().run(30).reports if each.charge]
    assert (charges[0].share, charges[-1].share) == (1.0, 0.5)
    assert all(math.isnan(each.current_a) for each in charges)
    assert charges[0].voltage_v == 15.36


@pytest.mark.parametrize("percent", [-1, 101, 127])
def test_an_unknown_level_is_never_read_as_a_number(percent):
    gauge = BatteryGauge(1e5)
    assert math.isnan(gauge.read(report(percent)).share)
    assert gauge.read(report(60)).share == 0.6
    assert math.isnan(gauge.read(report(percent)).share)


def test_cells_add_up_and_no_cells_is_unknown():
    gauge = BatteryGauge(1e5)
    charge = gauge.read(report(60, cells_mv=(4000,) * 6, current_ca=1250))
    assert (charge.voltage_v, charge.current_a) == (24.0, 12.5)
    assert math.isnan(gauge.read(report(60, cells_mv=())).voltage_v)


@pytest.mark.parametrize(("counter", "unit_j"), [("used_mah", 72.0), ("used_hj", 100.0)])
def test_measured_consumption_fills_in_between_the_steps(counter, unit_j):
    full_j, gauge, errors = 1e6, BatteryGauge(1e6), []
    for count in range(0, 600, 7):
        true = 0.803 - count * unit_j / full_j
        errors.append(abs(gauge.read(report(round(100 * true), **{counter: count})).share - true))
    assert max(errors[30:]) < 0.001  # whole percent alone is up to 0.005 off


def test_a_wrong_consumption_cannot_drag_the_level_from_the_autopilots():
    gauge = BatteryGauge(1e5)
    gauge.read(report(80, used_mah=1))
    assert gauge.read(report(80, used_mah=5000)).share == pytest.approx(0.795)
    assert gauge.read(report(30, used_mah=5000)).share == pytest.approx(0.305)


def test_the_emptiest_battery_counts_and_an_empty_bay_does_not():
    gauge = BatteryGauge(1e5)
    gauge.read(report(40, pack=0))
    assert gauge.read(report(-1, pack=2)).share == 0.4
    assert gauge.read(report(90, pack=1)).share == 0.4
    assert math.isnan(gauge.read(report(-1, pack=0)).share)
