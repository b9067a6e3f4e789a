"""Markdown tables, and their place in a page of the manual."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, cells))} |" for cells in (heads, *rows)]
    return "\n".join((lines[0], "|---" * len(heads) + "|", *lines[1:]))


def figure(value: float) -> str:
    """Three digits at most, as no timing is better than that."""
    return f"{float(f'{value:.3g}'):,g}"


def update_page(path: Path, blocks: Mapping[str, str]) -> None:
    """Replaces what stands between `<!-- NAME -->` and the next `<!-- end -->`."""
    page = path.read_text(encoding="utf-8")
    for name, block in blocks.items():
        found = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not found:
            raise ValueError(f"{path} has no place for {name}")
        page = f"{page[: found.start(1)]}\n{block}\n\n{page[found.end(1) :]}"
    path.write_text(page, encoding="utf-8")
