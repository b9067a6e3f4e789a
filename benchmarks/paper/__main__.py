"""Redraws the paper's results, and sets each beside the published one."""

from __future__ import annotations

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.pages import DOCS, table, update_page
from benchmarks.paper.experiments import Experiments
from benchmarks.paper.figures import draw_all
from benchmarks.paper.findings import findings

_TRIALS = 100


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--out", type=Path, default=Path("build/paper"), help="folder for figures")
    where.add_argument("--docs", action="store_true", help="put table and figures into paper.md")
    options = parser.parse_args()
    folder = DOCS / "images" if options.docs else options.out
    folder.mkdir(parents=True, exist_ok=True)

    print(f"flying the paper's scenario, and {_TRIALS} variations of it", flush=True)
    with threadpool_limits(1):
        done = Experiments.run(_TRIALS)
    rows = [
        (each.result, each.published, each.ours, "yes" if each.reproduces else "**no**")
        for each in findings(done).values()
    ]
    results = table(("Result", "Published", "Ours", "Reproduces"), rows)
    print("", results, "", *(f"Written: {path}" for path in draw_all(done, folder)), sep="\n")
    if options.docs:
        update_page(DOCS / "paper.md", {"results": results})


if __name__ == "__main__":
    main()
