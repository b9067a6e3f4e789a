"""The results as tables, and as the content of bench.json."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from benchmarks.cycle import EARLY_S
from benchmarks.pages import figure, table
from benchmarks.process import POINTS
from benchmarks.scaling import Growth
from benchmarks.suite import Results
from benchmarks.timing import Race, Times


def as_json(results: Results) -> dict[str, Any]:
    return {
        "format": 1,
        "speedup": {
            "gp": results.process.speedup,
            "ocp": results.control.every.speedup,
            "cycle": results.cycles.cycle.speedup,
        },
        "ocp_p99_speedup": results.control.every.p99_speedup,
        "ocp_feasible_speedup": results.control.feasible.speedup,
        "agrees": all(check.agrees for check in results.checks),
        **asdict(results),
    }


def as_blocks(results: Results) -> dict[str, str]:
    """By the names of their places in docs/performance.md."""
    blocks = {
        "machine": f"Measured on {results.machine}.",
        "speed": _speed(results),
        "agreement": _agreement(results),
        "growth": table(("", "Before", "After", "Ratio"), map(_growth_row, results.growth)),
    }
    return {**blocks, "nodes": _nodes(results)} if results.nodes else blocks


def _speed(results: Results) -> str:
    control, cycles = results.control, results.cycles
    heads = ("Median (99th percentile)", "Calls", "Baseline, ms", "Product, ms", "Times faster")
    rows = [
        _race_row(f"Process: fit to {POINTS} points, and prediction", results.process),
        _race_row("Control problem, infeasible ones included", control.every),
        _race_row("Control problem, feasible ones alone", control.feasible),
        _race_row("Whole cycle: 2 routes, 100 samples", cycles.cycle),
        _race_row(f"Whole cycle, in a flight's first {EARLY_S:g} s alone", cycles.early_cycle),
        _alone_row("Supervisor: an update", cycles.supervisor),
        _alone_row("Supervisor: assessing the risk", cycles.risk),
        _alone_row("Final approach: a setpoint", cycles.final_approach),
    ]
    return (
        f"{table(heads, rows)}\n\nClarabel takes {_times(control.clarabel)} ms on the same "
        "control problems, by its own clock and without building its matrices.\n"
        f"IPOPT gave up on {control.missed_by_baseline} of the feasible ones."
    )


def _race_row(what: str, race: Race) -> tuple[object, ...]:
    ratios = f"**{race.speedup:.1f}** ({race.p99_speedup:.1f})"
    return what, race.product.calls, _times(race.baseline), _times(race.product), ratios


def _alone_row(what: str, times: Times) -> tuple[object, ...]:
    return what, times.calls, "", _times(times), ""


def _times(times: Times) -> str:
    return f"{figure(times.median_ms)} ({figure(times.p99_ms)})"


def _agreement(results: Results) -> str:
    rows = [
        (each.what, figure(each.difference), figure(each.limit), "yes" if each.agrees else "**NO**")
        for each in results.checks
    ]
    return table(("Difference", "Found", "Limit", "Agrees"), rows)


def _growth_row(growth: Growth) -> tuple[str, ...]:
    before, after = (
        f"{figure(value)} {growth.unit}" if growth.unit else f"{value:,}"
        for value in (growth.before, growth.after)
    )
    return growth.what, before, after, f"{growth.ratio:.2f}"


def _nodes(results: Results) -> str:
    heads = (
        "Processes",
        "`planner.replan_period_s`",
        "Inputs",
        "Delay: median (99th percentile), ms",
        "Share of one core",
        "RSS, MB",
        "PSS, MB",
    )
    rows = [
        (
            each.processes,
            f"{each.replan_period_s:g}",
            f"{each.delay.calls} {'markers' if each.sensor == 'marker' else 'fixes'}",
            _times(each.delay),
            f"{each.cpu_percent:.0f}%",
            f"{each.rss_mb:.0f}",
            f"{each.pss_mb:.0f}",
        )
        for each in results.nodes
    ]
    return table(heads, rows)
