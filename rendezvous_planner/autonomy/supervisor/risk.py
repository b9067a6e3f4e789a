"""The risk of going for the car, and the chance of a delivery, from how the rehearsals end."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, ndtri

from rendezvous_planner.autonomy.costs.futures import Futures, Prices
from rendezvous_planner.autonomy.costs.rehearsal import Aim, Rehearsal
from rendezvous_planner.autonomy.driver.values import LEVEL_SHARES
from rendezvous_planner.autonomy.values import RiskAssessment, RouteRisk
from rendezvous_planner.world.settings.mission import MissionSettings
from rendezvous_planner.world.vectors import Array

_LOST_CHASE_SHARE = 0.05  # of the battery: keeps a lost car a bad case when there is no reserve
_SCORES = ndtri((np.arange(12) + 0.5) / 12)  # even draws from a normal distribution
_NEGLIGIBLE = 1e-4
_FIRMNESS = 0.5  # of a chance: low, as most has been learned by the decision
_SECOND_CHANCE_SHARE = 0.5  # a miss is often known only after another car has gone by


class Option(NamedTuple):
    """Going for one car. Without an aim, the aircraft is taken to be where it should be."""

    futures: Futures
    prices: Prices
    aim: Aim | None = None


class Weighing(NamedTuple):
    risk: RiskAssessment
    chance: float  # of a delivery with a margin of at least -κ
    hope: float  # of one at any margin that the safety rule allows


class _Deliveries(NamedTuple):
    """The ways in which the parcel may be handed over, in falling order of their margins."""

    margin_j: Array
    route: NDArray[np.intp]
    share: Array  # of all that may happen on that route


def least_chance(gamma: float) -> float:
    """The chance that a last-moment commit needs, for γ of all flights to land below the reserve.

    That holds if half the flights come to the last moment, with chances spread evenly.
    """
    return max(1 - 2 * math.sqrt(gamma), 0.01)


def chance_before_deciding(chance: float, settings: MissionSettings) -> float:
    """Less the flights that would have been won, but will look too poor when it is time to decide.

    The chance that they show then is taken as a beta distribution about the present one.
    """
    risk = settings.risk
    if risk.rule == "paper" or risk.kappa_j >= -lost_margin_j(settings) or not 0 < chance < 1:
        return chance
    given_up = betainc(_FIRMNESS * chance + 1, _FIRMNESS * (1 - chance), least_chance(risk.gamma))
    return chance * (1 - float(given_up))


def weigh(target: Option, *others: Option) -> Weighing:
    """By the mission's rule. The other cars are second chances; the routes are the target's."""
    futures, settings = target.futures, target.futures.settings
    if settings.risk.rule == "paper":
        return _as_foreseen(futures, target.prices)
    made, least_j = _deliveries(target), -settings.risk.kappa_j
    routes = []
    for index, each in enumerate(futures.forecast.routes):
        shares = made.share * (made.route == index)
        best_j = float(made.margin_j.max(where=shares > 0, initial=-np.inf))
        risk_j, chance = _risk_and_chance(made.margin_j, shares, settings)
        routes.append(RouteRisk(each.route, each.probability, risk_j, best_j, chance))
    margins_j, shares = made.margin_j, made.share * futures.probabilities[made.route]
    for other in others:
        second = _deliveries(other)
        saved = second.share * other.futures.probabilities[second.route]
        saved *= _SECOND_CHANCE_SHARE * (second.margin_j >= least_j)
        is_accepted = margins_j >= least_j
        kept = np.where(is_accepted, shares, shares * (1 - saved.sum()))
        shares = np.append(kept, saved * (1 - shares @ is_accepted))
        margins_j = np.append(margins_j, second.margin_j)
    order = np.argsort(-margins_j, kind="stable")
    risk_j, chance = _risk_and_chance(margins_j[order], shares[order], settings)
    return Weighing(RiskAssessment(futures.time_s, risk_j, tuple(routes)), chance, shares.sum())


def _risk_and_chance(
    margins_j: Array, shares: Array, settings: MissionSettings
) -> tuple[float, float]:
    """From the margins of the deliveries, in falling order."""
    place = int(shares.cumsum().searchsorted(least_chance(settings.risk.gamma)))
    margin_j = float(margins_j[place]) if place < len(shares) else lost_margin_j(settings)
    return -margin_j, min(float(shares @ (margins_j >= -settings.risk.kappa_j)), 1.0)


def _deliveries(option: Option) -> _Deliveries:
    rehearsal, aim = Rehearsal(option.futures, option.prices), option.aim
    endings = rehearsal.aimed([aim]) if aim else rehearsal.unaimed()
    row, time = np.nonzero(endings.chance[0] > _NEGLIGIBLE)
    chance, margin_j, safety_j, spread_j = (
        np.broadcast_to(each, endings.chance.shape)[0, row, time] for each in endings
    )
    route, level = np.divmod(rehearsal.indices[row], len(LEVEL_SHARES))
    luck_j = spread_j[:, None] * _SCORES
    ending, score = np.nonzero(safety_j[:, None] + luck_j >= 0)
    margins_j = margin_j[ending] + luck_j[ending, score]
    order = np.argsort(-margins_j)
    shares = chance * LEVEL_SHARES[level] / len(_SCORES)
    return _Deliveries(margins_j[order], route[ending[order]], shares[ending[order]])


def lost_margin_j(settings: MissionSettings) -> float:
    """What a try that fails counts as: worse than any delivery."""
    return -(settings.uas.reserve_j + _LOST_CHASE_SHARE * settings.uas.energy_j)


def _as_foreseen(futures: Futures, prices: Prices) -> Weighing:
    """The paper's risk: the mean of the worst futures on the worst route, each as if known."""
    margins_j, risk = futures.foreseen_margins_j(prices), futures.settings.risk
    is_caught = margins_j > -np.inf
    lost_j = lost_margin_j(futures.settings)
    worst_j = margins_j.min(axis=1, where=is_caught, initial=lost_j, keepdims=True)
    risks_j = -worst_share_mean(np.maximum(margins_j, worst_j), LEVEL_SHARES, risk.gamma)
    chances = (margins_j >= -risk.kappa_j) @ LEVEL_SHARES
    figures = np.column_stack((risks_j, margins_j.max(axis=1), chances)).tolist()
    routes = tuple(
        RouteRisk(each.route, each.probability, *its)
        for each, its in zip(futures.forecast.routes, figures, strict=True)
    )
    return Weighing(
        RiskAssessment(futures.time_s, float(risks_j.max()), routes),
        min(float(futures.probabilities @ chances), 1.0),
        float(is_caught.any()),
    )


def worst_share_mean(values: Array, shares: Array, gamma: float) -> Array:
    """CVaR: along the last axis, the mean of the lowest `gamma` of a weighted distribution."""
    order = np.argsort(values, axis=-1)
    ordered_shares = shares[order]
    below = np.cumsum(ordered_shares, axis=-1) - ordered_shares
    counted = np.minimum(np.maximum(gamma - below, 0.0), ordered_shares)
    return (np.take_along_axis(values, order, axis=-1) * counted).sum(axis=-1) / gamma
