"""scikit-learn's exact process, integrated by Gauss-Kronrod quadrature for each sample."""

from __future__ import annotations

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from rendezvous_planner.autonomy.driver.integral import timed_speed_mps
from rendezvous_planner.autonomy.driver.process import Kernel
from rendezvous_planner.world.settings.mission import TimedHistory
from rendezvous_planner.world.vectors import Array

# What `driver.forecast: paper` uses in the paper's scenario.
KERNEL = Kernel(scale_mps=1.4, std_mps=2.0, noise_mps=0.3)

# The 21-point rule on [-1, 1], from its centre outwards.
_HALF_RULE = np.array(
    [
        (0.000000000000000, 0.149445554002917),
        (0.148874338981631, 0.147739104901338),
        (0.294392862701460, 0.142775938577060),
        (0.433395394129247, 0.134709217311473),
        (0.562757134668605, 0.123491976262066),
        (0.679409568299024, 0.109387158802298),
        (0.780817726586417, 0.093125454583698),
        (0.865063366688985, 0.075039674810920),
        (0.930157491355708, 0.054755896574352),
        (0.973906528517172, 0.032558162307965),
        (0.995657163025808, 0.011694638867372),
    ]
)
NODES, WEIGHTS = np.vstack((_HALF_RULE[:0:-1] * (-1, 1), _HALF_RULE)).T


def fit(historical_mps: Array, deviation_mps: Array) -> GaussianProcessRegressor:
    """The kernel is given, as the product's is: no time goes on searching for one."""
    return GaussianProcessRegressor(
        KERNEL.std_mps**2 * Matern(KERNEL.scale_mps, nu=1.5),
        alpha=KERNEL.noise_mps**2,
        optimizer=None,
    ).fit(historical_mps[:, None], deviation_mps)


def integrate(
    process: GaussianProcessRegressor, history: TimedHistory, now_s: float, ahead_s: Array
) -> tuple[Array, Array]:
    """The distance driven, and the paper's band: the integral of the variance.

    One call predicts every node of every sample, and no interval is subdivided.
    """
    half_s = ahead_s / 2
    historical_mps = timed_speed_mps(history, now_s + half_s[..., None] * (1 + NODES))
    mean_mps, std_mps = (
        each.reshape(historical_mps.shape)
        for each in process.predict(historical_mps.reshape(-1, 1), return_std=True)
    )
    return half_s * ((historical_mps + mean_mps) @ WEIGHTS), half_s * (std_mps**2 @ WEIGHTS)
