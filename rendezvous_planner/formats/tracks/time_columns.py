"""Finds the columns of a table that give the time, and reads them."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from rendezvous_planner.formats.tables.names import Meaning, vocabulary, words
from rendezvous_planner.formats.tables.numbers import number, number_and_unit, numbers
from rendezvous_planner.formats.tables.table import Columns, Table
from rendezvous_planner.formats.tracks.columns import given_column
from rendezvous_planner.formats.tracks.dates import days
from rendezvous_planner.formats.tracks.fixes import Fixes, Reading
from rendezvous_planner.formats.tracks.numeric_times import (
    evident_unit,
    named_unit,
    running_seconds,
)
from rendezvous_planner.formats.tracks.stamps import DAY_S, looks_like_stamp, read_stamps
from rendezvous_planner.world.vectors import Array

_DATE_WORDS = vocabulary("date datum fecha data dato gpsdate дата 日期 日付")
TIME = Meaning(
    vocabulary(
        "time timestamp stamp datetime utc epoch unix unixtime t ts tst millis micros sec secs"
        " seconds ms elapsed clock tow itow gpst gpstime utctime timeutc gpsdatetime recorded"
        " created zeit uhrzeit zeitstempel heure temps horodatage hora tiempo ora tijd tid czas"
        " datetimes fixtime devicetime zeitpunkt tijdstip"
        " times timestamps stamps aika время 时间 時間 時刻 日時 시간"
    )
    | _DATE_WORDS,
    vocabulary(
        "s us ns usec msec nanos milliseconds microseconds nanoseconds gps gnss fix location"
        " position header field since 1970 iso 8601 local lcl gmt z at txt hhmmss of day"
    ),
    vocabulary("zone tz offset ofst delta dt diff interval duration speed accuracy bias ttff"),
)
_OF_THE_RECEIVER = vocabulary("gps gnss fix location position header gpstime gpsdatetime")
# Such a clock tells when a fix arrived, which may be long after it was taken.
_OF_ARRIVAL = vocabulary(
    "received receive recv rx arrival arrived created inserted uploaded upload updated modified"
    " server stored saved synced ingested"
)
_DATE = Meaning(_DATE_WORDS | {"day"}, TIME.harmless | vocabulary("utc d"), vocabulary("time"))
_CALENDAR = [
    Meaning(vocabulary(names), vocabulary("gps utc"))
    for names in ("year yr", "month mon", "day", "hour hr", "minute min", "second sec seconds")
]
_SHORT_STEP_S = 60.0
_WEEK = re.compile(r" *[12]\d{3}")
_GPS_EPOCH_S = 315_964_800
_ENDS_A_STAMP = re.compile(
    r".*(:\d\d([.,]\d+)?Z?|[ \d]([AP]M|UTC|GMT|[A-Z]{1,3}[SDE]T)|[-+]\d{4}| \d{4})"
)
_NANOSECONDS = ("nanosec", "nsec", "nsecs", "nanosecs")


@dataclass(frozen=True)
class TimeColumns:
    time: int
    date: int | None = None
    nanoseconds: int | None = None
    calendar: tuple[int, ...] = ()  # year to minute, where `time` holds the seconds
    in_order_of_arrival: bool = False  # so that a late row is no fault

    def indices(self) -> list[int]:
        columns = (self.date, *self.calendar, self.time, self.nanoseconds)
        return [column for column in columns if column is not None]


def join_split_times(table: Table) -> None:
    """A date and a time, or GPS's week and seconds, may be several cells under one name."""
    names = table.header.names
    # The first column may be named for a zone, such as JST.
    for column in sorted({0, *TIME.ranked(names)}):
        if not (wider := table.overfull_sample()):
            return
        row = wider[len(wider) // 2][1]
        firsts = set(table.sample_of(column))
        if len(firsts) <= 2 and all(map(_WEEK.fullmatch, firsts)) and column in TIME.ranked(names):
            table.join_cells(slice(column, column + 2), _from_week)
            continue
        if len(firsts) > 2 and all(map(str.isdigit, firsts)):
            continue  # These count the rows, and are no part of a date.
        for end in range(column + 1 + min(len(row) - len(names), 6), column + 1, -1):
            text = " ".join(cell.strip() for cell in row[column:end])
            if _ENDS_A_STAMP.fullmatch(text) and looks_like_stamp(text):
                table.join_cells(slice(column, end), " ".join)
                break


def _from_week(cells: list[str]) -> str:
    week, seconds, *_ = map(number, [*cells, "", ""])
    return f"{_GPS_EPOCH_S + 7 * DAY_S * week + seconds:.6f}"


def choose_time_columns(table: Table, reading: Reading) -> TimeColumns:
    names = table.header.names
    time = given_column(table, "time_column", reading)
    calendar = [column for part in _CALENDAR for column in part.exact(names)[:1]]
    if time is None and len(calendar) == len(_CALENDAR):
        return TimeColumns(calendar[-1], calendar=tuple(calendar[:-1]))
    if time is None:
        time = _best_time(table, reading)
    date = given_column(table, "date_column", reading)
    if date is None:
        dated = [i for i, name in enumerate(names) if words(name) == ("utc", "d")]
        date = next((i for i in [*_DATE.ranked(names), *dated] if _is_date(table, i, time)), None)
    stem = words(names[time])[:-1]
    fractions = (
        i for i, name in enumerate(names) if words(name) in [(*stem, n) for n in _NANOSECONDS]
    )
    arrives = any(_is_arrival(name) for i, name in enumerate(names) if i != time)
    return TimeColumns(time, date, next((i for i in fractions if i != time), None), (), arrives)


def _is_arrival(name: str) -> bool:
    return bool(_OF_ARRIVAL & set(words(name)))


def _best_time(table: Table, reading: Reading) -> int:
    """A clock that runs, and the receiver's own before the logger's or a server's."""
    names = table.header.names
    candidates = [column for column in TIME.ranked(names) if _holds_times(table, column)]
    if all(_is_arrival(names[column]) for column in candidates):
        candidates += [c for c in range(len(names)) if _mostly_stamps(table.sample_of(c))]
    if not candidates and TIME.ranked(names):
        candidates = [c for c in TIME.exact(names) if _DATE.misfit(names[c]) is None][:1]
    if not candidates:
        cause = f"no column of times is known among {table.header.listing()}"
        raise reading.ambiguous(cause, "time_column", "NAME")

    def rank(column: int) -> tuple[bool, bool, int, bool, bool, str]:
        cells, name = table.sample_of(column), names[column]
        is_poor = len(set(cells)) < 2 or 2 * len(cells) < len(table.sample)
        is_own = bool(_OF_THE_RECEIVER & set(words(name)))
        misfit = TIME.misfit(name) or 0
        # The name comes last, so that the order of the columns never matters.
        return is_poor, _is_arrival(name), misfit, not is_own, "time" not in name.lower(), name

    return min(candidates, key=rank) if len(candidates) > 1 else candidates[0]


def _holds_times(table: Table, column: int) -> bool:
    cells = table.sample_of(column)
    if _mostly_stamps(cells):
        # A date may be written with a time of 00:00:00.
        return _DATE.misfit(table.header.names[column]) is None or len(set(cells[:50])) > 2
    is_date = _DATE.misfit(table.header.names[column]) is not None and len(set(cells[:50])) <= 2
    return not is_date and bool(np.isfinite(numbers(cells[:50])).any())


def _mostly_stamps(cells: list[str]) -> bool:
    spread = cells[:: max(1, len(cells) // 5)]
    return 2 * sum(map(looks_like_stamp, spread)) > len(spread)


def _is_date(table: Table, column: int, time: int) -> bool:
    cells = table.sample_of(column)
    is_fuller = 2 * len(cells) > len(table.sample)
    return column != time and is_fuller and 2 * len(set(cells)) <= len(cells) + 1


def read_times(
    table: Table,
    columns: Columns,
    chosen: TimeColumns,
    lat_lon: tuple[Array, Array],
    reading: Reading,
) -> Array:
    """Seconds for each row. The positions serve to judge a unit by the speed that it implies."""
    reading.how["time"] = " + ".join(table.header.names[column] for column in chosen.indices())
    if chosen.calendar:
        return _from_calendar(columns, chosen, reading)
    cells, settings = columns.cells(chosen.time), reading.settings
    filled = [cell for cell in cells if cell.strip()]
    if settings.time_format or (_mostly_stamps(filled) and not settings.time_unit):
        time_s = read_stamps(cells, reading)
    elif chosen.nanoseconds is not None:
        time_s = numbers(cells) + numbers(columns.cells(chosen.nanoseconds)) / 1e9
    else:
        values, name = numbers(cells), table.header.names[chosen.time]
        in_cells = number_and_unit(filled[len(filled) // 2])[1] if filled else ""
        unit = settings.time_unit or named_unit(in_cells, values) or named_unit(name, values)
        unit = unit or evident_unit(Fixes(values, *lat_lon), name, chosen.date is not None, reading)
        reading.how["time_unit"] = unit
        time_s = running_seconds(values, unit)
    if chosen.date is None:
        return time_s
    return _with_dates(time_s, columns.cells(chosen.date), reading)


def _from_calendar(columns: Columns, chosen: TimeColumns, reading: Reading) -> Array:
    year, month, day, hour, minute = (numbers(columns.cells(column)) for column in chosen.calendar)
    packed = 10_000 * np.where(year < 100, year + 2000, year) + 100 * month + day
    clock_s = 3600 * hour + 60 * minute + numbers(columns.cells(chosen.time))
    dates = [f"{d // 10_000:.0f}-{d // 100 % 100:.0f}-{d % 100:.0f}" for d in packed.tolist()]
    return clock_s + DAY_S * _days_of(dates, reading)


def _with_dates(time_s: Array, dates: list[str], reading: Reading) -> Array:
    """The time of day has been counted on over midnight; the dates add any whole days missed."""
    known = np.flatnonzero(np.isfinite(time_s))
    if len(set(dates)) == 1 or not len(known) or not 0 <= time_s[known[0]] < DAY_S:
        return time_s
    day = _days_of(dates, reading)
    if 2 * np.count_nonzero(np.isfinite(day)) < len(day):
        reading.warnings.append(f"dates such as {dates[0]!r} are not understood, and not used")
        return time_s
    # An elapsed time runs straight through a change of date. A time of day starts again there.
    dated = known[np.isfinite(day[known])]
    turns = np.diff(day[dated]) != 0
    steps_s = np.diff(time_s[dated] % DAY_S)[turns]
    if len(steps_s) and ((steps_s > 0) & (steps_s < _SHORT_STEP_S)).all():
        return time_s
    return DAY_S * day + time_s % DAY_S


def _days_of(dates: list[str], reading: Reading) -> Array:
    distinct = {text: index for index, text in enumerate(dict.fromkeys(dates))}
    # A spreadsheet may write a date with a time of 00:00:00.
    texts = [re.sub(r"[T ]+\d\d?:.*", "", text) for text in distinct]
    return days(texts, reading)[[distinct[text] for text in dates]]
