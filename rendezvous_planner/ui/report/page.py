"""Fills a template and writes it as one page. Every value is escaped on the way in."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from rendezvous_planner import __version__
from rendezvous_planner.ui.report import wording

_PACKAGE = "rendezvous_planner.ui.report"


def write_page(path: Path, template: str, **values: object) -> None:
    """Raises FileExistsError rather than replace a file."""
    text = _environment().get_template(template).render(values)
    # A name taken from a file system may hold bytes that are not UTF-8.
    with path.open("x", encoding="utf-8", errors="replace") as file:
        file.write(text)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(_PACKAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    environment.globals.update(asset=_asset, version=__version__)
    environment.filters.update(
        energy=wording.energy,
        seconds=wording.seconds,
        metres=wording.metres,
        percent=wording.percent,
    )
    return environment


def _asset(name: str) -> str:
    """A script or style sheet of our own, to be set into the page as it is."""
    return (files(_PACKAGE) / "assets" / name).read_text(encoding="utf-8")
