"""The declared settings as a flat list, for ROS parameters, the manual and spelling hints."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin

from pydantic.fields import FieldInfo

from rendezvous_planner.world.settings.base import LatLon, Section
from rendezvous_planner.world.settings.mission import MissionSettings

_BOUNDS = ("gt", "ge", "lt", "le")


@dataclass(frozen=True)
class Setting:
    name: str  # dotted, such as "risk.kappa_j"
    annotation: Any
    required: bool
    default: Any
    bounds: dict[str, float]  # by "gt", "ge", "lt" and "le"
    description: str


def declared_settings(
    section: type[Section] = MissionSettings, prefix: str = ""
) -> Iterator[Setting]:
    """Every leaf below `section`, in the order declared."""
    for name, field in section.model_fields.items():
        if _is_section(field.annotation) and field.annotation is not LatLon:
            yield from declared_settings(field.annotation, f"{prefix}{name}.")  # type: ignore[arg-type]
        else:
            yield Setting(
                name=prefix + name,
                annotation=field.annotation,
                required=field.is_required(),
                default=None if field.is_required() else field.default,
                bounds=_bounds_of(field),
                description=" ".join((field.description or "").split()),
            )


def sections_within(annotation: Any) -> list[type[Section]]:
    """The sections that a value of this type may be, or hold in a list."""
    if _is_section(annotation):
        return [annotation]
    inner = get_args(annotation)
    inner = inner[:1] if get_origin(annotation) is Annotated else inner
    return [section for each in inner for section in sections_within(each)]


def _is_section(annotation: Any) -> bool:
    plain_class = get_origin(annotation) is None and isinstance(annotation, type)
    return plain_class and issubclass(annotation, Section)


def _bounds_of(field: FieldInfo) -> dict[str, float]:
    bounds = {
        kind: getattr(constraint, kind)
        for constraint in field.metadata
        for kind in _BOUNDS
        if hasattr(constraint, kind)
    }
    if bounds.get("ge", -math.inf) > bounds.get("gt", math.inf):
        del bounds["gt"]
    return bounds
