"""The first promise: all that a release offered is still offered. Add lines; remove none."""

from pathlib import Path

import pytest
from support import surface

STORED = Path(__file__).with_name("stored")


def lost(kind, present):
    released = set((STORED / "surface" / f"{kind}.txt").read_text().splitlines())
    assert released
    return sorted(released - set(present))


@pytest.mark.parametrize(
    "kind", ["python", "flags", "settings", "messages", "executables", "launch_arguments"]
)
def test_what_was_declared_still_is(kind):
    assert lost(kind, getattr(surface, kind)()) == []


@pytest.mark.ros
def test_each_node_keeps_its_topics_services_and_parameters():
    assert lost("graph", surface.graph()) == []


def test_the_commands_keep_their_keys_files_and_columns(tmp_path):
    assert lost("results", surface.results(tmp_path, STORED / "bag")) == []
