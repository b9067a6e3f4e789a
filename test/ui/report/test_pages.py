"""What the pages hold, read without a browser, and so with scripts off."""

import html
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support.records import an_hour_on_200_routes, filled_with, later, never_left

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.studies.tally import Ending, Tally
from rendezvous_planner.ui.report import wording
from rendezvous_planner.ui.report.flight import write_flight_report
from rendezvous_planner.world.route import Route

EPOCH_S = 1.75e9


def words(path):
    page = re.sub(r"<(script|style|title).*?</\1>", "", path.read_text("utf-8"), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def embedded(path):
    text = re.search(r'id="data">(.*?)</script>', path.read_text("utf-8"))[1]
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def decided(record, outcome, reason, *, committed, risk_j):
    """At 40 s, with the parcel kept and 1.5 kJ left."""
    status = replace(
        record.final_status, committed=committed, decision_time_s=40.0, decision_risk_j=risk_j
    )
    trace = tuple(replace(row, loaded=True, energy_j=1500.0) for row in record.trace)
    return replace(record, outcome=outcome, reason=reason, final_status=status, trace=trace)


def test_a_delivery_opens_with_its_outcome_and_figures(paper, delivery, report):
    text, summary = words(report(paper, delivery, notes=["κ was changed."])), delivery.summary()
    opening = text[: text.index("κ was changed.")]
    assert "Delivered: the parcel was released over the car The handover was confirmed." in opening
    assert f"committed at {summary['decision_time_s']:.1f} s" in opening
    assert f"handed over at {summary['handover_time_s']:.1f} s" in opening
    assert f"from flying height: {delivery.release.miss_m:.2f} m from the car" in opening
    assert "What was waited for Closing on the car" in text


def test_an_abort_sets_the_risk_against_kappa_and_the_energy_against_the_reserve(
    paper, delivery, report
):
    record = decided(delivery, Outcome.ABORTED, Reason.RISK_TOO_HIGH, committed=False, risk_j=730.0)
    text = words(report(paper.changed("uas", reserve_j=2e3).changed("risk", kappa_j=-250), record))
    assert "gave up at 40.0 s, when the risk was 0.73 kJ, above the limit κ of −0.25 kJ" in text
    assert "with 1.50 kJ left, 0.50 kJ below the reserve of 2.00 kJ" in text


def test_a_miss_says_when_the_aircraft_turned_back(paper, delivery, report):
    record = decided(delivery, Outcome.MISSED, Reason.CAR_SILENT, committed=True, risk_j=-90.0)
    turn_s = next(row.time_s for row in record.trace if row.phase is Phase.RETURN)
    text = words(report(paper, record))
    assert f"−0.09 kJ, within the limit κ of 0.00 kJ. It turned back at {turn_s:.1f} s." in text


def test_an_aircraft_that_never_left_is_not_said_to_have_flown(paper, delivery, report):
    text = words(report(paper, never_left(delivery)))
    assert "Aborted: the aircraft never left" in text
    assert "no risk could be assessed. The aircraft stayed on the ground with 16.0 kJ" in text


@pytest.mark.parametrize(("trace_s", "cycles_s"), [(0, EPOCH_S), (EPOCH_S, EPOCH_S), (900, 0)])
def test_times_count_from_the_start_whatever_the_clocks(paper, delivery, report, trace_s, cycles_s):
    moved = replace(
        later(replace(delivery, trace=()), cycles_s), trace=later(delivery.trace, trace_s)
    )
    plain, shifted = (embedded(report(paper, each)) for each in (delivery, moved))
    assert shifted["trace"] == plain["trace"]
    assert shifted["cycles"]["time_s"] == pytest.approx(plain["cycles"]["time_s"], abs=0.21)
    assert shifted["decision"] == pytest.approx(plain["decision"], abs=0.21)


def test_a_supervisor_that_died_early_does_not_move_its_cycles(paper, delivery, report):
    cut = replace(delivery, cycles=delivery.cycles[:10], final_status=delivery.cycles[9].status)
    expected_s = [each.status.time_s for each in cut.cycles]
    assert embedded(report(paper, cut))["cycles"]["time_s"] == pytest.approx(expected_s)


def test_a_forecast_that_only_repeats_is_not_shown(paper, delivery, report):
    cycles = [replace(each, forecast=delivery.cycles[2].forecast) for each in delivery.cycles]
    shown = embedded(report(paper, replace(delivery, cycles=tuple(cycles))))["cycles"]
    assert shown["probability"][0][2] > 0
    assert (shown["probability"][0][20], shown["beliefs"][20]["bands"]) == (None, [])


def test_the_band_is_the_forecast_for_the_time_of_the_rendezvous(paper, delivery, report):
    cycle = delivery.cycles[20]
    band = embedded(report(paper, delivery))["cycles"]["beliefs"][20]["bands"][0]
    name = paper.routes[band["route"]].name
    route = next(each for each in cycle.forecast.routes if each.route == name)
    ahead_s = cycle.candidates.target.time_s - cycle.forecast.issued_s
    for level, shown_m in zip((0.05, 0.5, 0.95), band["progress_m"], strict=True):
        expected_m = np.interp(ahead_s, cycle.forecast.horizons_s, route.quantile_m(level))
        assert shown_m == pytest.approx(expected_m, abs=0.06)


@pytest.mark.parametrize("junk", [math.nan, math.inf, -math.inf])
def test_numbers_that_are_not_finite_are_shown_as_unknown(paper, delivery, report, junk):
    path = report(paper, filled_with(delivery, junk))
    assert set(embedded(path)["trace"]["energy_kj"]) == {None}
    assert "the energy left is not known" in words(path)
    assert not re.search(r"\b(nan|inf|None)\b", words(path))


def test_an_hour_on_200_routes_makes_a_small_page_that_keeps_every_phase(paper, delivery, report):
    path = report(*an_hour_on_200_routes(paper, delivery))
    data = embedded(path)
    assert path.stat().st_size < 3e6
    assert (len(data["cycles"]["risk_kj"]), data["trace"]["time_s"][-1]) == (200, 3600)
    assert data["trace"]["time_s"][data["trace"]["phase"].index("handover")] == 2000.1


def test_a_thinned_route_keeps_its_corner(paper, delivery, report):
    steps_m = np.arange(70_000.0)
    points_m = np.stack((np.minimum(steps_m, 31_337), np.maximum(steps_m - 31_337, 0)), -1)
    mission = replace(paper, routes=(Route("long", points_m, np.ones(69_999)),))
    shown_m = embedded(report(mission, delivery))["scenery"]["routes"][0]["points_m"]
    assert len(shown_m) <= 30_000
    assert [31_337, 0] in shown_m


def test_a_name_that_is_not_utf8_does_not_lose_the_report(paper, delivery, report):
    assert "drive caf?" in words(report(paper, replace(delivery, drive="caf\udce9")))


def test_a_report_never_replaces_a_file(paper, delivery, tmp_path):
    path = tmp_path / "report.html"
    path.write_text("earlier")
    with pytest.raises(FileExistsError):
        write_flight_report(path, paper, delivery)
    assert path.read_text() == "earlier"


def test_an_evaluation_names_each_reference_and_tabulates_its_sweeps(paper, evaluation, report):
    path = report(paper, evaluation)
    text = words(path)
    assert "1 of 1 delivered, none stranded" in text
    assert "1 21% to 100%" in text
    assert not any(name in text for name in evaluation.references), "one has no description"
    assert "0.50 kJ 3 of 4 3 0 10.0 kJ" in text
    assert embedded(path)["by_kappa"]["delivered"] == [0.25, 0.75]


def test_a_long_table_of_flights_keeps_the_stranded_one(paper, evaluation, report):
    fine = evaluation.flights[0]
    lost = {**fine, "drive": "last", "outcome": "stranded", "reason": "out_of_energy"}
    endings = [*evaluation.tally.endings * 2999, Ending(Outcome.STRANDED, 16e3, True)]
    many = replace(evaluation, flights=[*[fine] * 2999, lost], tally=Tally(endings))
    text = words(report(paper, many))
    assert "2999 of 3000 delivered, 1 stranded" in text
    assert "last stranded out of energy" in text
    assert "These are 1000 of 3000" in text


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1 / 3000, "<0.1%"), (0.004, "0.4%"), (0.997, "99.7%"), (0.9999, ">99.9%")],
)
def test_a_share_is_never_rounded_to_none_or_all(share, text):
    assert wording.percent(share) == text
