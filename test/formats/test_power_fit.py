import json
import struct

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from rendezvous_planner.cli.main import build_app
from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.power.fit import fit_log
from rendezvous_planner.world.settings.aircraft import PowerSettings

SPEEDS_MPS = np.linspace(0, 14, 60)
POWERS_W = 400 + 0.5 * SPEEDS_MPS**2


def write_csv(path, header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns), strict=True))
    path.write_text("\n".join([header, *rows]))
    return path


def write_ulog(path, **topics):
    """Each topic maps its fields to their values, at ten samples a second."""

    def record(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    data = b"ULog\x01\x12\x35\x01" + bytes(8)
    for name, fields in topics.items():
        layout = "".join(f"float {field};" for field in fields)
        data += record(b"F", f"{name}:uint64_t timestamp;{layout}".encode())
    for key, (name, fields) in enumerate(topics.items()):
        data += record(b"A", struct.pack("<BH", 0, key) + name.encode())
        for index, row in enumerate(zip(*np.broadcast_arrays(*fields.values()), strict=True)):
            data += record(b"D", struct.pack(f"<HQ{len(row)}f", key, 100_000 * (index + 1), *row))
    path.write_bytes(data)
    return path


def command(*arguments):
    arguments = ["fit-power", *map(str, arguments)]
    return CliRunner().invoke(build_app(), arguments, catch_exceptions=False).stdout


def curve_of(path, **columns):
    (curve,) = fit_log(path, columns).curves
    return curve.hover_w, curve.drag


@settings(max_examples=20)
@given(hover_w=st.floats(200, 3000), drag=st.floats(-0.3, 1.5))
def test_a_known_curve_is_found_and_drag_is_never_negative(tmp_path_factory, hover_w, drag):
    power_w = hover_w + drag * SPEEDS_MPS**2
    path = write_csv(tmp_path_factory.getbasetemp() / "log", "speed,power", SPEEDS_MPS, power_w)
    expected = (hover_w, drag) if drag > 0 else (power_w.mean(), 0)
    assert curve_of(path) == pytest.approx(expected, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Speed (km/h),Power [kW]", (3.6 * SPEEDS_MPS, POWERS_W / 1000)),
        ("airspeed,ground speed,power_w", (SPEEDS_MPS, 3, POWERS_W)),
        (
            "vx,vy,battery_voltage,battery_current",
            (0.6 * SPEEDS_MPS, -0.8 * SPEEDS_MPS, 20, POWERS_W / 20),
        ),
        ("speed_mps,voltage_mV,current_mA", (SPEEDS_MPS, 20_000, -50 * POWERS_W)),
    ],
)
def test_columns_and_units_are_recognised(tmp_path, header, columns):
    assert curve_of(write_csv(tmp_path / "log", header, *columns)) == pytest.approx((400, 0.5))


def test_the_ground_climbs_and_bad_cells_are_left_out_and_counted(tmp_path):
    path = write_csv(tmp_path / "log", "speed,power,vz", SPEEDS_MPS, POWERS_W, 0)
    path.write_text(path.read_text() + "\n0,15,0" * 300 + "\n0,700,3" * 20 + "\n5,n/a,0")
    assert curve_of(path) == pytest.approx((400, 0.5))
    dropped = {"unreadable": 1, "on the ground": 300, "climbing or descending": 20}
    assert fit_log(path, {}).dropped == dropped


def test_an_unknown_column_is_asked_for(tmp_path):
    path = write_csv(tmp_path / "log", "speed,draw", SPEEDS_MPS, POWERS_W)
    with pytest.raises(InputError, match="among speed, draw; use --column power=NAME"):
        curve_of(path)
    assert "hover_w: 400, drag: 0.5" in command(path, "--column", "power=draw")


def test_numbers_in_an_unknown_form_are_refused_and_not_left_out(tmp_path):
    vx = [f"({speed:.1f})" if index % 4 == 1 else speed for index, speed in enumerate(SPEEDS_MPS)]
    with pytest.raises(InputError, match=r'line 3: .*0\.2.* in column "vx" is not a number'):
        curve_of(write_csv(tmp_path / "log", "vx,vy,power", vx, 0, POWERS_W))


def test_a_hover_says_nothing_of_drag(tmp_path):
    (curve,) = fit_log(
        write_csv(tmp_path / "log", "speed,power", SPEEDS_MPS / 50, POWERS_W), {}
    ).curves
    assert (curve.drag, curve.hover_w) == (0, pytest.approx(POWERS_W.mean(), abs=0.1))
    assert "too alike" in curve.caveat


def test_two_logs_give_a_block_that_the_mission_takes(tmp_path):
    loaded = write_csv(tmp_path / "loaded", "speed,power", SPEEDS_MPS, POWERS_W + 100)
    empty = write_csv(tmp_path / "empty", "speed,power", SPEEDS_MPS, POWERS_W)
    power = PowerSettings(**yaml.safe_load(command(loaded, "--empty", empty))["power"])
    assert (power.loaded.hover_w, power.empty.hover_w) == (500, 400)
    assert "--empty" in command(loaded)


def test_a_ulog_is_fitted_to_airspeed_and_only_in_flight(tmp_path):
    landed = np.arange(60) < 5
    path = write_ulog(
        tmp_path / "log",
        battery_status={"voltage_v": 20, "current_a": np.where(landed, 12, POWERS_W / 20)},
        vehicle_local_position={"vx": SPEEDS_MPS + 3, "vy": -2, "vz": 0},
        vehicle_land_detected={"landed": landed},
        wind={"windspeed_north": [3, 3], "windspeed_east": -2},
    )
    assert curve_of(path) == pytest.approx((400, 0.5))
    path.write_bytes(path.read_bytes()[:12])
    with pytest.raises(InputError, match="damaged ULog"):
        curve_of(path)


def test_a_ulog_with_no_current_says_so(tmp_path):
    path = write_ulog(
        tmp_path / "log",
        battery_status={"voltage_v": 16, "current_a": -np.ones(60)},
        vehicle_local_position={"vx": SPEEDS_MPS, "vy": 0, "vz": 0},
    )
    with pytest.raises(InputError, match="current is unknown"):
        curve_of(path)


@pytest.mark.parametrize(("options", "loaded_w"), [((), 540), (("--payload", 250), 491)])
def test_the_matrice_is_within_5_percent_of_its_measured_means(data, options, loaded_w):
    power = json.loads(command(data / "power/m100_cruise.csv", "--json", *options))["power"]
    for name, mean_w in (("loaded", loaded_w), ("empty", 448)):
        for speed_mps in (0, 4, 8, 12):
            fitted_w = power[name]["hover_w"] + power[name]["drag"] * speed_mps**2
            assert fitted_w == pytest.approx(mean_w, rel=0.05)


@pytest.mark.parametrize("scale", [1e-3, 1e3, 1e5])
def test_power_in_an_unstated_unit_is_refused(tmp_path, scale):
    with pytest.raises(InputError, match=r"no drone flies on .* put the unit in the column's name"):
        curve_of(write_csv(tmp_path / "log", "speed,power", SPEEDS_MPS, POWERS_W * scale))


def test_mavlinks_units_are_understood_once_named(tmp_path):
    header = "speed,voltage_battery_mV,current_battery_cA"
    path = write_csv(tmp_path / "log", header, SPEEDS_MPS, 20_000, POWERS_W * 5)
    assert curve_of(path) == pytest.approx((400, 0.5))


def test_an_airspeed_that_was_never_measured_is_pointed_out(tmp_path):
    path = write_csv(tmp_path / "log", "airspeed,groundspeed,power", 0, SPEEDS_MPS, POWERS_W)
    assert "use --column speed=NAME" in command(path)
    assert curve_of(path, speed="groundspeed") == pytest.approx((400, 0.5))


TIMES_S = np.arange(600) / 2
IS_CLIMBING = TIMES_S % 100 >= 70
HEIGHTS_M = 30 + np.cumsum(1.5 * IS_CLIMBING)
STAMPS = np.datetime64("2026-03-17T09:00") + (1000 * TIMES_S).astype("timedelta64[ms]")


def fit_climbs(folder, header, *columns):
    speeds_mps = np.tile(SPEEDS_MPS, 10)
    power_w = 400 + 0.5 * speeds_mps**2 + 250 * IS_CLIMBING
    return fit_log(
        write_csv(folder / "log", f"speed,power,{header}", speeds_mps, power_w, *columns), {}
    )


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("time,altitude", (TIMES_S, HEIGHTS_M)),
        ("timestamp,altitude", (TIMES_S, HEIGHTS_M)),
        ("time,relative_alt", (TIMES_S, HEIGHTS_M)),
        ("time,altitude", (STAMPS, HEIGHTS_M)),
        ("time,altitude", (1000 * TIMES_S, HEIGHTS_M)),
        ("TimeUS,alt_mm", (1e6 * TIMES_S, 1000 * HEIGHTS_M)),
        ("time_boot_ms,altitude,gps_alt", (1000 * TIMES_S, 0, HEIGHTS_M)),
        ("time,altitude", (TIMES_S // 1, HEIGHTS_M)),
        ("time,altitude", (TIMES_S, np.where(TIMES_S % 1, np.nan, HEIGHTS_M))),
        ("climb_rate", (3 * IS_CLIMBING,)),
    ],
)
def test_climbs_are_left_out_however_the_log_shows_them(tmp_path, header, columns):
    fit = fit_climbs(tmp_path, header, *columns)
    assert (fit.curves[0].hover_w, fit.curves[0].drag) == (400, 0.5)
    assert fit.curves[0].samples > 400
    assert not any("climbs" in warning for warning in fit.warnings)


def test_rows_five_milliseconds_apart_are_not_taken_for_five_seconds(tmp_path):
    time_ms = 5 * np.arange(6000)
    is_climbing = time_ms >= 20_000
    speeds_mps = np.tile(SPEEDS_MPS, 100)
    power_w = 400 + 0.5 * speeds_mps**2 + 250 * is_climbing
    columns = speeds_mps, power_w, time_ms, np.cumsum(0.015 * is_climbing)
    path = write_csv(tmp_path / "log", "speed,power,time,altitude", *columns)
    assert curve_of(path) == pytest.approx((400, 0.5))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("time,h", (TIMES_S, HEIGHTS_M)),
        ("n,altitude", (TIMES_S, HEIGHTS_M)),
        ("time,altitude", (TIMES_S, 1000 * HEIGHTS_M)),
        ("time,altitude,vz", (TIMES_S, 0, 0)),
    ],
)
def test_a_fit_that_could_not_tell_climbs_says_so(tmp_path, header, columns):
    fit = fit_climbs(tmp_path, header, *columns)
    assert any("climbs were not left out" in warning for warning in fit.warnings)
    assert "height" not in fit.how
