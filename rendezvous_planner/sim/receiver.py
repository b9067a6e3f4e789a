"""The car's satellite receiver and its link: noisy, biased, late, and sometimes silent."""

from __future__ import annotations

import numpy as np

from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.formats.heard import Heard
from rendezvous_planner.sim.wander import Wander
from rendezvous_planner.world.mission import Mission
from rendezvous_planner.world.settings.simulation import SimulationSettings
from rendezvous_planner.world.track import Track

_KINDS: dict[str, dict[str, float]] = {
    "ideal": {},
    "rtk": {
        **{"fix_rate_hz": 10, "position_noise_m": 0.02, "speed_noise_mps": 0.05},
        **{"bias_m": 0.03, "delay_s": 0.05, "jitter_s": 0.1},
    },
    # Between the two good phones that docs/handover.md describes.
    "phone": {
        **{"fix_rate_hz": 1, "position_noise_m": 0.4, "speed_noise_mps": 0.2},
        **{"bias_m": 1.2, "delay_s": 0.3, "jitter_s": 1.2, "backlog": True},
    },
}
_BIAS_LASTS_S = 30.0
_BACKLOG_STEP_S = 0.2


def receive(track: Track, mission: Mission, rng: np.random.Generator) -> list[Heard[Fix]]:
    """Every fix of a drive, in order of arrival."""
    settings = _of_its_kind(mission.settings.simulation)
    count = int(track.duration_s * settings.fix_rate_hz + 1e-9) + 1
    noise_m = rng.normal(0, settings.position_noise_m, (count, 2))
    noise_mps = rng.normal(0, settings.speed_noise_mps, (count, 2))
    silent_from_s = np.inf
    if rng.random() < settings.outage_chance:
        silent_from_s = rng.uniform(0, max(track.duration_s - settings.outage_s, 0.0))
    # Only the ideal receiver measures in step with this computer's clock.
    phase = rng.random() * (settings.receiver != "ideal" or settings.whole_seconds)
    times_s = np.minimum((np.arange(count) + phase) / settings.fix_rate_hz, track.duration_s)
    bias = Wander(rng, settings.bias_m, _BIAS_LASTS_S)
    bias_m = np.array([bias.at(each_s) for each_s in times_s.tolist()]).view(float).reshape(-1, 2)
    lat_deg, lon_deg = mission.frame.to_geodetic(track.position_at(times_s) + noise_m + bias_m)
    velocity_mps = track.velocity_at(times_s) + noise_mps
    stamps_s = times_s + rng.uniform(-1, 1) * settings.clock_error_s
    stamps_s = np.floor(stamps_s) if settings.whole_seconds else stamps_s

    arrivals_s = times_s + settings.delay_s + settings.jitter_s * rng.random(count)
    silent_until_s = silent_from_s + settings.outage_s
    held = (times_s > silent_from_s) & (times_s < silent_until_s)
    queue_s = settings.delay_s + _BACKLOG_STEP_S * np.arange(1, held.sum() + 1)
    arrivals_s[held] = silent_until_s + queue_s if settings.backlog else np.inf
    variance_m2 = settings.position_noise_m**2 + settings.bias_m**2
    columns = (
        arrivals_s.tolist(),
        stamps_s.tolist(),
        lat_deg.tolist(),
        lon_deg.tolist(),
        velocity_mps,
    )
    heard = [
        Heard(arrival_s, Fix(stamp_s, lat, lon, its_mps, variance_m2))
        for arrival_s, stamp_s, lat, lon, its_mps in zip(*columns, strict=True)
        if arrival_s < np.inf
    ]
    return sorted(heard, key=lambda each: each.time_s)


def _of_its_kind(settings: SimulationSettings) -> SimulationSettings:
    usual = _KINDS[settings.receiver].items()
    return settings.model_copy(
        update={k: v for k, v in usual if k not in settings.model_fields_set}
    )
