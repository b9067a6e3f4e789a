"""Sends joblib's work to a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from rendezvous_planner.errors import InputError

_CONNECT_TIMEOUT_S = 10


@contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """Its workers need this package, but no files: missions and drives travel with the jobs."""
    source = f"--scheduler {address}"
    try:
        from distributed import Client
    except ImportError:
        raise InputError(source, "needs the extra `dask`: pip install '.[dask]'") from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise InputError(source, f"no Dask scheduler answers there: {error}") from None
    with client, parallel_config(backend="dask"):
        yield
