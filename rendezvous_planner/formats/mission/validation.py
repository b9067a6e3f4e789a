"""Turns pydantic's list of complaints into the one message that a user needs first."""

from __future__ import annotations

import reprlib
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from rendezvous_planner.formats.mission.yaml_document import Location
from rendezvous_planner.world.settings.base import LatLon, Section
from rendezvous_planner.world.settings.catalogue import declared_settings, sections_within

_UNKNOWN_KEY = ("extra_forbidden", "invalid_key")
_PLAIN_WORDS = {
    "model_type": "should be a mapping of settings",
    "tuple_type": "should be a list",
    "float_parsing": "should be a number, with a decimal point and no unit",
    "float_type": "should be a number",
}


def first_complaint(error: ValidationError, section: type[Section]) -> tuple[Location, str]:
    """Where the problem is, and its cause."""
    # A misspelt key also makes the right one go missing; the spelling is the cause.
    details = min(error.errors(), key=lambda each: each["type"] not in _UNKNOWN_KEY)
    location = [step for step in details["loc"] if not str(step).startswith("<")]
    if details["type"] in _UNKNOWN_KEY:
        return location, _unknown_key(location, section)
    return location, _cause(details)


def dotted(location: Location) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")


def _cause(details: ErrorDetails) -> str:
    kind, context = details["type"], details.get("ctx", {})
    if kind == "missing":
        return "is required but missing"
    if kind == "too_short":
        return f"needs at least {context['min_length']} entries, not {context['actual_length']}"
    if kind == "too_long":
        return f"may have at most {context['max_length']:,} entries"
    cause = _PLAIN_WORDS.get(kind) or details["msg"]
    if context.get("class_name") == LatLon.__name__:
        cause = "should be {lat, lon}"
    elif kind == "wrong_form" and isinstance(details["input"], int | float) and _in_list(details):
        cause = "should be one of a list of points, as in [[0, 0]]"
    cause = cause.removeprefix("Value error, ").removeprefix("Input ")
    if isinstance(details["input"], dict) and kind == "value_error":
        return cause
    found = "empty" if details["input"] is None else reprlib.repr(details["input"])
    return f"{cause}, but is {found}"


def _in_list(details: ErrorDetails) -> bool:
    return isinstance(details["loc"][-1], int)


def _unknown_key(location: Location, section: type[Section]) -> str:
    sections = [section]
    for step in location[:-1]:
        if isinstance(step, str):
            fields = [each.model_fields[step] for each in sections if step in each.model_fields]
            sections = [inner for field in fields for inner in sections_within(field.annotation)]
    key = str(location[-1]).lower()
    siblings = [name for each in sections for name in each.model_fields]
    names = [each.name for each in declared_settings(section)]
    if "." in key and dotted([*location[:-1], key]) in names:
        nested = key.replace(".", ": {") + ": ..." + "}" * key.count(".")
        return f"in a file, write it nested, as `{nested}`"
    elsewhere = [
        f"{name}.".partition(f".{key}.")[0] + f".{key}"
        for name in names
        if f".{key}." in f"{name}."
    ]
    nearest = (
        get_close_matches(key, siblings, n=1, cutoff=0.8)
        or elsewhere
        or get_close_matches(key, siblings, n=1, cutoff=0.5)
    )
    if nearest:
        return f"unknown setting; did you mean '{nearest[0]}'?"
    return f"unknown setting; those known here are {', '.join(siblings)}"
