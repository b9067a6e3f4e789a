"""The ways to write a fence or a zone in a mission file."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, model_validator

from rendezvous_planner.world.settings.base import Point, Positive, Section, one_of

MAX_AREAS = 1000
MAX_AREA_POINTS = 100_000

Ring = Annotated[tuple[Point, ...], Field(min_length=3, max_length=MAX_AREA_POINTS)]


class AreaSettings(Section):
    name: Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)] = ""
    """What messages and maps call it."""
    points: Ring | None = None
    """The corners of a polygon, in either order."""
    holes: Annotated[tuple[Ring, ...], Field(max_length=MAX_AREAS)] = ()
    """Polygons that are left out of it."""
    centre: Point | None = None
    """The middle of a circle, in place of `points`."""
    radius_m: Annotated[Positive, Field(le=100_000)] | None = None
    """Its radius."""

    @model_validator(mode="after")
    def _is_one_shape(self) -> "AreaSettings":
        if {self.centre is None, self.radius_m is None} != {self.points is not None}:
            raise ValueError("should have either `points`, or `centre` and `radius_m`")
        return self


def _form_of(value: Any) -> str:
    """A list of points is one area, and any other list is of areas."""
    if not isinstance(value, list | tuple):
        return "<mapping>" if isinstance(value, dict | AreaSettings) else "<text>"
    if not value or isinstance(first := value[0], AreaSettings):
        return "<areas>"
    if isinstance(first, dict):
        return "<list>" if first.keys() & {"lat", "lon"} else "<areas>"
    is_nested = isinstance(first, list | tuple) and any(
        isinstance(each, list | tuple | dict | Section) for each in first
    )
    return "<areas>" if is_nested else "<list>"


_Area = Annotated[
    Annotated[Ring, Tag("<list>")] | Annotated[AreaSettings, Tag("<mapping>")],
    one_of("a list of points, or {centre, radius_m}"),
]
Areas = Annotated[
    Annotated[str, Tag("<text>")]
    | Annotated[Ring, Tag("<list>")]
    | Annotated[AreaSettings, Tag("<mapping>")]
    | Annotated[tuple[_Area, ...], Field(max_length=MAX_AREAS), Tag("<areas>")],
    Discriminator(_form_of),
]
