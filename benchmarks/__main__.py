"""Measures the product beside the baseline. Exits with 1 if their answers disagree."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.pages import DOCS, update_page
from benchmarks.report import as_blocks, as_json
from benchmarks.suite import FULL, QUICK, run

_PAGE = DOCS / "performance.md"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build"), help="folder for bench.json")
    parser.add_argument("--no-nodes", action="store_true", help="leave out the running nodes")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="too few calls to trust the times")
    mode.add_argument("--docs", action="store_true", help=f"put the tables into {_PAGE.name}")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    with threadpool_limits(1):
        results = run(QUICK if options.quick else FULL, with_nodes=not options.no_nodes)
    blocks, summary = as_blocks(results), as_json(results)
    (options.out / "bench.json").write_text(json.dumps(summary, indent=2) + "\n")
    print(*blocks.values(), f"Written: {options.out / 'bench.json'}", sep="\n\n")
    if not summary["agrees"]:
        print("error: the answers disagree, so the times mean nothing", file=sys.stderr)
        return 1
    if options.docs:
        update_page(_PAGE, blocks)
    return 0


if __name__ == "__main__":
    sys.exit(main())
