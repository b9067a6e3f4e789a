import pytest
import yaml

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.startup.next_flight import NOTE_VARIABLE

pytestmark = pytest.mark.ros


def next_parcel(graph, mission=""):
    return graph.client.call(
        "next_parcel", "rendezvous_planner/srv/NextParcel", mission=str(mission)
    )


def changed(mission, path, **changes):
    path.write_text(yaml.safe_dump(yaml.safe_load(mission.read_text()) | changes))
    return path


def test_after_the_landing_the_same_processes_fly_another_mission(graph, short_mission, tmp_path):
    other = changed(short_mission, tmp_path / "other.yaml", driver={"id": "van"})
    note = {NOTE_VARIABLE: str(tmp_path / "note")}
    graph.listen(topics.STATUS)
    graph.processes.start("flight_nodes", environment=note)
    # A flight takes seconds, so whatever must reach the nodes in it has found them beforehand.
    assert not next_parcel(graph, "nowhere.yaml").success
    graph.connect(topics.NEXT_FLIGHT)
    graph.wait(lambda: graph.client.node.count_publishers(topics.STATUS.name))
    simulated = {"use_sim_time": False, "speedup": 15, "auto_start": True}
    graph.processes.start("simulator", parameters=simulated)
    graph.wait_for_phase(Phase.APPROACH)
    assert "has not landed" in next_parcel(graph).message
    graph.send(topics.NEXT_FLIGHT, make(topics.NEXT_FLIGHT.type_name, data=str(other)))
    assert graph.wait_for_phase(Phase.LANDED).outcome is Outcome.DELIVERED

    assert "nowhere.yaml" in next_parcel(graph, "nowhere.yaml").message
    by_phone = changed(short_mission, tmp_path / "phone.yaml", vehicle={"source": "follow_target"})
    assert "changes vehicle.source, which needs a relaunch" in next_parcel(graph, by_phone).message
    assert next_parcel(graph, other).success
    graph.wait(lambda: graph.status.driver_id == "van")
    assert graph.wait_for_phase(Phase.LANDED).outcome is Outcome.DELIVERED
    graph.processes.check()

    # As a launcher restarts a node that has died: with the arguments of the first flight.
    graph.processes.start("flight_nodes", environment=note)
    assert graph.wait_for_phase(Phase.IDLE).driver_id == "van"
