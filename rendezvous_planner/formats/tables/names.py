"""Recognises columns by the words in their names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|\d+")


@lru_cache(maxsize=1024)
def words(name: str) -> tuple[str, ...]:
    """`GPS Länge(deg)` and `gpsLange_deg` both give gps, lange, deg."""
    letters = unicodedata.normalize("NFKD", name[:200].replace("µ", "u").replace("μ", "u"))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(_WORD.findall(_CAMEL_HUMP.sub(" ", plain).lower()))


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(word for part in text.split() for word in words(part))


@dataclass(frozen=True)
class Meaning:
    """A name fits if it has a key word. The fewer other words it has, the better it fits."""

    keys: frozenset[str]
    harmless: frozenset[str] = frozenset()
    ruled_out_by: frozenset[str] = frozenset()

    def misfit(self, name: str) -> int | None:
        found = set(words(name))
        if not found & self.keys or found & self.ruled_out_by:
            return None
        return len(found - self.keys - self.harmless)

    def ranked(self, names: Iterable[str]) -> list[int]:
        """The columns that fit, best first."""
        return [index for _, index in self._scores(names)]

    def best(self, names: Iterable[str]) -> list[int]:
        """The columns that fit best: more than one if they tie."""
        scores = self._scores(names)
        return [index for misfit, index in scores if misfit == scores[0][0]]

    def exact(self, names: Iterable[str]) -> list[int]:
        """The columns with no other words in their names."""
        return [index for misfit, index in self._scores(names) if not misfit]

    def _scores(self, names: Iterable[str]) -> list[tuple[int, int]]:
        misfits = (self.misfit(name) for name in names)
        return sorted((misfit, index) for index, misfit in enumerate(misfits) if misfit is not None)
