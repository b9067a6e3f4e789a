"""Fills a template and writes it as one page. Every value is escaped on the way in."""

from __future__ import annotations

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined


def write_page(path: Path, template: str, **values: object) -> None:
    environment = Environment(
        loader=PackageLoader("rendezvous_planner.report"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    text = environment.get_template(template).render(values)
    with path.open("x", encoding="utf-8", errors="replace") as file:
        file.write(text)
