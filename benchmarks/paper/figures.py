"""Draws the experiments."""

from __future__ import annotations

from collections.abc import Callable
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from benchmarks.paper.experiments import Experiments, seen_by
from benchmarks.paper.flights import NEW_SPEEDS_S, Flight
from benchmarks.process import true_deviation_mps

_BLUE, _ORANGE, _GREY = "#1f6fb2", "#d9730d", "#666666"
_PALETTE_SIZE = 64


def draw_all(done: Experiments, folder: Path) -> list[Path]:
    drawings: dict[str, Callable[[Experiments, Axes, Axes], None]] = {
        "learning": _learning,
        "sparse": _sparse,
        "search": _search,
        "risk": _risk,
        "energy": _energy,
    }
    paths = []
    for name, draw in drawings.items():
        figure = Figure(figsize=(9, 3.1), dpi=100, constrained_layout=True)
        draw(done, *figure.subplots(1, 2))
        for axes in figure.axes:
            axes.legend(frameon=False, fontsize="small")
            axes.spines[["top", "right"]].set_visible(False)
        paths.append(folder / f"paper-{name}.png")
        _save_small(figure, paths[-1])
    return paths


def _save_small(figure: Figure, path: Path) -> None:
    full = BytesIO()
    figure.savefig(full, format="png")
    Image.open(full).convert("RGB").quantize(_PALETTE_SIZE, Image.FASTOCTREE).save(path)


def _learning(done: Experiments, left: Axes, right: Axes) -> None:
    for axes, time_s in ((left, 10), (right, 50)):
        learned = done.worst_first.learned_at(time_s)
        seen_mps = learned.historical_mps[seen_by(done.worst_first.mission, learned, time_s)]
        axes.plot(seen_mps, np.full_like(seen_mps, -4.6), color=_ORANGE, lw=4, label="speeds seen")
        _learned(axes, done.worst_first, time_s, "learned, 95% band", _BLUE)
        _truth(axes, done.worst_first)
        axes.set(title=f"After {time_s} s", ylim=(-5, 6))


def _sparse(done: Experiments, left: Axes, right: Axes) -> None:
    _learned(left, done.worst_first, 50, "DTC", _BLUE)
    _learned(left, done.exact, 50, "exact", _ORANGE)
    _truth(left, done.worst_first)
    left.set(title="Fit after 50 s")
    points, races = list(done.fit_times), done.fit_times.values()
    right.plot(points, [each.product.median_ms for each in races], "o-", color=_BLUE, label="DTC")
    right.plot(points, [r.baseline.median_ms for r in races], "o-", color=_ORANGE, label="exact")
    right.set(title="Time to fit", xlabel="points", ylabel="ms", yscale="log")


def _learned(axes: Axes, flight: Flight, time_s: float, label: str, colour: str) -> None:
    learned = flight.learned_at(time_s)
    low_mps, high_mps = (learned.mean_mps + side * 1.96 * learned.std_mps for side in (-1, 1))
    axes.fill_between(learned.historical_mps, low_mps, high_mps, color=colour, alpha=0.2, lw=0)
    axes.plot(learned.historical_mps, learned.mean_mps, color=colour, label=label)


def _truth(axes: Axes, flight: Flight) -> None:
    speeds_mps = np.linspace(*flight.learned_at(0).historical_mps[[0, -1]], 200)
    true_mps = true_deviation_mps(flight.mission, speeds_mps)
    axes.plot(speeds_mps, true_mps, "--", color=_GREY, label="truth")
    axes.set(xlabel="historical speed, m/s", ylabel="deviation, m/s")


def _search(done: Experiments, left: Axes, right: Axes) -> None:
    variances_s2 = done.variances_s2
    iterations = np.arange(variances_s2.shape[1])
    for axes, along, shown in (
        (left, iterations, slice(11)),
        (right, iterations - 1, slice(1, None)),
    ):
        axes.plot(along[shown], variances_s2[:, shown].T, color=_BLUE, alpha=0.12, lw=0.7)
        mean_s2 = variances_s2[:, shown].mean(axis=0)
        axes.plot(along[shown], mean_s2, color="black", label=f"mean of {len(variances_s2)} trials")
        axes.set(yscale="log", ylabel="variance, s²")
    right.axvline(NEW_SPEEDS_S, color=_ORANGE, ls=":", label="10π s")
    right.set_ylim(top=10 * variances_s2.max())  # room for the legend
    left.set(title="The first iterations", xlabel="iteration")
    right.set(title="Through the flight", xlabel="time, s")


def _risk(done: Experiments, left: Axes, right: Axes) -> None:
    for axes, title, worst, best in (
        (left, "Printed power", done.worst_first, done.best_first),
        (right, "Authors' power", done.authors_worst_first, done.authors_best_first),
    ):
        axes.plot(best.time_s, best.other_risk_j, color=_ORANGE, lw=3, label="Best First")
        axes.plot(worst.time_s, worst.other_risk_j, color=_BLUE, label="Worst First")
        axes.plot(worst.time_s, worst.greatest_risk_j, ":", color=_BLUE, label="its riskiest route")
        axes.fill_between((5, 30), 80, 560, color=_GREY, alpha=0.25, lw=0, label="published, both")
        axes.set(title=title, xlabel="time, s", ylabel="the other route's risk, J")


def _energy(done: Experiments, left: Axes, right: Axes) -> None:
    for axes, title, flight in (
        (left, "Printed power", done.worst_first),
        (right, "Authors' power", done.authors_worst_first),
    ):
        axes.plot(flight.time_s, flight.remaining_j / 1000, color="silver", lw=6, label="remaining")
        axes.plot(flight.time_s, flight.rendezvous_j / 1000, color=_BLUE, label="rendezvous plan")
        axes.plot(flight.time_s, flight.abort_j / 1000, "--", color=_ORANGE, label="abort plan")
        axes.set(title=title, xlabel="time, s", ylabel="energy, kJ", ylim=(0, None))
