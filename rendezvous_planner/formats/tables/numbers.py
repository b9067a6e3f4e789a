"""Reads numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from rendezvous_planner.world.vectors import Array

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?([^\W\d]\D{0,7})?")
_GROUPED = re.compile(r"[-+]?\d{1,3}([ ,.'\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_DASHES = str.maketrans("\u2212\u2013\u2014\u2010\u2011", "-----")


def tidy(cell: str) -> str:
    """With plain digits, spaces and minus signs, and without a spreadsheet's `="..."` or `'`."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_DASHES)
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') else cell.removeprefix("'")


def number_and_unit(cell: str) -> tuple[float, str]:
    """`12,5 km/h` gives 12.5 and `km/h`; what is not a number gives NaN."""
    text = tidy(cell)[:100]
    if grouped := _GROUPED.match(text):
        mark, decimal = grouped.groups()
        # A lone point or comma is always the decimal mark.
        if decimal or mark not in ".," or grouped[0].count(mark) > 1:
            text = text.replace(mark, "")
    match = _NUMBER_AND_UNIT.fullmatch(text.replace(",", "."))
    return (float(match[1]), match[2] or "") if match else (math.nan, "")


def number(cell: str) -> float:
    return number_and_unit(cell)[0]


def numbers(cells: Sequence[str], read_unusual: Callable[[str], float] = number) -> Array:
    """NaN for each cell that holds no finite number."""

    def read(cell: str) -> float:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return read_unusual(cell)

    values = np.fromiter(map(read, cells), dtype=float, count=len(cells))
    values[~(np.abs(values) < 1e30)] = np.nan
    return values
