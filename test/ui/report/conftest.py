from dataclasses import replace
from itertools import count

import pytest

from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.formats.flight_record import FlightRecord
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.evaluation import Extras, Workers, evaluate
from rendezvous_planner.studies.tally import Ending, Tally
from rendezvous_planner.ui.report.evaluation import write_evaluation_report
from rendezvous_planner.ui.report.flight import write_flight_report


@pytest.fixture(scope="session")
def paper():
    return load_mission("paper")


@pytest.fixture(scope="session")
def delivery(paper):
    return fly(Scenario.of(paper, None, 0))


@pytest.fixture(scope="session")
def evaluation(paper):
    """One real flight with its references. The sweeps are made up, as flying them is slow."""
    flown = evaluate(Scenario.many(paper, 1, 0), Extras(True, 0), Workers(1))
    good, bad = Ending(Outcome.DELIVERED, 9000.0, True), Ending(Outcome.ABORTED, 3000.0, False)
    few, most = Tally([good, bad, bad, bad]), Tally([good, good, good, bad])
    return replace(flown, by_kappa_j={0.0: few, 500.0: most}, by_energy_j={9e3: few, 16e3: most})


@pytest.fixture
def report(tmp_path):
    """Writes the report of a record or an evaluation, and gives its path."""
    numbers = count()

    def write(mission, result, **options):
        path = tmp_path / f"report-{next(numbers)}.html"
        is_flight = isinstance(result, FlightRecord)
        writer = write_flight_report if is_flight else write_evaluation_report
        writer(path, mission, result, **options)
        return path

    return write
