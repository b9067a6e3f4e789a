"""Whether the chances come true, on recorded drives flown from several bases and batteries.

    python -m benchmarks.chances MISSION...

Each mission file has its drives in the folder `drives` beside it.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from rendezvous_planner.formats.drives import load_drives
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.sim.flight import Scenario, fly
from rendezvous_planner.studies.chances import chance_bands
from rendezvous_planner.studies.clairvoyant import flyable
from rendezvous_planner.studies.evaluation import Workers

_KNOWN = {"wind_uncertainty_mps": 0, "uas.gauge_uncertainty": 0}
_MOVES_M = ((-200, 300), (400, -150), (-100, -250))  # of the base, from the mission's own
_SHARES = (0.2, 0.45, 0.7, 0.9)  # of the drives, for which the flyable bound has enough
_SPARE_J = 3000.0


def scenarios(path: Path, count: int) -> Iterator[Scenario]:
    rng, own = np.random.default_rng(0), load_mission(path, _KNOWN)
    every = Scenario.many(own, load_drives(path.with_name("drives"), own), seed=0)
    for move_m, share in product(_MOVES_M, _SHARES):
        base = (own.start_m + move_m).tolist()
        sites = {"uas.start": base, "sites.landing": base, "sites.abort": [base]}
        mission = load_mission(path, _KNOWN | sites)
        needs_j = np.array([flyable(mission, each.drive).battery_j for each in every])
        energy_j = float(np.quantile(needs_j[np.isfinite(needs_j)], share)) + _SPARE_J
        mission = mission.changed("uas", energy_j=energy_j)
        yield from (replace(every[i], mission=mission) for i in rng.permutation(len(every))[:count])


def _summary(scenario: Scenario) -> dict[str, Any]:
    return fly(scenario).summary()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("missions", nargs="+", type=Path, help="all with one reserve and one κ")
    parser.add_argument("--drives", type=int, default=15, help="for each base and battery")
    arguments = parser.parse_args()
    every = [each for path in arguments.missions for each in scenarios(path, arguments.drives)]
    flights = list(Workers().run("flights", [partial(_summary, each) for each in every]))
    settings = every[0].mission.settings
    for when, bands in chance_bands(flights, settings).items():
        for band in bands:
            print(
                f"{when}: {band.flights} flights, {band.given:.0%} given, {band.delivered:.0%} true"
            )
    below = sum(each["energy_left_j"] < settings.uas.reserve_j for each in flights)
    stranded = sum(each["outcome"] == "stranded" for each in flights)
    print(f"Of {len(flights)} flights, {below} landed below the reserve, and {stranded} stranded.")


if __name__ == "__main__":
    main()
