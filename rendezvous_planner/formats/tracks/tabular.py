"""Reads a track from a table: CSV and its relatives."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tables.names import words
from rendezvous_planner.formats.tables.table import Columns, Header, Table
from rendezvous_planner.formats.tracks.angles import angles, in_degrees
from rendezvous_planner.formats.tracks.columns import LON, TrackColumns, choose_columns
from rendezvous_planner.formats.tracks.fixes import NO_FIX, Fixes, Mask, Reading
from rendezvous_planner.formats.tracks.quality import QualityColumns
from rendezvous_planner.formats.tracks.time_columns import (
    choose_time_columns,
    join_split_times,
    read_times,
)
from rendezvous_planner.formats.tracks.vehicles import Rows, Vehicles
from rendezvous_planner.world.vectors import Array

_WHOLE = re.compile(r" *-?\d{1,3}")
_PAIR = re.compile(r"([-+]?\d{1,3}\.\d+[ °]*[NSEW]?)[ ,;/]+([-+]?\d{1,3}\.\d+[ °]*[NSEW]?)")


def read_table(header: Header, blocks: Iterable[str], reading: Reading) -> list[Fixes]:
    table = Table(reading.path, header, blocks)
    join_split_times(table)
    chosen, times = choose_columns(table, reading), choose_time_columns(table, reading)
    _check_widths(table, chosen, reading)
    quality = QualityColumns.of(header)
    needed = {*chosen.indices(), *times.indices(), *quality.indices()}
    vehicles = Vehicles(table, needed, reading)
    columns = table.read(needed | vehicles.indices())
    reading.how.update(format="table", separator=header.separator)
    reading.how.update(latitude=header.names[chosen.lat], longitude=header.names[chosen.lon])

    unfixed = quality.unfixed(columns, chosen.lat)
    lat, lon = _positions(table, columns, chosen, unfixed, reading)
    faults = [("row cut short", _cut_short(columns, max(needed))), (NO_FIX, unfixed)]
    faults += quality.coarse(columns, Fixes(lat, lat, lon))
    is_sound = ~np.any([unwanted for _, unwanted in faults], axis=0)

    def longest_drive() -> Rows:
        rows = max(vehicles.drives(columns), key=len)
        return rows[is_sound[rows]]

    # Vehicles may take turns in the rows, which would spoil the speed that shows the time's unit;
    # or follow one another, which shows only once the times are known.
    vehicles.unmask(columns, Fixes(lat, lat, lon), longest_drive())
    rows = longest_drive()
    own_lat = np.full(len(lat), np.nan)
    own_lat[rows] = lat[rows]
    fixes = Fixes(read_times(table, columns, times, (own_lat, lon), reading), lat, lon)
    if problem := _mostly_unread(fixes.time_s[~unfixed], columns, times.time, unfixed):
        cause = f"{problem[1]!r} in column {header.label(times.time)} is not understood as a time"
        raise reading.ambiguous(cause, "time_format", "PATTERN", problem[0])
    if (np.diff(fixes.time_s[rows]) < 0).any():
        vehicles.unmask(columns, fixes, rows[np.argsort(fixes.time_s[rows], kind="stable")])
    vehicles.refuse_doubt(columns)

    def drive(rows: Rows) -> Fixes:
        for reason, unwanted in faults:
            reading.drop(reason, int(np.count_nonzero(unwanted[rows])))
            rows = rows[~unwanted[rows]]
        if times.in_order_of_arrival:
            rows = rows[np.argsort(fixes.time_s[rows], kind="stable")]
        return fixes[rows]

    drives = vehicles.drives(columns)
    if len(drives) > 1:
        reading.how["vehicles"] = str(len(drives))
    return [drive(rows) for rows in drives]


def _check_widths(table: Table, chosen: TrackColumns, reading: Reading) -> None:
    """More cells than names are harmless only if the extra ones come last."""
    wider = table.overfull_sample()
    if not wider:
        return
    line, row = wider[0]
    counts = f"has {len(row)} cells under {len(table.header.names)} names"
    if [row[0].strip() for _, row in wider[:3]] in (["0", "1", "2"], ["1", "2", "3"]):
        cause = "if the first column numbers the rows, give it a name"
    elif table.header.separator == "comma" and all("." not in row[chosen.lat] for _, row in wider):
        cause = "if the commas are also decimal marks, save it with semicolons"
    elif any(all(_WHOLE.fullmatch(row[c]) for _, row in wider) for c in (chosen.lat, chosen.lon)):
        cause = "the columns are shifted, so give each cell a name, or quote those that are one"
    else:
        reading.warnings.append(f"line {line} {counts}: the extra cells are taken to come last")
        return
    raise InputError(table.source, f"{counts}; {cause}", f"line {line}")


def _positions(
    table: Table, columns: Columns, chosen: TrackColumns, unfixed: Mask, reading: Reading
) -> tuple[Array, Array]:
    names = table.header.names
    if chosen.lat == chosen.lon:
        lat, lon = _from_pairs(columns.cells(chosen.lat), names[chosen.lat])
    else:
        lat, lon = angles(columns.cells(chosen.lat), "NS"), angles(columns.cells(chosen.lon), "EW")
    for values, column, axis in ((lat, chosen.lat, "latitude"), (lon, chosen.lon, "longitude")):
        if problem := _mostly_unread(values[~unfixed], columns, column, unfixed):
            cause = f"{problem[1]!r} in column {table.header.label(column)} is not a {axis}"
            raise reading.ambiguous(cause, f"{axis[:3]}_column", "NAME", problem[0])
    lat = _signed(lat, columns, chosen.north_south, names[chosen.lat], "ns")
    lon = _signed(lon, columns, chosen.east_west, names[chosen.lon], "ew")
    return in_degrees(lat, lon, names[chosen.lat], reading)


def _from_pairs(cells: list[str], name: str) -> tuple[Array, Array]:
    """Latitude comes first, but for WKT's `POINT (x y)` and a name such as `lon,lat`."""
    pairs = [match.groups() if (match := _PAIR.search(cell)) else ("", "") for cell in cells]
    first, second = ([pair[index] for pair in pairs] for index in (0, 1))
    if words(name)[0] in LON.keys or any("POINT" in cell.upper() for cell in cells[:100]):
        first, second = second, first
    return angles(first, "NS"), angles(second, "EW")


def _signed(values: Array, columns: Columns, hemisphere: int | None, name: str, axis: str) -> Array:
    """Negative in the south or west, as a column of letters or a name like `Lon (W)` says."""
    if hemisphere is not None:
        letters = np.array([cell.strip()[:1].lower() for cell in columns.cells(hemisphere)])
        unsigned = np.where(
            (letters == "") & (values > 0) & (letters == axis[1]).any(), np.nan, values
        )
        return np.where(letters == axis[1], -np.abs(values), unsigned)
    initials = {
        word[0] for word in words(name) if word in (*axis, "north", "south", "east", "west")
    }
    return -np.abs(values) if initials == {axis[1]} else values


def _mostly_unread(
    values: Array, columns: Columns, column: int, unfixed: Mask
) -> tuple[str, str] | None:
    """The place and text of an example, if most cells that hold anything were not understood."""
    unread = np.isnan(values)
    if 2 * np.count_nonzero(unread) <= len(values):
        return None
    cells = columns.cells(column)
    bad = [row for row in np.flatnonzero(~unfixed)[unread] if re.search(r"\d", cells[row])]
    if len(bad) <= np.count_nonzero(~unread):
        return None
    return f"line {columns.lines[bad[0]]}", cells[bad[0]].strip()[:60]


def _cut_short(columns: Columns, last_needed: int) -> Mask:
    """A row that stops early may have lost digits of its last cell."""
    usual = np.median(columns.widths)
    is_short: Mask = (columns.widths < usual) & (columns.widths <= last_needed + 1)
    return is_short
