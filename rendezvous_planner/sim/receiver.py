"""The car's satellite receiver: noisy, and sometimes silent."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.track import Track


def receive(track: Track, mission: Mission, rng: np.random.Generator) -> list[Fix]:
    """Every fix of a drive, in order."""
    settings = mission.settings.simulation
    count = int(track.duration_s * settings.fix_rate_hz + 1e-9) + 1
    times_s = np.arange(count) / settings.fix_rate_hz
    position_m = track.position_at(times_s) + rng.normal(0, settings.position_noise_m, (count, 2))
    velocity_mps = track.velocity_at(times_s) + rng.normal(0, settings.speed_noise_mps, (count, 2))
    lat_deg, lon_deg = mission.frame.to_geodetic(position_m)
    heard = np.ones(count, dtype=bool)
    if rng.random() < settings.outage_chance:
        silent_from_s = rng.uniform(0, max(track.duration_s - settings.outage_s, 0.0))
        heard = (times_s <= silent_from_s) | (times_s >= silent_from_s + settings.outage_s)
    variance_m2 = settings.position_noise_m**2
    return [
        Fix(float(times_s[i]), float(lat_deg[i]), float(lon_deg[i]), velocity_mps[i], variance_m2)
        for i in np.flatnonzero(heard)
    ]
