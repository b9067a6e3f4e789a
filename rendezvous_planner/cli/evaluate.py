"""`rendezvous-planner evaluate`."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from rendezvous_planner.cli.options import (
    JsonOption,
    MissionArgument,
    OutOption,
    SeedOption,
    SetOption,
    overrides_from,
)
from rendezvous_planner.cli.track_options import ReadOption
from rendezvous_planner.errors import InputError

_SWEEP_DRIVES = 24

Drives = Annotated[Path | None, typer.Option(metavar="DIR", help="Fly against each track here.")]
Reports = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="What each drive's receiver really sent, by stem."),
]
Trials = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=100_000, help="Fly against this many simulated drivers."),
]
References = Annotated[
    bool, typer.Option(help="Also fly lead pursuit, the paper's model and the clairvoyant bounds.")
]
Sweep = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        min=0,
        help=f"Fly N of the drives again at other κ and batteries. {_SWEEP_DRIVES} by default, "
        "and none with --no-references.",
    ),
]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Processes; by default all cores.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")]


def run(
    source: MissionArgument,
    drives: Drives = None,
    reports: Reports = None,
    trials: Trials = None,
    seed: SeedOption = 0,
    references: References = True,
    sweep: Sweep = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    settings: SetOption = None,
    read: ReadOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fly many missions, and measure the outcomes and the forecast."""
    from rendezvous_planner.autonomy.states import Outcome
    from rendezvous_planner.cli.evaluation_display import print_evaluation, stage_progress
    from rendezvous_planner.formats import results
    from rendezvous_planner.formats.drives import load_drives
    from rendezvous_planner.formats.mission.loading import load_mission
    from rendezvous_planner.sim.flight import Scenario
    from rendezvous_planner.studies.cluster import dask_cluster
    from rendezvous_planner.studies.evaluation import Extras, Workers, evaluate
    from rendezvous_planner.studies.forecasts_file import write_forecasts
    from rendezvous_planner.ui.report.evaluation import write_evaluation_report

    if (drives is None) == (trials is None):
        raise InputError("evaluate", "give either --drives DIR or --trials N")
    mission = load_mission(source, overrides_from(settings, read))
    scenarios = Scenario.many(
        mission, load_drives(drives, mission) if drives else trials or 0, seed, reports
    )
    extras = Extras(references, _SWEEP_DRIVES * references if sweep is None else sweep)
    with ExitStack() as stack:
        if scheduler:
            stack.enter_context(dask_cluster(scheduler))
        folder = results.results_folder(out, mission.name)
        traces = folder / results.TRACES
        evaluation = evaluate(
            scenarios,
            extras,
            Workers(jobs or -1, stack.enter_context(stage_progress())),
            lambda drive, text: results.write_trace(traces / f"{drive}.csv", text),
        )
    results.write_summary(folder, evaluation.summary())
    write_forecasts(folder, evaluation.forecasts)
    write_evaluation_report(folder / results.REPORT, mission, evaluation)
    if as_json:
        print(results.summary_text(evaluation.summary()))
    else:
        print_evaluation(evaluation)
        print(f"Report: {folder / results.REPORT}")
    if evaluation.tally.count(Outcome.STRANDED):
        raise typer.Exit(1)
