"""The second promise: what users stored opens whole. Add here; change nothing."""

from pathlib import Path

import pytest
import yaml
from mcap.reader import make_reader
from support.bags import entries_of, summary_of

from rendezvous_planner import load_mission, simulate
from rendezvous_planner.autonomy.states import Outcome
from rendezvous_planner.formats.bags.decoding import decoder
from rendezvous_planner.formats.bags.source import open_bag
from rendezvous_planner.formats.bags.storage import Channel
from rendezvous_planner.formats.messages import topics

STORED = Path(__file__).parent / "stored"
SUMMARY_1 = {
    "format": int,
    "mission": str,
    "drive": str,
    "seed": int,
    "outcome": str,
    "reason": str,
    "energy_left_j": float,
    "energy_used_j": float,
    "decision": str,
    "decision_time_s": float,
    "decision_risk_j": float,
    "launch_time_s": float,
    "handover_time_s": float,
    "duration_s": float,
}


def test_a_format_1_mission_flies_and_its_summary_keeps_its_keys():
    summary = simulate(load_mission(STORED / "mission-format-1.yaml"))
    assert (summary["format"], summary["outcome"]) == (1, "delivered")
    assert {key: type(summary[key]) for key in SUMMARY_1} == SUMMARY_1


@pytest.mark.parametrize("name", ["city", "paper", "sitl"])
def test_a_copy_of_a_released_mission_keeps_every_value(name):
    path = STORED / f"{name}.yaml"
    loaded = load_mission(path).settings.model_dump(mode="json", exclude_unset=True)
    assert loaded == yaml.safe_load(path.read_text())


def test_a_stored_bag_of_format_1_opens_whole_and_replays(tmp_path):
    """Never record this bag again: it stands for those that users have kept."""
    bag = open_bag(STORED / "bag")
    assert not bag.warnings
    assert len(entries_of(STORED / "bag")) == sum(topic.count for topic in bag.topics)
    replayed = summary_of("replay", STORED / "bag", out=tmp_path)
    assert replayed["replay"]["recorded"]["outcome"] == "delivered"
    # A later planner may decide otherwise, but it must get as far as deciding.
    assert replayed["decision"] == "commit"


def stored_statuses():
    with (STORED / "bag" / "bag_0.mcap").open("rb") as file:
        return [each.data for *_, each in make_reader(file).iter_messages("/mission_status")]


def test_a_stored_status_is_read_even_from_a_bag_that_holds_no_definitions():
    decode = decoder(Channel("/mission_status", topics.STATUS.type_name, "cdr", ""))
    assert decode(stored_statuses()[-1]).outcome == Outcome.DELIVERED


@pytest.mark.ros
def test_a_stored_status_can_still_be_played_to_the_live_nodes():
    from rendezvous_planner.ros.nodes.played_requests import played_status

    assert played_status(stored_statuses()[-1]).outcome == Outcome.DELIVERED
