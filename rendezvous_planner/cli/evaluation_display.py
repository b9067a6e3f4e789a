"""An evaluation in the terminal: progress while it runs, and tables at the end."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TaskID
from rich.table import Table

from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.studies.evaluation import Evaluation
from rendezvous_planner.studies.tally import OUTCOMES

_LOG_LINES = 10  # for each stage, where there is no terminal to draw a bar on


@contextmanager
def stage_progress() -> Iterator[Callable[[str, int, int], None]]:
    console, tasks = Console(stderr=True), dict[str, TaskID]()
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bars:

        def show(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total)
            bars.update(tasks[stage], completed=done)
            if not console.is_terminal and (
                done % math.ceil(total / _LOG_LINES) == 0 or done == total
            ):
                console.print(f"{stage}: {done}/{total}")

        yield show


def print_evaluation(evaluation: Evaluation) -> None:
    outcomes = _table("", *(each.label for each in OUTCOMES), "below reserve", "kJ a parcel")
    for name, tally in {"this planner": evaluation.tally, **evaluation.references}.items():
        low, high = tally.interval(Outcome.DELIVERED)
        delivered, *others = (str(tally.count(each)) for each in OUTCOMES)
        per_parcel_j = tally.energy_per_parcel_j
        outcomes.add_row(
            name.replace("_", " "),
            f"{delivered} ({low:.0%} to {high:.0%})",
            *others,
            str(tally.below_reserve),
            f"{per_parcel_j / 1000:.1f}" if math.isfinite(per_parcel_j) else "",
        )
    forecast = _table("forecast", "error", "constant velocity", "history alone", "90% band covers")
    for score in filter(lambda each: each.count, evaluation.scores):
        errors_m = score.error_m, score.constant_velocity_error_m, score.history_alone_error_m
        cells = (f"{error_m:.1f} m" for error_m in errors_m)
        forecast.add_row(f"{score.horizon_s:g} s", *cells, f"{score.coverage:.0%}")
    Console(width=110).print(outcomes, forecast)


def _table(first: str, *numbers: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in numbers:
        table.add_column(heading, justify="right")
    return table
