"""Finds a table's separator and header, and reads chosen columns of it."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_COLUMNS, MAX_ROWS
from rendezvous_planner.formats.tables.numbers import number

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}

_HEADER_WITHIN_LINES = 200
_SAMPLE_ROWS = 2000
_BATCH_ROWS = 500
_IS_DATA = re.compile(r"\s*[-+]?\d[\d\s.,:/TZ+-]*")
_HAS_DIGIT = re.compile(r"\d")

Row = tuple[int, list[str]]  # the number of its line, and its cells


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]
    separator: str
    line: int  # 0 where the table has no header, and the names are made up
    tag: str | None = None  # in a log of mixed records, the first cell of this table's rows

    def label(self, column: int) -> str:
        return f'"{self.names[column]}"' if self.names[column] else f"number {column + 1}"

    def listing(self) -> str:
        names = [name[:40] for name in self.names if name]
        return ", ".join(names[:40]) + ", ..." * (len(names) > 40)


@dataclass(frozen=True, eq=False)
class Columns:
    """Cells are kept joined in batches, which takes a fifth of the memory."""

    lines: NDArray[np.int64]
    widths: NDArray[np.int64]  # how many cells each row has
    batches: dict[int, list[str]]

    def cells(self, column: int) -> list[str]:
        return [cell for batch in self.batches[column] for cell in batch.split("\0")]


class Table:
    """The rows below a header. `sample` holds the first; `read` passes over all, once."""

    def __init__(self, source: Path, header: Header, blocks: Iterable[str]) -> None:
        self.source = source
        self.header = header
        self._rows = _rows(source, header, blocks)
        self.sample = list(islice(self._rows, _SAMPLE_ROWS))
        if not self.sample:
            raise InputError(source, "has a header, but no rows of data")

    def sample_of(self, column: int) -> list[str]:
        """The first cells that are not empty."""
        cells = (row[column].strip() for _, row in self.sample if column < len(row))
        return [cell for cell in cells if cell]

    def overfull_sample(self) -> list[Row]:
        """The first rows that have more cells than there are names, if most do."""
        width = len(self.header.names)
        wider = [(line, row) for line, row in self.sample if "".join(row[width:]).strip()]
        return wider if 2 * len(wider) > len(self.sample) else []

    def join_cells(self, cells: slice, join: Callable[[list[str]], str]) -> None:
        """Makes one cell of several, in every row."""

        def joined(row: Row) -> Row:
            row[1][cells] = [join(row[1][cells])]
            return row

        self.sample, self._rows = list(map(joined, self.sample)), map(joined, self._rows)

    def read(self, columns: Collection[int]) -> Columns:
        rows = chain(self.sample, self._rows)
        lines: list[int] = []
        widths: list[int] = []
        batches: dict[int, list[str]] = {column: [] for column in columns}
        while batch := list(islice(rows, _BATCH_ROWS)):
            lines += [line for line, _ in batch]
            widths += [len(row) for _, row in batch]
            if len(lines) > MAX_ROWS:
                raise InputError(self.source, f"has more than the limit of {MAX_ROWS:,} rows")
            for column, kept in batches.items():
                kept.append(
                    "\0".join([row[column] if column < len(row) else "" for _, row in batch])
                )
        return Columns(np.array(lines), np.array(widths), batches)


def find_header(
    start: str,
    fits: Callable[[Sequence[str]], bool],
    separator: str | None = None,
    *,
    spaces: bool = True,
) -> Header | None:
    """The line whose names `fits` accepts, under whatever titles and notes come first."""
    lines = start.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    # A title such as "Latitude and longitude" splits at spaces too, so those are tried last.
    for group in [[separator]] if separator else [list(SEPARATORS)[:-1], ["space"] * spaces]:
        found = None
        for index, line in enumerate(lines):
            if found and _is_data(split_line(line, found.separator)):
                break
            for name in group:
                names = split_line(line.lstrip("#% "), name)
                if len(names) > 1 and not _is_data(names) and fits(names):
                    found = Header(tuple(names), name, index + 1, _tag(line, names, lines, name))
                    break
        if found:
            return found
    return None


def numbered_header(start: str, separator: str | None = None) -> Header | None:
    """Names the columns 1, 2, 3... from the first line that holds data."""
    lines = start.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    for line in lines:
        for name in [separator] if separator else SEPARATORS:
            cells = split_line(line, name)
            if len(cells) > 1 and _is_data(cells):
                return Header(tuple(str(index + 1) for index in range(len(cells))), name, 0)
    return None


def split_line(line: str, separator: str) -> list[str]:
    """A line with too many cells gives just enough of them to show it."""
    return [cell.strip() for cell in _splitter(separator)(line)[: MAX_COLUMNS + 1]]


def _splitter(separator: str) -> Callable[[str], list[str]]:
    mark = SEPARATORS[separator]
    # Fed a line at a time, so that a stray quote cannot swallow the lines after it.
    waiting: list[str] = []
    reader = csv.reader(iter(waiting.pop, None), delimiter=mark, skipinitialspace=True)

    def split(line: str) -> list[str]:
        if '"' in line:
            waiting.append(line.strip(" "))
            try:
                return next(reader)
            except (csv.Error, IndexError):
                pass
        return line.split() if mark == " " else line.split(mark)

    return split


def _is_data(cells: Sequence[str]) -> bool:
    return sum(bool(_IS_DATA.fullmatch(cell)) or np.isfinite(number(cell)) for cell in cells) >= 2


def _tag(line: str, names: Sequence[str], lines: Sequence[str], separator: str) -> str | None:
    """Android's GNSS loggers describe each kind of record in a comment: `# Fix,Provider,...`."""
    mark = SEPARATORS[separator]
    is_tagged = names[0] == "Fix" or any(other.startswith(names[0] + mark) for other in lines)
    return names[0] if line.startswith("#") and names[0] and is_tagged else None


def _rows(source: Path, header: Header, blocks: Iterable[str]) -> Iterator[Row]:
    """Passes over lines with no digit: blanks, rules, units, and the header again."""
    split = _splitter(header.separator)
    lines = enumerate(chain.from_iterable(block.split("\n") for block in blocks), start=1)
    for line_number, line in _rejoined(islice(lines, header.line, None), header.separator):
        if line_number > 10 * MAX_ROWS:
            raise InputError(source, f"has more than the limit of {10 * MAX_ROWS:,} lines")
        if _HAS_DIGIT.search(line) and (line[0] != "#" or line.startswith(("#N/A", "##"))):
            cells = split(line)
            if len(cells) > MAX_COLUMNS:
                cause = f"has more than the limit of {MAX_COLUMNS:,} columns"
                raise InputError(source, cause, f"line {line_number}")
            if header.tag is None or cells[0] == header.tag:
                yield line_number, cells


def _rejoined(lines: Iterator[tuple[int, str]], separator: str) -> Iterator[tuple[int, str]]:
    """Joins the lines of a quoted cell. A quote that is never closed spoils only its own line."""
    mark = re.escape(SEPARATORS[separator])
    opens = re.compile(rf'(?:^|{mark}) ?"(?:[^"]|"")*$')
    closes = re.compile(rf'(?:[^"]|"")*"(?:{mark}|$)')
    held: list[tuple[int, str]] = []
    for numbered in lines:
        line = numbered[1]
        is_odd = '"' in line and line.count('"') % 2
        if held and is_odd and closes.match(line):
            yield held[0][0], " ".join(text for _, text in [*held, numbered])
            held = []
        elif is_odd and opens.search(line):
            yield from held
            held = [numbered]
        elif held and len(held) < 20:
            held.append(numbered)
        else:
            if held:
                yield from held
                held = []
            yield numbered
    yield from held


def column_number(header: Header, wanted: str) -> int | None:
    """The column with this name, in any case, or else with this number from 1."""
    for names, name in (
        (header.names, wanted),
        ([n.casefold() for n in header.names], wanted.casefold()),
    ):
        if name in names:
            return names.index(name)
    is_number = wanted.isascii() and wanted.isdigit() and 1 <= int(wanted) <= len(header.names)
    return int(wanted) - 1 if is_number else None
