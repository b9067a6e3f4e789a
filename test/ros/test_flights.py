"""Whole flights through the nodes, and the operator's services and action."""

import math
from contextlib import nullcontext
from itertools import pairwise

import numpy as np
import pytest
from support.driving import drive

from rendezvous_planner.autonomy.states import Outcome, Phase, Reason
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.ros.flights.simulated import NodeFlight, fly_through_nodes
from rendezvous_planner.ros.shared.factory import interface
from rendezvous_planner.world.vectors import length

pytestmark = pytest.mark.ros

ASSESS_RISK = ("assess_risk", "rendezvous_planner/srv/AssessRisk")
SUCCEEDED, CANCELED, ABORTED = 4, 5, 6  # of action_msgs/GoalStatus


def test_four_processes_deliver(short_mission, tmp_path):
    progress, fixes = [], []
    record = fly_through_nodes(
        NodeFlight(short_mission, {"uas.energy_j": 50000}, speedup=50, log_folder=tmp_path / "new"),
        progress.append,
        lambda client, _: nullcontext(client.listen(topics.FIX, fixes.append)),
    )
    first, last = record.trace[0], record.trace[-1]
    assert (record.outcome, record.reason) == (Outcome.DELIVERED, Reason.HANDED_OVER)
    assert (first.time_s, first.energy_j, first.loaded) == (0, 50000, True)
    assert length(last.uas_m - (150, 20)) <= 2
    assert all(b.time_s - a.time_s == pytest.approx(0.1) for a, b in pairwise(record.trace))
    assert len(record.cycles) >= int(last.time_s)
    assert len(fixes) > 4 * last.time_s
    assert progress[-1].phase is Phase.LANDED
    logs = {path.stem: path.read_text() for path in tmp_path.glob("new/*.log")}
    assert sorted(logs) == ["driver_model", "planner", "sampler", "supervisor"]
    assert "delivered" in logs["supervisor"]
    assert not any("Traceback" in text for text in logs.values())


def test_the_nodes_turn_to_a_second_car_when_the_first_leaves(short_mission, tmp_path):
    frame, files = load_mission(short_mission).frame, []
    (east_m, north_m), end_m = load_mission(short_mission).routes[0].points_m[[0, -1]]
    tracks = (
        drive((east_m, north_m), (east_m, north_m + 900), speed_mps=20),
        drive((east_m, north_m), end_m, speed_mps=6),
    )
    for name, track in zip("ab", tracks, strict=True):
        files.append(tmp_path / f"{name}.csv")
        rows = np.column_stack((track.time_s, *frame.to_geodetic(track.position_m)))
        np.savetxt(files[-1], rows, "%.8f", ",", header="time,lat,lon", comments="")
    two = {"driver.others": ["van"], "simulation.car_gap_s": 1}
    flight = NodeFlight(
        short_mission, two, files[0], speedup=50, one_process=True, other_drives=files[1:]
    )
    record = fly_through_nodes(flight)
    assert (record.outcome, record.summary()["driver"]) == (Outcome.DELIVERED, "van")
    assert [each.driver_id for each in record.cycles[-1].fleet.forecasts] == ["car", "van"]


def test_nothing_flies_until_started_and_an_abort_lands_at_the_abort_site(graph):
    simulator = graph.add_simulation(auto_start=False)
    graph.wait(lambda: simulator.truth.time_s > 1)
    assert {row.phase for row in simulator.trace} == {Phase.IDLE}
    assert length(simulator.trace[-1].uas_m - (220, 40)) < 0.1  # it drifts as it hovers

    risk = graph.client.call(*ASSESS_RISK)
    assert risk.success
    assert [each.route for each in risk.assessment.routes] == ["east", "north"]
    assert risk.assessment.risk_j == max(each.risk_j for each in risk.assessment.routes)
    assert "not 'van'" in graph.client.call(*ASSESS_RISK, driver_id="van").message

    assert graph.client.call("start").success
    assert not graph.client.call("start").success
    assert graph.client.call("abort").success
    status = graph.wait_for_phase(Phase.LANDED)
    assert (status.outcome, status.reason) == (Outcome.ABORTED, Reason.REQUESTED)
    assert length(simulator.trace[-1].uas_m - (220, 20)) <= 2


class Operator:
    def __init__(self, graph):
        from rclpy.action import ActionClient

        self.feedback = []
        self._graph, self._kind = graph, interface("rendezvous_planner/action/FlyRendezvous")
        self._client = ActionClient(graph.client.node, self._kind, "fly_rendezvous")
        graph.wait(self._client.server_is_ready)

    def send(self, **goal):
        sent = self._client.send_goal_async(
            self._kind.Goal(**goal), lambda message: self.feedback.append(message.feedback)
        )
        return self.answer_to(sent)

    def answer_to(self, future):
        self._graph.wait(future.done)
        return future.result()


@pytest.fixture
def operator(graph):
    simulator = graph.add_simulation(auto_start=False)
    graph.wait(lambda: simulator.truth.time_s > 0.5)
    return Operator(graph)


def test_the_action_flies_the_mission_with_feedback(graph, operator):
    goal = operator.send()
    second = operator.answer_to(operator.send().get_result_async())
    assert (second.status, second.result.outcome) == (ABORTED, Outcome.PENDING)
    assert "one flight" in second.result.message

    ending = operator.answer_to(goal.get_result_async())
    assert ending.status == SUCCEEDED
    assert (ending.result.outcome, ending.result.reason) == (Outcome.DELIVERED, Reason.HANDED_OVER)
    assert ending.result.energy_left_j == pytest.approx(graph.status.energy.remaining_j, rel=0.01)
    outbound = [each for each in operator.feedback if each.phase == Phase.OUTBOUND]
    assert outbound
    assert all(math.isfinite(each.time_to_pnr_s) and each.margin_j > 0 for each in outbound)
    assert {Phase.APPROACH, Phase.RETURN} <= {each.phase for each in operator.feedback}


def test_cancelling_the_action_aborts_and_the_result_waits_for_the_landing(graph, operator):
    stranger = operator.answer_to(operator.send(driver_id="van").get_result_async())
    assert (stranger.status, graph.status.phase) == (ABORTED, Phase.IDLE)

    goal = operator.send(driver_id="car")
    graph.wait_for_phase(Phase.OUTBOUND)
    operator.answer_to(goal.cancel_goal_async())
    ending = operator.answer_to(goal.get_result_async())
    assert ending.status == CANCELED
    assert (ending.result.outcome, ending.result.reason) == (Outcome.ABORTED, Reason.REQUESTED)
    assert graph.nodes["simulator"].truth.is_down


def test_paths_markers_and_diagnostics_show_the_plan(graph):
    graph.listen(topics.RENDEZVOUS_PATH, topics.ABORT_PATH, topics.MARKERS)
    simulator = graph.add_simulation(speedup=1, **{"uas.start": [400, 300]})
    graph.wait(lambda: any(path.poses for path in graph.heard[topics.ABORT_PATH]))
    for topic, site_m in ((topics.RENDEZVOUS_PATH, (150, 20)), (topics.ABORT_PATH, (220, 20))):
        end = next(path for path in graph.heard[topic] if path.poses).poses[-1].pose.position
        assert (end.x, end.y) == site_m

    wanted = {"routes", "sites", "forecast", "plan", "car", "uas"}
    drawings = graph.heard[topics.MARKERS]
    graph.wait(lambda: drawings and {marker.ns for marker in drawings[-1].markers} >= wanted)

    assert float(graph.diagnosis("planner")[1]["solve_time_ms"]) > 0
    message, values = graph.diagnosis("supervisor")
    assert message == "ok"
    assert 0 < float(values["margin_j"]) < simulator.trace[0].energy_j
    assert float(values["/uas/odom age_s"]) < 0.5
