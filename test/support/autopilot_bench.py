"""The bridge and the test autopilot joined in memory, with the test as planner and supervisor."""

from collections import deque

from support.autopilot import Autopilot
from support.autopilot_mavlink import MavlinkAutopilot

from rendezvous_planner.autonomy.states import Phase
from rendezvous_planner.autonomy.values import Stage
from rendezvous_planner.formats.mission.loading import load_mission
from rendezvous_planner.links.px4.bridge import Bridge
from rendezvous_planner.world.vectors import vector

_BUFFERED_DATAGRAMS = 30  # a full socket keeps the oldest


class Wire:
    """The bridge's port."""

    def __init__(self):
        self.down, self.up = deque(), b""

    def read(self):
        return self.down.popleft() if self.down else b""

    def write(self, data):
        self.up += data

    def keep_peer(self):
        pass


class Bench:
    def __init__(self, overrides=None, position_m=(0, 0), autopilot_clock=False, **parameters):
        self.mission = load_mission("sitl", overrides)
        self.craft = Autopilot(position_m, **parameters)
        self.px4 = MavlinkAutopilot(self.craft, self.mission.frame)
        self.phase, self.command_mps = Phase.IDLE, (0.0, 0.0)  # None for a silent sender
        self.up_mps, self.accel_mps2, self.release = 0.0, None, False
        self.frozen, self.uplink, self.downlink = False, True, True
        self.modes = []  # each that the autopilot has been in, in order
        self._autopilot_clock = autopilot_clock
        self.restart_bridge()

    def restart_bridge(self):
        self.wire, self.reports = Wire(), []
        self.bridge = Bridge(self.mission, self.wire)

    @property
    def state(self):
        return self.reports[-1].state

    def cut_link(self, duration_s):
        self.uplink = self.downlink = False
        self.run(duration_s).uplink = self.downlink = True
        return self

    def run(self, duration_s):
        end_s = self.craft.time_s + duration_s
        self.run_until(lambda: self.craft.time_s >= end_s, duration_s + 1)
        return self

    def run_until(self, condition, limit_s=60):
        end_s = self.craft.time_s + limit_s
        while not condition():
            assert self.craft.time_s < end_s, f"it never happened; the state is {self.state}"
            self._step()

    def order_takeoff(self):
        self.run(7)
        self.phase = Phase.TAKEOFF
        return self

    def cruise(self, command_mps=(6.0, 0.0)):
        """Take off, and fly out for five seconds."""
        self.order_takeoff().run_until(lambda: self.state.stage is Stage.CRUISING)
        self.phase, self.command_mps = Phase.OUTBOUND, command_mps
        return self.run(5)

    def _step(self):
        sent, self.wire.up = self.px4.step(self.wire.up if self.uplink else b""), b""
        if sent and self.downlink and len(self.wire.down) < _BUFFERED_DATAGRAMS:
            self.wire.down.append(sent)
        if self.modes[-1:] != [self.craft.mode]:
            self.modes.append(self.craft.mode)
        if not self.frozen:
            self._poll(self.craft.time_s)

    def _poll(self, now_s):
        if self.phase is not None:
            self.bridge.orders.take_status(now_s, self.phase, self.release)
        if self.command_mps is not None:
            self.bridge.orders.take_command(now_s, vector(*self.command_mps), self.up_mps)
        if self.accel_mps2 is not None:
            self.bridge.orders.take_accel(now_s, vector(*self.accel_mps2))
        if report := self.bridge.poll(now_s, None if self._autopilot_clock else now_s):
            self.reports.append(report)
