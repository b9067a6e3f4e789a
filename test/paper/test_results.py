"""The paper's qualitative results. docs/paper.md says which of its figures do not reproduce."""

import numpy as np
import pytest

from benchmarks.paper import flights
from benchmarks.paper.experiments import Experiments, seen_by
from benchmarks.paper.figures import draw_all
from benchmarks.paper.findings import findings
from rendezvous_planner.autonomy.states import Outcome


@pytest.fixture(scope="module")
def done():
    return Experiments.run(trials=9)


@pytest.fixture(scope="module")
def found(done):
    return findings(done)


@pytest.mark.parametrize(
    "name",
    [
        "unsure at first",
        "sure later",
        "sparse fits",
        "median search settles",
        "search reacts",
        "risk order, printed power",
        "decision, printed power",
        "decision, authors' power",
        "within energy, printed power",
        "within energy, authors' power",
        "all energy, authors' power",
        "range, authors' power, 18,000 J, 80 s outward",
    ],
)
def test_the_published_result_reproduces(found, name):
    assert found[name].reproduces, found[name]


def test_the_published_ranges_do_not_follow_from_the_printed_values(found):
    assert found["range, as printed"].ours == "421.6 m; 632.5 m"
    assert not found["range, as printed"].reproduces


def test_under_half_of_the_speeds_are_seen_after_10_s_and_all_after_50(done):
    flight = done.worst_first
    assert 0.3 < seen_by(flight.mission, flight.learned_at(10), 10).mean() < 0.5
    assert seen_by(flight.mission, flight.learned_at(50), 50).all()


def test_the_model_learns_a_driver_who_exaggerates_the_historical_speed(done):
    learned = done.worst_first.learned_at(50)
    assert np.interp((10.2, 12.2), learned.historical_mps, learned.mean_mps) == pytest.approx(
        (-1.4, 1.4), abs=0.2
    )


def test_worst_first_aims_for_the_dearer_route_and_best_first_for_the_cheaper(done):
    for flight, choose in ((done.worst_first, max), (done.best_first, min)):
        for cycle in flight.outbound:
            candidates = cycle.candidates
            assert candidates.target is choose(candidates.routes, key=lambda each: each.energy_j)
        assert flight.record.outcome is Outcome.DELIVERED


def test_the_variance_never_falls_below_lambda(done):
    assert done.variances_s2.min() >= done.worst_first.mission.settings.sampler.lambda_s2


def test_every_figure_of_the_manual_is_drawn(done, tmp_path, pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "paper.md").read_text(encoding="utf-8")
    paths = draw_all(done, tmp_path)
    assert len(paths) == page.count("](images/paper-")
    for path in paths:
        assert f"](images/{path.name})" in page
        assert path.read_bytes().startswith(b"\x89PNG")


def test_trials_that_meet_the_car_at_different_times_are_cut_to_the_shortest(monkeypatch):
    monkeypatch.setattr(flights, "_SEARCHED_S", 200)
    trials, iterations = flights.search_variances_s2(3).shape
    assert trials == 3
    assert 40 < iterations < 200
