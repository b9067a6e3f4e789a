"""The action `fly_rendezvous`: one goal is one flight, from the start to the landing."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node
from rclpy.task import Future

from rendezvous_planner.autonomy.states import Outcome, Phase
from rendezvous_planner.autonomy.values import MissionStatus
from rendezvous_planner.formats.messages.factory import Message
from rendezvous_planner.ros.shared.factory import interface
from rendezvous_planner.world.settings.driver import DriverSettings

_FEEDBACK_PERIOD_S = 0.5


def why_another_driver(asked_id: str, driver: DriverSettings) -> str:
    """Empty if a request is about the mission's driver."""
    if not asked_id or (asked_id,) == driver.names:
        return ""
    if driver.others:
        return f"any of {', '.join(driver.names)} may take the parcel: leave driver_id empty"
    return f"this mission's driver is '{driver.id}', not '{asked_id}'"


class MissionAction:
    """`start` and `abort` give the reason for refusing, or nothing."""

    def __init__(
        self, node: Node, driver: DriverSettings, start: Callable[[], str], abort: Callable[[], str]
    ) -> None:
        self._kind = interface("rendezvous_planner/action/FlyRendezvous")
        self._node, self._driver, self._start, self._abort = node, driver, start, abort
        self._goal: Any = None
        self._ending: Any = None
        self._reported: MissionStatus | None = None
        self._server = ActionServer(
            node, self._kind, "fly_rendezvous", self._execute, cancel_callback=self._cancel
        )

    def follow(self, status: MissionStatus) -> None:
        if self._goal is None:
            return
        last = self._reported
        if status.phase is Phase.LANDED:
            self._end(self._result_of(status))
        elif (
            last is None
            or last.phase is not status.phase
            or status.time_s - last.time_s >= _FEEDBACK_PERIOD_S
        ):
            self._reported = status
            self._goal.publish_feedback(self._feedback_of(status))

    def give_up(self, why: str) -> None:
        """Ends the goal without an outcome."""
        if self._goal is not None:
            self._end(self._no_result(why))

    async def _execute(self, goal: Any) -> Message:
        # A rejected goal could not say why, so every goal is accepted, and a refused one aborted.
        refusal = why_another_driver(goal.request.driver_id, self._driver)
        if goal.is_cancel_requested:
            refusal = "cancelled before the start"
        refusal = refusal or self._start()
        if refusal:
            result = self._no_result(refusal)
        else:
            self._goal, self._reported = goal, None
            self._ending = Future(executor=self._node.executor)
            result = await self._ending
        if result.outcome == Outcome.DELIVERED:
            goal.succeed()
        elif goal.is_cancel_requested and result.outcome != Outcome.STRANDED:
            goal.canceled()
        else:
            goal.abort()
        return result

    def _cancel(self, goal: Any) -> Any:
        if self._goal is not None and goal.goal_id == self._goal.goal_id:
            self._abort()
        return CancelResponse.ACCEPT

    def _end(self, result: Message) -> None:
        self._goal = None
        self._ending.set_result(result)
        self._node.executor.wake()  # for `_execute` to go on

    def _feedback_of(self, status: MissionStatus) -> Message:
        return self._kind.Feedback(
            driver_id=status.driver_id,
            phase=int(status.phase),
            time_to_pnr_s=float(status.time_to_pnr_s),
            margin_j=float(status.margin_j),
            risk_j=float(status.risk.risk_j),
        )

    def _result_of(self, status: MissionStatus) -> Message:
        return self._kind.Result(
            driver_id=status.driver_id,
            outcome=int(status.outcome),
            reason=int(status.reason),
            message=status.reason.explanation,
            energy_left_j=float(status.energy.remaining_j),
        )

    def _no_result(self, why: str) -> Message:
        return self._kind.Result(driver_id=self._driver.id, message=why, energy_left_j=math.nan)
