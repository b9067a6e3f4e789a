"""Each published result beside ours. The verdicts are computed, with the tolerances seen here."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from benchmarks.paper.experiments import Experiments, fit_error_mps, ranges_m, seen_by
from benchmarks.paper.flights import AUTHORS_POWER, NEW_SPEEDS_S, Flight, paper_mission
from benchmarks.process import POINTS
from rendezvous_planner.autonomy.planner.control_problem import TOLERANCE
from rendezvous_planner.world.vectors import Array

_SURE_MPS = 0.3  # the noise of one fix
_SETTLED = 1.1  # times λ
_LEARNED = 20  # iterations, by which all speeds above the mean have been seen
_COMPARED_S = (5, 30)


@dataclass(frozen=True)
class Finding:
    result: str
    published: str
    ours: str
    reproduces: bool


def findings(done: Experiments) -> dict[str, Finding]:
    printed, authors = "printed power", "authors' power"
    return {
        **_learning(done),
        **_search(done.variances_s2, done.worst_first.mission.settings.sampler.lambda_s2),
        **_strategies(printed, done.worst_first, done.best_first),
        **_strategies(authors, done.authors_worst_first, done.authors_best_first),
        **_energies(printed, done.worst_first),
        **_energies(authors, done.authors_worst_first),
        **_ranges(),
    }


def _learning(done: Experiments) -> dict[str, Finding]:
    flight, speedup = done.worst_first, done.fit_times[POINTS].speedup
    early, late_mps = flight.learned_at(10), flight.learned_at(50).std_mps.max()
    seen = seen_by(flight.mission, early, 10)
    inside_mps, outside_mps = early.std_mps[seen].max(), early.std_mps[~seen].max()
    sparse_mps, exact_mps = fit_error_mps(flight, 50), fit_error_mps(done.exact, 50)
    return {
        "unsure at first": Finding(
            "The model after 10 s",
            "Unsure outside the speeds seen",
            f"σ up to {inside_mps:.2f} m/s inside, {outside_mps:.2f} m/s outside",
            inside_mps < _SURE_MPS and outside_mps > 3 * _SURE_MPS,
        ),
        "sure later": Finding(
            "The model after 50 s",
            "Sure of all speeds",
            f"σ up to {late_mps:.2f} m/s",
            late_mps < _SURE_MPS,
        ),
        "sparse fits": Finding(
            "DTC's fit",
            "As good as the exact process",
            f"RMS error {sparse_mps:.2f} m/s, against {exact_mps:.2f} m/s",
            sparse_mps < exact_mps + _SURE_MPS / 3,
        ),
        "sparse is fast": Finding(
            f"DTC's time to fit {POINTS} points, with no prediction",
            "17 times less",
            f"{speedup:.0f} times less",
            speedup >= 17,
        ),
    }


def _search(variances_s2: Array, lambda_s2: float) -> dict[str, Finding]:
    """The search runs once a second, so column i is the variance after the search at i - 1 s."""
    mean_s2 = variances_s2.mean(axis=0)
    peak = _LEARNED + int(mean_s2[_LEARNED:].argmax())
    before_s2, after_s2 = mean_s2[_LEARNED:31].mean(), mean_s2[peak + 5 : peak + 10].mean()
    return {
        "mean search settles": _settling("mean of the trials", mean_s2, lambda_s2),
        "median search settles": _settling("median", np.median(variances_s2, axis=0), lambda_s2),
        "search reacts": Finding(
            "It rises when new speeds occur",
            "Briefly, after 10π s",
            f"From {before_s2:.1f} to {mean_s2[peak]:.1f} s² at {peak - 1} s;"
            f" {after_s2:.1f} s² from 5 s later",
            0 < peak - 1 - NEW_SPEEDS_S < 5 and mean_s2[peak] > 2 * max(before_s2, after_s2),
        ),
    }


def _settling(which: str, variance_s2: Array, lambda_s2: float) -> Finding:
    settled = variance_s2[: _LEARNED + 1] < _SETTLED * lambda_s2
    stays = np.logical_and.accumulate(settled[::-1])[::-1]  # a dip that rises again does not count
    return Finding(
        f"The sampler's variance reaches λ ({which})",
        "In about 4 iterations",
        f"Within 10% from iteration {stays.argmax()} on" if stays.any() else "Never",
        bool(stays[:7].any()),
    )


def _strategies(power: str, worst_first: Flight, best_first: Flight) -> dict[str, Finding]:
    worst_j, best_j = (f.between(f.other_risk_j, *_COMPARED_S) for f in (worst_first, best_first))
    gained_j = float(best_j.mean() - worst_j.mean())
    summary = worst_first.record.summary()
    return {
        f"risk order, {power}": Finding(
            f"The other route's risk is lower under Worst First ({power})",
            "By about 370 J",
            f"By {gained_j:,.0f} J",
            bool((worst_j < best_j).all()),
        ),
        f"risk size, {power}": Finding(
            f"That risk from 5 to 30 s: Worst First; Best First ({power})",
            "80 to 170 J; 430 to 560 J",
            f"{_span(worst_j)} J; {_span(best_j)} J",
            80 <= worst_j.mean() <= 170 and 430 <= best_j.mean() <= 560,
        ),
        f"decision, {power}": Finding(
            f"Worst First decides ({power})",
            "At about 60 s",
            f"At {summary['decision_time_s']:.0f} s, to {summary['decision']}",
            abs(summary["decision_time_s"] - 60) <= 10,
        ),
    }


def _energies(power: str, flight: Flight) -> dict[str, Finding]:
    planned = np.isfinite(flight.rendezvous_j)
    rendezvous, abort = (
        100 * (each_j / flight.remaining_j)[planned]
        for each_j in (flight.rendezvous_j, flight.abort_j)
    )
    most = max(rendezvous.max(), abort.max())
    return {
        f"within energy, {power}": Finding(
            f"Both plans stay within the remaining energy ({power})",
            "Always",
            f"At most {most:.0f}% of it, in {planned.sum()} of {len(planned)} cycles with a plan",
            most <= 100 * (1 + TOLERANCE) and planned.mean() > 0.9,
        ),
        f"all energy, {power}": Finding(
            f"The rendezvous plan uses all of it ({power})",
            "100%",
            f"{_span(rendezvous)}%",
            np.median(rendezvous) > 99,
        ),
    }


def _ranges() -> dict[str, Finding]:
    cases = {
        "as printed": ranges_m(paper_mission()),
        "authors' power, 18,000 J, 80 s outward": ranges_m(
            paper_mission({**AUTHORS_POWER, "uas.energy_j": 18_000}), longest_outward_s=80
        ),
    }
    return {
        f"range, {name}": Finding(
            f"Range without and with a drop-off ({name})",
            "335 m; 485 m",
            f"{kept_m:.1f} m; {dropped_m:.1f} m",
            abs(kept_m - 335) < 1 and abs(dropped_m - 485) < 1,
        )
        for name, (kept_m, dropped_m) in cases.items()
    }


def _span(values: Array) -> str:
    ends = dict.fromkeys(f"{each:,.0f}" for each in (values.min(), values.max()))
    return " to ".join(ends).replace("-", "−")
