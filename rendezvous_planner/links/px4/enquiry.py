"""What the bridge keeps saying so that PX4 keeps it informed."""

from __future__ import annotations

import logging

from pymavlink.dialects.v20 import common as mavlink

from rendezvous_planner.links.px4 import gripper, parameters, preflight, streams
from rendezvous_planner.links.px4.beat import Beat
from rendezvous_planner.links.px4.health import WORDS_LAST_S
from rendezvous_planner.links.px4.link import Link
from rendezvous_planner.links.px4.steps import BEFORE_ARMING, Step
from rendezvous_planner.links.px4.telemetry import Telemetry
from rendezvous_planner.world.mission import Mission

_log = logging.getLogger(__name__)

_HEARTBEAT_PERIOD_S = 0.5
_ENQUIRY_PERIOD_S = 2.0


class Enquiry:
    def __init__(self, mission: Mission, link: Link) -> None:
        self._mission, self._link = mission, link
        self._heartbeats = Beat(_HEARTBEAT_PERIOD_S)
        self._enquiries = Beat(_ENQUIRY_PERIOD_S)
        self._rechecks = Beat(WORDS_LAST_S / 2)
        self._cautions: set[str] = set()

    def update(self, steady_s: float, telemetry: Telemetry, step: Step) -> None:
        if self._heartbeats.is_due(steady_s):
            self._link.send_heartbeat()
            # PX4 gives its words only to a ground station. To pass for one would hide the loss of
            # the real one, so it is done only where that loss has no failsafe.
            hears_words = telemetry.parameters.get(parameters.STATION_LOSS_ACTION) == 0
            if hears_words:
                self._link.send_heartbeat(mavlink.MAV_TYPE_GCS)
            if step in (Step.STANDBY, *BEFORE_ARMING):
                self._warn(telemetry)
                # PX4 names a failed check once, which may have been before this link was up.
                wants_why = hears_words and not telemetry.health.passes_checks
                if wants_why and self._rechecks.is_due(steady_s):
                    self._link.send_command(mavlink.MAV_CMD_RUN_PREARM_CHECKS)
        if telemetry.heartbeat and step is Step.STANDBY and self._enquiries.is_due(steady_s):
            self._enquire(telemetry)

    def _enquire(self, telemetry: Telemetry) -> None:
        """Repeated until the start: requests get lost, and users put parameters right."""
        for message_id, rate_hz in streams.RATES_HZ.items():
            self._link.ask_for_stream(message_id, rate_hz)
        names = list(parameters.NAMES)
        if self._mission.settings.gripper.via == "autopilot":
            names += gripper.wanted_parameters(telemetry.parameters)
        for name in names:
            self._link.ask_for_parameter(name)

    def _warn(self, telemetry: Telemetry) -> None:
        for caution in preflight.cautions(self._mission, telemetry):
            if caution not in self._cautions:
                self._cautions.add(caution)
                _log.warning("%s", caution)
