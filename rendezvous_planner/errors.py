"""The one error that bad input raises."""

from __future__ import annotations

from os import PathLike


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place in it and the cause."""

    def __init__(self, source: str | PathLike[str], cause: str, place: str | None = None) -> None:
        super().__init__(source, cause, place)
        self.source = str(source)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.place, self.cause) if part)
