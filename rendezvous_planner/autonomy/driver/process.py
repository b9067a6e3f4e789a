"""The Gaussian process of a driver's speed less the historical speed, against the latter."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv

from rendezvous_planner.world.vectors import Array

_JITTER = 1e-8
_EXACT_WINDOW = 600


@dataclass(frozen=True)
class Kernel:
    """Matérn 3/2, and the noise of one sample."""

    scale_mps: float
    std_mps: float
    noise_mps: float

    def __call__(self, first_mps: Array, second_mps: Array) -> Array:
        apart = abs(first_mps[:, None] - second_mps) * (math.sqrt(3) / self.scale_mps)
        return self.std_mps**2 * (1 + apart) * np.exp(-apart)


class Process(Protocol):
    def add(self, historical_mps: Array, deviation_mps: Array) -> None:
        """Learn from more samples."""

    def predict(self, historical_mps: Array) -> tuple[Array, Array]:
        """The posterior's mean and covariance."""


def quantile_points(historical_mps: Array, count: int) -> Array:
    """Inducing points at evenly spaced quantiles."""
    places = np.arange(count) * ((len(historical_mps) - 1) / (count - 1))
    return np.sort(historical_mps)[(places + 0.5).astype(np.intp)]


class SparseProcess:
    """Deterministic training conditional. Two sums of fixed size hold all that it has seen."""

    def __init__(self, kernel: Kernel, inducing_mps: Array) -> None:
        self._kernel = kernel
        self._inducing_mps = inducing_mps
        self._prior = kernel(inducing_mps, inducing_mps)
        self._prior.flat[:: len(inducing_mps) + 1] *= 1 + _JITTER  # points may coincide
        self._precision = self._prior.copy()
        self._diagonal = self._precision.reshape(-1)[:: len(inducing_mps) + 1]  # a view
        self._evidence = np.zeros(len(inducing_mps))
        # The speeds last asked about, and the parts of that answer which no sample changes.
        self._asked: bytes | None = None
        self._cross = self._unexplained = np.zeros((0, 0))

    def add(self, historical_mps: Array, deviation_mps: Array) -> None:
        cross = self._kernel(self._inducing_mps, historical_mps)
        weighted = cross / self._kernel.noise_mps**2
        self._precision += weighted.dot(cross.T)
        self._diagonal *= 1 + 1e-13  # outgrows the sum's rounding
        self._evidence += weighted.dot(deviation_mps)

    def predict(self, historical_mps: Array) -> tuple[Array, Array]:
        # LAPACK is called directly because, at this size, NumPy's checks cost more than the solve.
        if historical_mps.tobytes() != self._asked:
            self._asked = historical_mps.tobytes()
            self._cross = self._kernel(self._inducing_mps, historical_mps)
            explained = self._cross.T @ dposv(self._prior, self._cross)[1]
            self._unexplained = self._kernel(historical_mps, historical_mps) - explained
        posterior = dposv(self._precision, self._cross)[1]
        return self._evidence.dot(posterior), self._unexplained + self._cross.T.dot(posterior)


class ExactProcess:
    """scikit-learn's, refitted to the latest samples, as its cost grows with their cube."""

    def __init__(self, kernel: Kernel) -> None:
        from sklearn.gaussian_process import GaussianProcessRegressor, kernels

        self._regressor = GaussianProcessRegressor(
            kernel.std_mps**2 * kernels.Matern(kernel.scale_mps, nu=1.5),
            alpha=kernel.noise_mps**2,
            optimizer=None,
        )
        self._historical_mps: deque[float] = deque(maxlen=_EXACT_WINDOW)
        self._deviation_mps: deque[float] = deque(maxlen=_EXACT_WINDOW)

    def add(self, historical_mps: Array, deviation_mps: Array) -> None:
        self._historical_mps.extend(historical_mps.tolist())
        self._deviation_mps.extend(deviation_mps.tolist())
        self._regressor.fit(np.array(self._historical_mps)[:, None], np.array(self._deviation_mps))

    def predict(self, historical_mps: Array) -> tuple[Array, Array]:
        mean_mps, covariance = self._regressor.predict(historical_mps[:, None], return_cov=True)
        return mean_mps, covariance
