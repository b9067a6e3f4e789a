"""An aircraft for real node processes to fly: the test autopilot on loopback, or a running SITL.

Both offer `address`, `craft` (the truth, and the pilot's switch) and `run_until`.
"""

import math
import socket
import time
from contextlib import suppress

from pymavlink import mavutil
from support.autopilot import STEP_S, Autopilot, Mode
from support.autopilot_mavlink import MavlinkAutopilot

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.factory import seconds
from rendezvous_planner.ros.shared.factory import interface

_SPEEDUP = 12.0
_CRAWL = 0.2
_LEAD_S = 0.45
_OUTPUTS = {
    "px4_bridge": topics.AUTOPILOT,
    "sampler": topics.CANDIDATES,
    "planner": topics.PLAN,
    "supervisor": topics.STATUS,
}
# Whose output goes stale while each node is away.
_SILENCED_BY = {
    "driver_model": {"sampler"},
    "sampler": {"sampler"},
    "planner": {"planner"},
    "supervisor": {"supervisor", "planner"},
    "px4_bridge": set(_OUTPUTS),
}


class _Rig:
    def __init__(self, client):
        self.client = client
        self.statuses = []
        client.listen(topics.STATUS, self.statuses.append)
        # Made early: a response can be lost while the two sides are still finding each other.
        self._trigger = interface("std_srvs/srv/Trigger")
        self._callers = {
            name: client.node.create_client(self._trigger, name) for name in ("start", "abort")
        }

    @property
    def phase(self):
        return Phase(self.statuses[-1].phase) if self.statuses else None

    def run_until(self, condition, limit_s=240):
        """The limit is in the autopilot's time."""
        end_s = self.craft.time_s + limit_s
        while not condition():
            assert self.craft.time_s < end_s, f"still {self.phase} in {self.craft.mode}"
            self._advance()

    def run(self, duration_s):
        end_s = self.craft.time_s + duration_s
        self.run_until(lambda: self.craft.time_s >= end_s, duration_s + 60)

    def call(self, service):
        """The response of `start` or `abort`. Unlike in `Client.call`, the aircraft flies on."""
        caller = self._callers[service]
        self.run_until(caller.service_is_ready)
        answer = caller.call_async(self._trigger.Request())
        self.run_until(answer.done)
        return answer.result()

    def expect_silence(self, node):
        """Names the node that the test has put out of action, or None once it is back."""


class LoopbackRig(_Rig):
    """Its clock runs fast while the nodes keep up and crawls when not, as a simulator's would."""

    def __init__(self, client, frame, **parameters):
        super().__init__(client)
        self.craft = Autopilot((0, 0), **parameters)
        self.px4 = MavlinkAutopilot(self.craft, frame)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.address = f"udpout:127.0.0.1:{self._socket.getsockname()[1]}"
        self.speedup = _SPEEDUP
        self._peer, self._stepped_s = None, time.monotonic()
        self._stamps_s, self._silent = {}, set()
        for node, topic in _OUTPUTS.items():
            client.listen(topic, lambda message, node=node: self._hear(node, message))

    def close(self):
        self._socket.close()

    def expect_silence(self, node):
        self._silent = _SILENCED_BY.get(node, set())

    def _hear(self, node, message):
        self._stamps_s[node] = seconds(message.header.stamp)

    def _pace(self):
        if self.speedup == 1 or len(self._stamps_s) < len(_OUTPUTS):
            return 1.0
        stamps_s = [each for node, each in self._stamps_s.items() if node not in self._silent]
        if self.craft.armed and self.craft.mode is Mode.OFFBOARD and self.craft.airborne:
            stamps_s.append(self.craft.setpoint_times_s[-1])
        behind = self.craft.time_s - min(stamps_s, default=math.inf) > _LEAD_S
        return _CRAWL if behind else self.speedup

    def _advance(self):
        self.client.executor.spin_once(0.002)
        for _ in range(3):
            now_s, period_s = time.monotonic(), STEP_S / self._pace()
            if now_s - self._stepped_s >= period_s:
                self._stepped_s = max(self._stepped_s + period_s, now_s - 3 * period_s)
                self._step()

    def _step(self):
        received = b""
        with suppress(OSError):
            while True:
                data, self._peer = self._socket.recvfrom(4096)
                received += data
        if (sent := self.px4.step(received)) and self._peer:
            self._socket.sendto(sent, self._peer)


class SitlRig(_Rig):
    def __init__(self, client, frame, address, station_address):
        super().__init__(client)
        self.address = address
        self.craft = _GroundStation(station_address, frame)
        while math.isnan(self.craft.time_s) or self.craft.armed is None:
            self._advance()
        assert not self.craft.armed, "the aircraft must begin disarmed"

    def close(self):
        if self.craft.armed:
            self.craft.select(Mode.RETURN)
            self.run_until(lambda: not self.craft.armed)
            self.craft.select(Mode.HOLD)  # a Return that came after the landing would forbid arming
        self.craft.link.close()

    def _advance(self):
        self.client.executor.spin_once(0.02)
        self.craft.listen()


class _GroundStation:
    """Watches PX4 over a link of its own, with none of the bridge's code."""

    def __init__(self, address, frame):
        self.link = mavutil.mavlink_connection(address, dialect="common")
        self.time_s, self.armed, self.mode = math.nan, None, None
        self._address, self._frame, self._heard_s = address, frame, time.monotonic()
        self._place = None

    @property
    def position_m(self):
        return self._frame.to_local(self._place.lat / 1e7, self._place.lon / 1e7)

    @property
    def height_m(self):
        return self._place.relative_alt / 1000

    def select(self, mode):
        command = mavutil.mavlink.MAV_CMD_DO_SET_MODE
        self.link.mav.command_long_send(
            self.link.target_system, 1, command, 0, 1, *mode.value, 0, 0, 0, 0
        )

    def listen(self):
        while packet := self.link.recv_match(type=["HEARTBEAT", "GLOBAL_POSITION_INT"]):
            self._heard_s = time.monotonic()
            if packet.get_type() == "GLOBAL_POSITION_INT":
                self._place, self.time_s = packet, packet.time_boot_ms / 1000
            elif packet.get_srcComponent() == 1:
                numbers = (packet.custom_mode >> 16 & 255, packet.custom_mode >> 24)
                self.mode = next((each for each in Mode if each.value == numbers), numbers)
                self.armed = bool(packet.base_mode & mavutil.mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
        assert time.monotonic() - self._heard_s < 30, f"no PX4 is sending to {self._address}"
