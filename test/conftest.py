import os
from pathlib import Path

import pytest
from hypothesis import settings

from rendezvous_planner.errors import InputError
from rendezvous_planner.ros.startup.domain import require_ros

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("ros"):
        try:
            require_ros("this test")
        except InputError as error:
            pytest.skip(str(error))


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which is not part of the project."""
    folder = os.environ.get("RENDEZVOUS_DATA")
    if not folder:
        pytest.skip("RENDEZVOUS_DATA does not name the folder of real data")
    assert Path(folder).is_dir(), f"RENDEZVOUS_DATA names {folder}, which is not a folder"
    return Path(folder).resolve()
