"""Writes docs/settings.md from the settings' declarations: `python tools/settings_page.py`."""

from __future__ import annotations

import json
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Literal, get_args, get_origin

from rendezvous_planner.world.settings.areas import AreaSettings
from rendezvous_planner.world.settings.catalogue import Setting, declared_settings
from rendezvous_planner.world.settings.mission import MissionSettings, RouteSettings, TimedHistory

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"

_INTRODUCTION = """\
# Mission settings

<!-- Written by tools/settings_page.py. Change the declarations in world/settings/ instead. -->

A mission is a YAML file; [city.yaml](../rendezvous_planner/missions/city.yaml) is a full example.
A dot below stands for nesting. `--set KEY=VALUE` overrides a setting for one command, and each is
also a [ROS parameter](graph.md#parameters).

- A name ends in its unit: `_m`, `_s`, `_mps`, `_mps2`, `_j`, `_w`, `_hz`.
- A point is `[east, north]` in metres from `origin`, or `{lat, lon}` in degrees.
- Paths are relative to the mission file.
"""
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def page() -> str:
    def section_of(setting: Setting) -> str:
        return setting.name.partition(".")[0] if "." in setting.name else ""

    parts = [_INTRODUCTION]
    for name, settings in groupby(declared_settings(), section_of):
        about = MissionSettings.model_fields[name].description if name else ""
        parts.append(_table(f"`{name}`" if name else "The mission", about or "", settings))
        if not name:
            about = "In GeoJSON, all but `points` are a feature's properties."
            parts.append(_table("Each of `routes`", about, declared_settings(RouteSettings)))
            about = "The speed is `mean_mps + amplitude_mps * sin(t / time_scale_s)`."
            parts.append(_table("`history` by time", about, declared_settings(TimedHistory)))
            about = "In `fence` or `keep_out`. A plain list of points is a polygon too."
            parts.append(_table("An area", about, declared_settings(AreaSettings)))
    return "\n".join(parts)


def _table(title: str, about: str, settings: Iterable[Setting]) -> str:
    rows = [
        f"| `{each.name}` | {_default(each)} | {_allowed(each)} | {each.description} |"
        for each in settings
    ]
    heading = [f"## {title}", "", *([about, ""] if about else [])]
    return "\n".join(
        [*heading, "| Setting | Default | Allowed | Meaning |", "|---" * 4 + "|", *rows, ""]
    )


def _default(setting: Setting) -> str:
    if setting.required:
        return "required"
    if isinstance(setting.default, float):
        return f"{setting.default:g}"
    return "none" if setting.default is None else json.dumps(setting.default).strip('"')


def _allowed(setting: Setting) -> str:
    for kind in (setting.annotation, *get_args(setting.annotation)):
        if get_origin(kind) is Literal:
            return ", ".join(f"`{choice}`" for choice in get_args(kind))
    return ", ".join(f"{_SIGNS[kind]} {bound:g}" for kind, bound in setting.bounds.items())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
