"""Reads power and speed from a CSV file."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import chain, product
from pathlib import Path

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_LOG_BYTES
from rendezvous_planner.formats.power.climb import climb_mps, seconds
from rendezvous_planner.formats.power.log import PLAUSIBLE_W, PowerLog
from rendezvous_planner.formats.tables.names import Meaning, vocabulary, words
from rendezvous_planner.formats.tables.numbers import number_and_unit, numbers
from rendezvous_planner.formats.tables.table import Columns, Table, column_number, find_header
from rendezvous_planner.formats.text import read_blocks, whole_lines
from rendezvous_planner.formats.tracks.time_columns import TIME
from rendezvous_planner.world.vectors import Array

_SPEED_UNITS = {
    **{"km h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "cm s": 0.01},
    **dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600),
    **dict.fromkeys(("ft s", "fps"), 0.3048),
}
_UNITS = {
    "power": {"kw": 1e3, "k w": 1e3, "mw": 1e-3, "m w": 1e-3},
    "voltage": {"mv": 1e-3, "m v": 1e-3},
    "current": {"ma": 1e-3, "m a": 1e-3, "ca": 1e-2, "c a": 1e-2},
    "height": {"ft": 0.3048, "feet": 0.3048, "cm": 0.01, "mm": 1e-3},
    "payload": {},
}
_OF_A_SPEED = vocabulary(f"m s ms mps gps twist linear local {' '.join(_SPEED_UNITS)}")
_OF_THE_BATTERY = vocabulary("battery batt bat total electrical pack w k kw m mw v mv a ma c ca")
_NOT_THE_AIRCRAFTS = vocabulary("wind angular max min setpoint sp cell")
_SPEED = vocabulary("speed velocity vel twist v groundspeed spd")


def _component(axis: str) -> Meaning:
    keys = vocabulary(f"{axis} v{axis.split()[0]} v{axis.split()[-1]}")
    return Meaning(keys, _SPEED | _OF_A_SPEED | {"rate"}, _NOT_THE_AIRCRAFTS)


_MEANINGS = {
    "power": Meaning(vocabulary("power watts watt pwr leistung"), _OF_THE_BATTERY | {"p"}),
    "voltage": Meaning(vocabulary("voltage volt volts vbat spannung"), _OF_THE_BATTERY),
    "current": Meaning(vocabulary("current curr amps ibat strom"), _OF_THE_BATTERY),
    "airspeed": Meaning(vocabulary("airspeed air tas"), _OF_A_SPEED | vocabulary("true speed")),
    "speed": Meaning(_SPEED - {"twist", "v"}, _OF_A_SPEED | vocabulary("ground horizontal h")),
    "vx": _component("x east e"),
    "vy": _component("y north n"),
    "vz": _component("z vertical up down climb d"),
    "height": Meaning(
        vocabulary("altitude alt height z agl amsl msl relalt elevation höhe"),
        vocabulary("position pos local relative rel baro above takeoff m ft feet cm mm"),
        _SPEED | _NOT_THE_AIRCRAFTS | vocabulary("target home rate acc accuracy error terrain"),
    ),
    "time": TIME,
    "payload": Meaning(vocabulary("payload load loaded parcel"), vocabulary("mass weight g kg")),
}
ROLES = tuple(_MEANINGS)
# What a table made for a regression calls the quantity that is to be explained.
_RESPONSE = Meaning(vocabulary("y target label response p"), vocabulary("w"))
_CLIMBS_KEPT = (
    "climbs were not left out, so the fit may be too high: no height and time, nor vertical speed,"
    " shows them; use --column height=NAME and time=NAME, or vz=NAME"
)


def read_table(path: Path, given: Mapping[str, str]) -> PowerLog:
    """`given` names the columns of some of the `ROLES`."""
    blocks = whole_lines(read_blocks(path, max_bytes=MAX_LOG_BYTES), path)
    start = next(blocks, "")
    header = find_header(start, lambda names: _is_header(names, given))
    header = header or find_header(start, lambda _: True)
    if header is None:
        raise InputError(path, "is neither a ULog nor a table with a header")
    table = Table(path, header, chain([start], blocks))
    warnings: list[str] = []
    chosen = _choose(table, given, warnings)
    heights, clocks = (_candidates(table, role, given.get(role))[:3] for role in ("height", "time"))
    columns = table.read({*chosen.values(), *heights, *clocks})
    values = {role: _values(table, columns, role, column) for role, column in chosen.items()}

    power_w = values["power"] if "power" in values else values["voltage"] * values["current"]
    if np.count_nonzero(power_w < 0) > len(power_w) / 2:
        power_w = -power_w  # ROS counts a discharge as negative.
    # In level flight, the whole velocity is the speed even where its axes tilt with the aircraft.
    parts = ("airspeed", "speed") if {"airspeed", "speed"} & set(values) else ("vx", "vy", "vz")
    speed_mps = np.sqrt(np.sum([values[role] ** 2 for role in parts if role in values], axis=0))
    if "airspeed" not in values:
        warnings.append("the log has no airspeed, so ground speed stands for it")
    elif not (speed_mps > 0).any():
        warnings.append("the airspeed is 0 throughout; if it moved, use --column speed=NAME")
    # From the height if possible, since `vz` may be along the aircraft's own tilted axis.
    for clock, height in product(clocks, heights):
        guesses: list[str] = []
        time_s = seconds(columns.cells(clock), header.names[clock], path, guesses)
        if (climb := climb_mps(_values(table, columns, "height", height), time_s)) is not None:
            chosen.update(height=height, time=clock)
            warnings += guesses
            break
    else:
        climb = values.get("vz", np.zeros(len(power_w)))
        warnings += [] if (np.abs(climb) > 0).any() else [_CLIMBS_KEPT]
    how = {role: header.names[column] for role, column in chosen.items()}
    return PowerLog(path, power_w, speed_mps, climb, values.get("payload"), how, tuple(warnings))


def _is_header(names: Sequence[str], given: Mapping[str, str]) -> bool:
    known = sum(
        bool(set(_fitting(role, names)) & set(_MEANINGS[role].exact(names))) for role in ROLES
    )
    return known + sum(name in names for name in given.values()) >= 2


def _fitting(role: str, names: Sequence[str]) -> list[int]:
    fitting = _MEANINGS[role].exact(names)
    if role in ("height", "time"):  # Each is tried in turn. A `z` or a `t` may be of anything.
        loose = [c for c in _MEANINGS[role].ranked(names) if not {"z", "t"} & set(words(names[c]))]
        return list(dict.fromkeys(fitting + loose))
    if role not in ("vx", "vy", "vz"):
        return fitting
    # A bare x is a position.
    moving = _SPEED | vocabulary("vx vy vz ve vn vd climb")
    return [column for column in fitting if moving & set(words(names[column]))]


def _choose(table: Table, given: Mapping[str, str], warnings: list[str]) -> dict[str, int]:
    """The first set of columns that gives power, and the first that gives speed."""
    found = {role: _candidates(table, role, given.get(role)) for role in ROLES}
    power = _first_complete([("power",), ("voltage", "current")], found, given)
    speed = _first_complete([("airspeed",), ("vx", "vy"), ("speed",)], found, given)
    if not power and (response := _response_column(table)) is not None:
        power, found["power"] = ("power",), [response]
        warnings.append(f"column {table.header.label(response)} is taken to be power in watts")
    for roles, role, other in (
        (power, "power", "voltage and current"),
        (speed, "speed", "vx and vy"),
    ):
        if not roles:
            cause = f"no column of {role}, or of {other}, is known among {table.header.listing()}"
            raise InputError(table.source, f"{cause}; use --column {role}=NAME")
    used = [role for role in (*power, *speed, "vz", "payload") if found[role]]
    for role in used:
        if len(found[role]) > 1:
            labels = " and ".join(map(table.header.label, found[role]))
            raise InputError(
                table.source, f"the columns {labels} both fit; use --column {role}=NAME"
            )
    return {role: found[role][0] for role in used}


def _candidates(table: Table, role: str, wanted: str | None) -> list[int]:
    if wanted is None:
        return [c for c in _fitting(role, table.header.names) if table.sample_of(c)]
    column = column_number(table.header, wanted)
    if column is None:
        raise InputError(table.source, f"has no column {wanted!r}, only {table.header.listing()}")
    return [column]


def _first_complete(
    options: list[tuple[str, ...]], found: Mapping[str, list[int]], given: Mapping[str, str]
) -> tuple[str, ...]:
    complete = [roles for roles in options if all(found[role] for role in roles)]
    return max(complete, key=lambda roles: any(role in given for role in roles), default=())


def _response_column(table: Table) -> int | None:
    names = table.header.names
    columns = _RESPONSE.exact(names)
    if len(columns) != 1 or ("x",) in map(words, names):
        return None
    values = numbers(table.sample_of(columns[0]))
    is_plausible = (values > PLAUSIBLE_W[0]) & (values < PLAUSIBLE_W[1])
    return columns[0] if 2 * np.count_nonzero(is_plausible) > len(values) else None


def _values(table: Table, columns: Columns, role: str, column: int) -> Array:
    """In SI units, by the unit in the column's name or in its cells."""
    cells = columns.cells(column)
    if role == "payload":
        cells = [
            {"true": "1", "yes": "1", "false": "0", "no": "0"}.get(c.strip().lower(), c)
            for c in cells
        ]
    in_cells = "".join(number_and_unit(cell)[1] for cell in table.sample_of(column)[-1:])
    text = f" {' '.join(words(f'{table.header.names[column]} {in_cells}'))} "
    scales = (
        scale for unit, scale in _UNITS.get(role, _SPEED_UNITS).items() if f" {unit} " in text
    )
    values = numbers(cells)
    garbled = [row for row in np.flatnonzero(np.isnan(values)) if re.search(r"\d", cells[row])]
    # So many are a way of writing numbers, and leaving them out would bias the fit.
    if len(garbled) > max(2, 0.05 * len(cells)) and role != "height":
        cause = f"{cells[garbled[0]][:60]!r} in column {table.header.label(column)} is not a number"
        raise InputError(table.source, cause, f"line {columns.lines[garbled[0]]}")
    return values * next(scales, 1.0)
