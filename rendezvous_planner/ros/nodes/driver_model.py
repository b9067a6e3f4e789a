"""The node `driver_model`: the car's fixes in, forecasts out."""

from __future__ import annotations

from typing import Any

from rendezvous_planner.autonomy.driver.model import DriverModel
from rendezvous_planner.autonomy.driver.traffic import learn_traffic
from rendezvous_planner.autonomy.driver.values import Fix
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import Message, seconds
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.formats.messages.pairing import FixPairing
from rendezvous_planner.formats.messages.standard import fix_from_message, velocity_from_message
from rendezvous_planner.ros.shared.component_node import ComponentNode
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.inputs import Diagnosis

_VELOCITY_WAIT_S = 0.02
_FIX_TIMEOUT_S = 3.0


class DriverModelNode(ComponentNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("driver_model", **node_arguments)
        self._traffic = learn_traffic(self.mission)
        self.reset()
        self._forecasts = self.publisher(topics.FORECAST)
        self._velocity_wait = self.every_real(_VELOCITY_WAIT_S, self._stop_waiting)
        self._velocity_wait.cancel()
        self.subscribe(topics.VELOCITY, self._on_velocity)
        self.subscribe(topics.FIX, self._on_fix, _FIX_TIMEOUT_S)

    def reset(self) -> None:
        super().reset()
        self._model = DriverModel(self.mission, self._traffic)
        self._pairing = FixPairing()

    def step(self) -> None:
        self._forecasts.publish(to_message(make, self._model.forecast(self.now_s)))

    def diagnose(self, diagnosis: Diagnosis) -> None:
        super().diagnose(diagnosis)
        diagnosis.values["dropped fixes"] = str(sum(self._model.dropped.values()))
        for reason, count in sorted(self._model.dropped.items()):
            diagnosis.values[f"dropped fixes: {reason}"] = str(count)
        if self._model.advice:
            diagnosis.problems.append(self._model.advice)

    def _on_fix(self, message: Message) -> None:
        self._observe(self._pairing.add_fix(fix_from_message(message)))
        if self._pairing.is_waiting:
            self._velocity_wait.reset()

    def _on_velocity(self, message: Message) -> None:
        time_s = seconds(message.header.stamp)
        self._observe(self._pairing.add_velocity(time_s, velocity_from_message(message)))

    def _stop_waiting(self) -> None:
        self._velocity_wait.cancel()
        self._observe(self._pairing.flush())

    def _observe(self, fixes: list[Fix]) -> None:
        for fix in fixes:
            self._model.observe(fix)
        if fixes:
            self.advance()
