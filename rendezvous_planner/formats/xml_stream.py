"""Parses XML as a stream, with no entities and within limits."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from xml.parsers import expat

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.limits import MAX_IDLE_ELEMENTS, MAX_LINE_CHARS, MAX_XML_DEPTH

_BEFORE_THE_DOCUMENT = re.compile(r"\s*(```\w*\s+)?")


def looks_like_xml(start: str) -> bool:
    return re.match(_BEFORE_THE_DOCUMENT.pattern + "<[?!a-zA-Z]", start) is not None


class XmlStream:
    """A subclass sets the parser's handlers of elements, which call `enter` and lower `depth`."""

    def __init__(self, source: Path) -> None:
        self.source = source
        self.depth = 0
        self.idle = 0  # elements since the last that was of use
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.EntityDeclHandler = self._refuse_entities

    def enter(self, wanted: str) -> None:
        self.depth += 1
        self.idle += 1
        if self.depth > MAX_XML_DEPTH:
            raise InputError(self.source, f"is nested deeper than the limit of {MAX_XML_DEPTH}")
        if self.idle > MAX_IDLE_ELEMENTS:
            raise InputError(self.source, f"has no {wanted} in {MAX_IDLE_ELEMENTS:,} elements")

    def feed(self, blocks: Iterable[str]) -> bool:
        """False if the text ends before the document does."""
        skipped, fed_bytes = None, 0
        try:
            for block in blocks:
                if skipped is None:
                    skipped = block[: len(block) - len(_BEFORE_THE_DOCUMENT.sub("", block, 1))]
                    block = block[len(skipped) :]
                self.parser.Parse(block, False)
                fed_bytes += len(block.encode(errors="replace"))
                # The parser starts an unfinished tag again with each block, at a quadratic cost.
                if fed_bytes - self.parser.CurrentByteIndex > 8 * MAX_LINE_CHARS:
                    raise InputError(self.source, "has a tag or comment over the limit of 8 MB")
        except expat.ExpatError as error:
            if self.depth == 0 and block.rstrip().endswith("```"):
                return True
            cause = f"is not valid XML: {expat.ErrorString(error.code)}"
            line = error.lineno + (skipped or "").count("\n")
            raise InputError(self.source, cause, f"line {line}") from None
        return self.depth == 0

    def _refuse_entities(self, *_: object) -> None:
        raise InputError(self.source, "declares XML entities, which are not allowed")
