"""What all settings share: strictness, and the two ways to write a point."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
)


class Section(BaseModel):
    """A group of settings. The docstring under each field is its entry in the manual."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


_LARGEST = 1e15  # far above any real quantity, and safe to square


def _refuse_yes_or_no(value: Any) -> Any:
    # YAML reads `on` and `no` as booleans, which pydantic would take for 1 and 0.
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _refuse_huge(value: float) -> float:
    if not abs(value) <= _LARGEST:
        raise ValueError(f"should be a number between -{_LARGEST:g} and {_LARGEST:g}")
    return value


Number = Annotated[float, BeforeValidator(_refuse_yes_or_no), AfterValidator(_refuse_huge)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(_refuse_yes_or_no)]
EastNorth = tuple[Number, Number]


class LatLon(Section):
    lat: Annotated[Number, Field(ge=-90, le=90)]
    """Latitude in degrees, WGS 84."""
    lon: Annotated[Number, Field(ge=-180, le=180)]
    """Longitude in degrees, WGS 84."""


def _form_of(value: Any) -> str:
    """Picks among a setting's forms by shape, so that an error speaks of that form alone."""
    if isinstance(value, (dict, BaseModel)):
        return "<mapping>"
    return "<list>" if isinstance(value, (list, tuple)) else "<text>"


def one_of(expected: str) -> Discriminator:
    return Discriminator(
        _form_of, custom_error_type="wrong_form", custom_error_message=f"should be {expected}"
    )


Point = Annotated[
    Annotated[EastNorth, Tag("<list>")] | Annotated[LatLon, Tag("<mapping>")],
    one_of("[east, north] in metres, or {lat, lon}"),
]
