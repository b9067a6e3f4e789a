"""The option `--read`, which gives the mission's `tracks` settings on the command line."""

from __future__ import annotations

from difflib import get_close_matches
from typing import Annotated

import typer
from pydantic import ValidationError

from rendezvous_planner.errors import InputError
from rendezvous_planner.world.settings.tracks import TrackSettings

_KEYS = tuple(TrackSettings.model_fields)

ReadOption = Annotated[
    list[str] | None,
    typer.Option(
        "--read",
        metavar="KEY=VALUE",
        help=f"How to read an ambiguous track; may be repeated. Keys: {', '.join(_KEYS)}.",
    ),
]


def track_settings(read: list[str] | None, base: TrackSettings | None = None) -> TrackSettings:
    """`base`, which is the mission's settings, overridden by what was given with `--read`."""
    values = base.model_dump(exclude_unset=True) if base else {}
    values.update(_key_and_value(pair) for pair in read or ())
    try:
        return TrackSettings.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"--read {first['loc'][0]}={first['input']}", first["msg"]) from None


def _key_and_value(pair: str) -> tuple[str, str]:
    key, equals, value = pair.partition("=")
    key = key.strip().replace("-", "_")
    if not equals:
        raise InputError(f"--read {pair}", "should be KEY=VALUE")
    if key not in _KEYS:
        near = get_close_matches(key, _KEYS, n=1)
        advice = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(_KEYS)}"
        raise InputError(f"--read {pair}", f"unknown key; {advice}")
    return key, value
