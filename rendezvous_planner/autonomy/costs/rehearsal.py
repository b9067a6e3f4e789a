"""Flies every future through, as an aircraft would that does not know which is true.

It makes for one aim in all of them, and for the meeting only on short notice. From then on it
tries the handover, which may take at once or after a while. docs/risk.md has the method.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rendezvous_planner.autonomy.costs.futures import Futures, Prices
from rendezvous_planner.autonomy.values import Candidates, UasState
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array, OneOrMany, as_complex, dot, length

_NOTICE_S = 10.0  # a meeting is known this long before it,
_NOTICE_SHARE = 0.35  # or for this share of the time until it, if that is longer;
_AIM_STANDS_S = 2.0  # but the aim is flown for this long first

# The standard deviation of a meeting's cost, in seconds of hovering.
_SPREAD_S, _SPREAD_SHARE = 1.0, 0.05  # the second is of the time until it
_HOPELESS_SPREADS = 3.0
_NEGLIGIBLE_SHARE = 5e-4
_ENOUGH_IF_TIMED_S = 20.0  # of hovering: a take-off is timed for a meeting with this much to spare
# In choosing, time and energy are kept in hand, for a forecast that is wrong.
_EARLY_S, _CAUTION = 5.0, 1.5
_MATCHED_SETTLING_S = 1.0  # for an aircraft that is over the car already


class Aim(NamedTuple):
    """Fly there at this speed, and wait."""

    position_m: complex
    speed_mps: float


def aim_of(candidates: Candidates, uas: UasState, settings: MissionSettings) -> Aim | None:
    """What the planner will fly for; None if there is no target."""
    if len(candidates.hedge_m):
        return Aim(as_complex(candidates.hedge_m), settings.uas.max_speed_mps)
    if (target := candidates.target) is None:
        return None
    range_m = length(target.position_m - uas.position_m)
    flight_s = target.flight_s(candidates.time_s, range_m, settings.planner.dwell_s)
    return Aim(as_complex(target.position_m), range_m / max(flight_s, 0.1))


class Endings(NamedTuple):
    """Arrays that broadcast to (aim, future, time), for the futures that have some hope."""

    chance: Array  # in that future, that the handover takes then, were there the energy for it
    margin_j: Array
    safety_j: Array
    spread_j: Array  # the standard deviation of both


class Rehearsal:
    def __init__(self, futures: Futures, prices: Prices) -> None:
        self.futures = futures
        flight_s = np.maximum(prices.flight_s, 0.0)
        spread_j = futures.hover_w * (_SPREAD_S + _SPREAD_SHARE * flight_s)
        is_hopeful = futures.is_open & (prices.late_s == 0)
        is_hopeful &= prices.safety_j > -_HOPELESS_SPREADS * spread_j
        is_hopeful &= futures.shares[:, None] > _NEGLIGIBLE_SHARE
        self.indices = np.flatnonzero(is_hopeful.any(axis=1))  # of the futures that are kept
        self.shares = futures.shares[self.indices]
        times = np.flatnonzero(is_hopeful.any(axis=0))
        kept = slice(max(times[0] - 1, 0), times[-1] + 1) if len(times) else slice(1)

        def cut(table: OneOrMany) -> OneOrMany:
            return table[:, kept].take(self.indices, axis=0) if len(table) > 1 else table[:, kept]

        self._prices, self._spread_j = Prices(*map(cut, prices)), cut(spread_j)
        self._steps_s = futures.steps_s[kept]
        self._place_m = cut(futures.rows(futures.meetings.position_m))
        self._car_mps = cut(futures.rows(futures.meetings.velocity_mps))

        # A meeting that cannot be paid for is passed over, if a cheaper one is to come.
        margin_j = self._prices.margin_j + futures.settings.risk.kappa_j
        slack_j, is_hopeful = np.minimum(margin_j, self._prices.safety_j), cut(is_hopeful)
        to_come_j = np.maximum.accumulate(np.where(is_hopeful, slack_j, -np.inf)[:, ::-1], 1)
        enough_j = _ENOUGH_IF_TIMED_S * futures.hover_w * (len(prices.flight_s) > 1)
        enough_j = np.minimum(to_come_j[:, ::-1] - self._spread_j / 2, enough_j)
        self._is_tried = cut(futures.is_open) & (slack_j >= enough_j)
        self._is_hopeful = self._is_tried & is_hopeful
        self._tries = self._is_tried * self._steps_s / cut(_settling_s(futures))

    @property
    def has_hope(self) -> bool:
        return bool(len(self.indices))

    def first_meetings_m(self, count: int, offset: float = 0.5) -> list[complex]:
        """Where some futures could first be met. They are drawn evenly, by their shares."""
        totals = self.shares.cumsum()
        drawn = totals.searchsorted((np.arange(count) + offset) / count * totals[-1])
        return list(self._place_m[drawn, self._is_hopeful[drawn].argmax(axis=1)].tolist())

    def worth_s(self, aims: Sequence[Aim], delivery_s: float) -> Array:
        """What each aim promises, in seconds of hovering: the delivery, and the energy left."""
        futures, endings = self.futures, self.aimed(aims, _EARLY_S)
        slack_j = np.minimum(endings.margin_j + futures.settings.risk.kappa_j, endings.safety_j)
        # The normal distribution, near enough.
        is_paid = 0.5 + 0.5 * np.tanh(0.85 / _CAUTION * slack_j / endings.spread_j)
        gain_s = delivery_s + np.maximum(endings.margin_j, 0.0) / futures.hover_w
        return (endings.chance * is_paid * gain_s).sum(axis=-1) @ self.shares

    def unaimed(self) -> Endings:
        """For a flight that is timed from the ground, or already steers by the car itself."""
        return self._endings((self._prices.late_s == 0)[None], 0.0)

    def aimed(self, aims: Sequence[Aim], early_s: float = 0.0) -> Endings:
        """With `early_s`, a meeting is only sure if the aircraft could be there so much sooner."""
        pricing, prices = self.futures.pricing, self._prices
        flight_s = np.maximum(prices.flight_s, 0.1)
        notice_s = np.maximum(_NOTICE_SHARE * flight_s, _NOTICE_S)
        notice_s = np.minimum(notice_s, np.maximum(flight_s - _AIM_STANDS_S, 0.7 * flight_s))
        then_m, then_mps, aimed_air = _flown(self.futures, aims, flight_s - notice_s)
        leg_m = self._place_m - then_m
        late_s = pricing.lateness_s(leg_m, then_mps, self._car_mps, notice_s)
        late_s = np.where(prices.late_s > 0, np.maximum(late_s, prices.late_s), late_s)
        ramp_s = self._steps_s + early_s * np.minimum(flight_s / _NOTICE_S, 1.0)
        in_time = np.minimum(np.maximum((self._steps_s / 2 - late_s) / ramp_s, 0.0), 1.0)

        # Drag grows with the square of the airspeed, so a crooked or uneven flight costs more.
        wind_mps = pricing.power.wind_mps
        straight_m = self._place_m - as_complex(self.futures.uas.position_m)
        extra_air = aimed_air + _squared(leg_m - wind_mps * notice_s) / notice_s
        extra_air -= _squared(straight_m - wind_mps * flight_s) / flight_s
        drag = self.futures.energy.power_scale * pricing.power.drag
        return self._endings(in_time, drag * np.maximum(extra_air, 0.0))

    def _endings(self, in_time: Array, extra_j: Array | float) -> Endings:
        # An aircraft that has once been with the car stays with it.
        tries = np.maximum.accumulate(in_time * self._is_tried, axis=-1) * self._tries
        chance = np.exp(-tries.cumsum(axis=-1))  # that it has not yet taken
        chance[..., 1:] = chance[..., :-1] - chance[..., 1:]
        chance[..., 0] = 1 - chance[..., 0]
        prices = self._prices
        return Endings(chance, prices.margin_j - extra_j, prices.safety_j - extra_j, self._spread_j)


def _settling_s(futures: Futures) -> Array:
    car, uas, limits = futures.forecast.car, futures.uas, futures.settings.handover
    is_matched = (
        length(car.position_at(uas.time_s) - uas.position_m) <= limits.radius_m
        and length(car.velocity_mps - uas.velocity_mps) <= limits.relative_speed_mps
        and length(car.velocity_mps) <= futures.pricing.sure_speed_mps
    )
    is_soon = is_matched & (futures.ahead_s <= limits.hold_s)
    return np.where(is_soon, _MATCHED_SETTLING_S, futures.settling_s)


def _flown(
    futures: Futures, aims: Sequence[Aim], for_s: Array
) -> tuple[OneOrMany, OneOrMany, Array]:
    """Position, velocity and the integral of the airspeed's square, as (aim, 1, time)."""
    uas, power, ways = futures.uas, futures.pricing.power, futures.pricing.mission.ways
    here_m, wind_mps = as_complex(uas.position_m), power.wind_mps
    each_way = [ways.between(here_m, aim.position_m) for aim in aims]
    columns = (
        [w.first_m for w in each_way],
        [w.length_m for w in each_way],
        *zip(*aims, strict=True),
    )
    first_m, length_m, end_m, speed_mps = (np.array(each)[:, None, None] for each in columns)
    heading = first_m / (abs(first_m) + 1e-9)
    top_mps = power.top_speed_mps(power.tailwind_mps(heading))
    speed_mps = np.maximum(np.minimum(speed_mps, top_mps), 0.1)
    cruise_mps = heading * speed_mps
    change_mps = as_complex(uas.velocity_mps) - cruise_mps
    change_s = abs(change_mps) / futures.settings.uas.max_accel_mps2 + 1e-9
    changed = np.minimum(for_s / change_s, 1.0)
    flown_m = cruise_mps * for_s + change_mps * change_s * changed * (1 - changed / 2)
    along_m = dot(flown_m, heading)
    is_moving = along_m < length_m
    position_m = np.where(is_moving, here_m + flown_m, end_m)
    for index, way in enumerate(each_way):
        if way.onward_m is not None:
            legs_m = np.append((0j, way.first_m), way.onward_m)
            corners_m = here_m + legs_m.cumsum()
            position_m[index] = np.interp(along_m[index], abs(legs_m).cumsum(), corners_m)
    moving_s = np.minimum(for_s, length_m / speed_mps)
    air = _squared(cruise_mps - wind_mps) * moving_s + _squared(wind_mps) * (for_s - moving_s)
    return position_m, is_moving * (cruise_mps + change_mps * (1 - changed)), air


def _squared(east_north: OneOrMany) -> OneOrMany:
    return abs(east_north) ** 2
