"""Reads a track from a table: CSV and its relatives."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tables.names import words
from rendezvous_planner.formats.tables.table import Columns, Header, Table
from rendezvous_planner.formats.tracks.angles import angles, in_degrees
from rendezvous_planner.formats.tracks.columns import LON, TrackColumns, choose_columns
from rendezvous_planner.formats.tracks.fixes import NO_FIX, Fixes, Mask, Reading
from rendezvous_planner.formats.tracks.time_columns import choose_time_columns, read_times
from rendezvous_planner.world.vectors import Array

_PAIR = re.compile(r"([-+]?\d{1,3}\.\d+[ °]*[NSEW]?)[ ,;/]+([-+]?\d{1,3}\.\d+[ °]*[NSEW]?)")
_IS_MEASURED = re.compile(r"\d+[.,]\d*[1-9]\d*")  # A column named Trip may be an odometer.
_SAYS_NO_FIX = {"no fix", "nofix", "no_fix", "none", "v", "void", "invalid", "false", "no", "-1"}


def read_table(header: Header, blocks: Iterable[str], reading: Reading) -> Fixes:
    table = Table(reading.path, header, blocks)
    chosen, times = choose_columns(table, reading), choose_time_columns(table, reading)
    _refuse_shifted_cells(table, chosen)
    needed = {chosen.lat, chosen.lon, *times.indices()}
    columns = table.read(chosen.indices() | needed)
    reading.how.update(format="table", separator=header.separator)
    reading.how.update(latitude=header.names[chosen.lat], longitude=header.names[chosen.lon])

    unfixed = _says_no_fix(table, columns, chosen.status)
    lat, lon = _positions(table, columns, chosen, unfixed, reading)
    ours = _one_vehicle(table, columns, chosen, reading)
    time_s = read_times(table, columns, times, (np.where(ours, lat, np.nan), lon), reading)
    if problem := _mostly_unread(time_s[~unfixed], columns, times.time, unfixed):
        cause = f"{problem[1]!r} in column {header.label(times.time)} is not understood as a time"
        raise reading.ambiguous(cause, "time_format", "PATTERN", problem[0])

    keep = ours
    for reason, unwanted in (
        ("row cut short", _cut_short(columns, max(chosen.indices() | needed))),
        (NO_FIX, unfixed),
        ("position from the network, not from satellites", _from_network(columns, chosen.provider)),
    ):
        reading.drop(reason, int(np.count_nonzero(keep & unwanted)))
        keep = keep & ~unwanted
    return Fixes(time_s, lat, lon)[keep]


def _refuse_shifted_cells(table: Table, chosen: TrackColumns) -> None:
    """More cells than names are harmless only if the extra ones come last."""
    width = len(table.header.names)
    wider = [(line, row) for line, row in table.sample if "".join(row[width:]).strip()]
    if 2 * len(wider) <= len(table.sample):
        return
    line, row = wider[0]
    counts = f"has {len(row)} cells under {width} names"
    if all("." not in row[chosen.lat] for _, row in wider):
        cause = "if the commas are also decimal marks, save it with semicolons"
        raise InputError(table.source, f"{counts}; {cause}", f"line {line}")
    if [row[0].strip() for _, row in wider[:3]] == ["1", "2", "3"]:
        cause = "if the first column numbers the rows, give it a name"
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


def _says_no_fix(table: Table, columns: Columns, status: int | None) -> Mask:
    if status is None:
        return np.zeros(len(columns.lines), dtype=bool)
    cells = columns.cells(status)
    kinds = {cell: cell.strip().lower() for cell in set(cells)}
    # In a column named status, as in ROS, 0 is a fix. A column that is 0 throughout is unused.
    is_status = "status" in words(table.header.names[status])
    zero = set() if is_status or set(kinds.values()) <= {"0", ""} else {"0"}
    void = {cell for cell, kind in kinds.items() if kind in _SAYS_NO_FIX | zero}
    return np.array([cell in void for cell in cells], dtype=bool)


def _from_network(columns: Columns, provider: int | None) -> Mask:
    """Android interleaves the receiver's fixes with coarser ones."""
    if provider is not None:
        is_gps = np.array([cell.strip().lower() == "gps" for cell in columns.cells(provider)])
        if is_gps.mean() > 0.25:
            return ~is_gps
    return np.zeros(len(columns.lines), dtype=bool)


def _one_vehicle(table: Table, columns: Columns, chosen: TrackColumns, reading: Reading) -> Mask:
    wanted = reading.settings.vehicle
    for column in chosen.vehicles:
        cells = [cell.strip() for cell in columns.cells(column)]
        if wanted in cells:
            reading.how["vehicle"] = f"{table.header.names[column]} = {wanted}"
            return np.array([cell == wanted for cell in cells], dtype=bool)
    for column in chosen.vehicles:
        counts = Counter(cell.strip() for cell in columns.cells(column) if cell.strip())
        # A name that appears once is a note or a total, and not a drive.
        names = [name for name, count in counts.items() if count > 1]
        if not reading.settings.vehicle_column and any(map(_IS_MEASURED.fullmatch, names)):
            continue
        if len(names) > 1 or (wanted and names):
            listing = ", ".join(name[:40] for name in names[:10]) + ", ..." * (len(names) > 10)
            lacks = f"no {wanted}, only " if wanted else "several drives: "
            cause = f"column {table.header.label(column)} has {lacks}{listing}"
            raise reading.ambiguous(cause, "vehicle", names[0][:40])
    if wanted and not chosen.vehicles:
        raise reading.ambiguous(
            f"no column of vehicles is known, to find {wanted} in", "vehicle_column", "NAME"
        )
    return np.ones(len(columns.lines), dtype=bool)
