"""The test autopilot's MAVLink: bytes in, bytes out, with PX4's rates and encodings."""

import math
import struct
import time

from pymavlink.dialects.v20 import common as mavlink
from support.autopilot import HEADING_DEG, STEP_S, Mode

_HOME_ALTITUDE_M = 489.4
_EQUATOR_RADIUS_M, _ECCENTRICITY_2 = 6_378_137.0, 0.00669438
_ACCEPTED, _REJECTED = mavlink.MAV_RESULT_ACCEPTED, mavlink.MAV_RESULT_TEMPORARILY_REJECTED
_GPS, _RADIO = mavlink.MAV_SYS_STATUS_SENSOR_GPS, mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
_COMPASS = mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG


class MavlinkAutopilot:
    def __init__(self, autopilot, frame, system=1, component=1):
        self.autopilot = autopilot
        self.commands = []  # (time, command), apart from requests for reports
        self.kind, self.airframe = mavlink.MAV_AUTOPILOT_PX4, mavlink.MAV_TYPE_QUADROTOR
        self.refusal = _REJECTED
        self.least_periods_s = {}  # by message id: what a slow link allows
        self.other_batteries = {}  # percent by id; -1 for one that is unplugged
        self.station_heard_s = -math.inf
        self._gripping = None  # the command that is under way
        self._frame = frame
        self._outbox = bytearray()
        self._codec = mavlink.MAVLink(self, system, component)
        # The position starts at the rate of a telemetry link, until more is asked for.
        self._streams = {
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: [self._position, 0.2],
            mavlink.MAVLINK_MSG_ID_ATTITUDE: [self._attitude, 0.2],
            mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED: [self._local_position, 1.0],
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: [self._heartbeat, 1.0],
            mavlink.MAVLINK_MSG_ID_SYS_STATUS: [self._health, 1.0],
            mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: [self._landed_state, 1.0],
            mavlink.MAVLINK_MSG_ID_HOME_POSITION: [self._home, 2.0],
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: [self._battery, 2.0],
            mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS: [self._estimator, 2.0],
            mavlink.MAVLINK_MSG_ID_WIND_COV: [self._wind, 2.0],
            mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: [self._time, 1e6],
        }

    def write(self, data):
        self._outbox += data

    def step(self, received=b""):
        """Takes what has arrived, moves on by one step, and gives what it sends."""
        for packet in self._codec.parse_buffer(received) or ():
            target = getattr(packet, "target_system", 0), getattr(packet, "target_component", 0)
            if target in ((0, 0), (self._codec.srcSystem, self._codec.srcComponent)):
                self._take(packet)
        self.autopilot.step()
        self._finish_grip()
        count = round(self.autopilot.time_s / STEP_S)
        for message_id, (send, asked_s) in self._streams.items():
            period_s = max(asked_s, self.least_periods_s.get(message_id, 0))
            if count % max(round(period_s / STEP_S), 1) == 0:
                send()
        sent, self._outbox = bytes(self._outbox), bytearray()
        return sent

    def say(self, text):
        if self.autopilot.time_s - self.station_heard_s < 2.5:
            data = f"{text}\t".encode()
            for count, start in enumerate(range(0, len(data), 50)):
                chunk = data[start : start + 50]
                self._codec.statustext_send(mavlink.MAV_SEVERITY_CRITICAL, chunk, 1, count)

    def answer(self, command, result, system, component):
        self._codec.command_ack_send(command, result, 0, 0, system, component)

    def _take(self, packet):
        match packet.get_type():
            case "HEARTBEAT" if packet.type == mavlink.MAV_TYPE_GCS:
                self.station_heard_s = self.autopilot.time_s
            case "SET_POSITION_TARGET_LOCAL_NED":
                if (packet.coordinate_frame, packet.type_mask) == (1, 0x407):
                    accel_mps2 = (packet.afy, packet.afx)
                    self.autopilot.take_setpoint(packet.vy, packet.vx, -packet.vz, accel_mps2)
            case "PARAM_REQUEST_READ" if packet.param_id in self.autopilot.parameters:
                self._parameter(packet.param_id, self.autopilot.parameters[packet.param_id])
            case "COMMAND_LONG" if packet.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
                self._streams[int(packet.param1)][1] = packet.param2 / 1e6
            case "COMMAND_LONG" if packet.command == mavlink.MAV_CMD_RUN_PREARM_CHECKS:
                if not self.autopilot.has_compass:
                    self.say("Preflight Fail: Compass Sensor 0 missing")
            case "COMMAND_LONG":
                self.commands.append((self.autopilot.time_s, packet.command))
                self._reply(packet, self._obey(packet))

    def _reply(self, packet, result):
        self.answer(packet.command, result, packet.get_srcSystem(), packet.get_srcComponent())

    def _grip(self, packet):
        craft, opens = self.autopilot, packet.param2 == mavlink.GRIPPER_ACTION_RELEASE
        if craft.parameters["PD_GRIPPER_TYPE"] != 0:
            return mavlink.MAV_RESULT_FAILED
        if opens == (bool(craft.grips) and craft.grips[-1][1]):
            return _REJECTED if self._gripping else _ACCEPTED
        craft.grips.append((craft.time_s, opens))
        self._gripping = packet
        return mavlink.MAV_RESULT_IN_PROGRESS

    def _finish_grip(self):
        craft = self.autopilot
        if (
            self._gripping
            and craft.time_s >= craft.grips[-1][0] + craft.parameters["PD_GRIPPER_TO"]
        ):
            self._reply(self._gripping, _ACCEPTED)
            self._gripping = None

    def _obey(self, packet):
        if packet.command == mavlink.MAV_CMD_DO_GRIPPER:
            return self._grip(packet)
        if packet.command == mavlink.MAV_CMD_COMPONENT_ARM_DISARM:
            if self.autopilot.arm() if packet.param1 else self.autopilot.disarm():
                return _ACCEPTED
            self.say("Arming denied: Resolve system health failures first")
            return self.refusal
        modes = {
            mavlink.MAV_CMD_NAV_LAND: Mode.LAND,
            mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH: Mode.RETURN,
        }
        self.autopilot.select(modes.get(packet.command) or Mode((packet.param2, packet.param3)))
        return _ACCEPTED  # whether or not the mode changed

    def _parameter(self, name, value):
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        if isinstance(value, int):
            kind, (value,) = (
                mavlink.MAV_PARAM_TYPE_INT32,
                struct.unpack("<f", struct.pack("<i", value)),
            )
        self._codec.param_value_send(name.encode(), value, kind, 1, 0)

    @property
    def _boot_ms(self):
        return round(self.autopilot.time_s * 1000)

    def _degrees_e7(self, position_m):
        """By the ellipsoid's two radii at the origin, which is near enough for a kilometre."""
        lat_rad = math.radians(self._frame.lat_deg)
        squeeze = 1 - _ECCENTRICITY_2 * math.sin(lat_rad) ** 2
        across_m = _EQUATOR_RADIUS_M / math.sqrt(squeeze)
        north_deg = math.degrees(position_m[1] * squeeze / (across_m * (1 - _ECCENTRICITY_2)))
        east_deg = math.degrees(position_m[0] / (across_m * math.cos(lat_rad)))
        place_deg = (self._frame.lat_deg + north_deg, self._frame.lon_deg + east_deg)
        return [round(each * 1e7) for each in place_deg]

    def _heartbeat(self):
        main, sub = self.autopilot.mode.value
        flags = 1 + mavlink.MAV_MODE_FLAG_SAFETY_ARMED * self.autopilot.armed
        status = mavlink.MAV_STATE_CRITICAL if self.autopilot.failsafe else mavlink.MAV_STATE_ACTIVE
        self._codec.heartbeat_send(self.airframe, self.kind, flags, main << 16 | sub << 24, status)

    def _health(self):
        craft = self.autopilot
        present = _COMPASS + _GPS * craft.has_gps + _RADIO * craft.has_radio
        healthy = _COMPASS * craft.has_compass + _GPS + _RADIO * craft.has_radio
        healthy += mavlink.MAV_SYS_STATUS_PREARM_CHECK * craft.can_arm
        self._codec.sys_status_send(
            present, present | _RADIO, healthy, 0, 15_360, -100, -1, *[0] * 6
        )

    def _time(self):
        utc_s = time.time() + self.autopilot.clock_error_s
        self._codec.system_time_send(round(1e6 * utc_s), self._boot_ms)

    def _landed_state(self):
        self._codec.extended_sys_state_send(0, 2 if self.autopilot.airborne else 1)

    def _attitude(self):
        yaw_rad = math.remainder(math.radians(HEADING_DEG), math.tau)
        craft = self.autopilot
        angles_rad = (craft.roll_rad, craft.pitch_rad, yaw_rad)
        self._codec.attitude_send(self._boot_ms, *angles_rad, craft.roll_rate_radps, 0, 0)

    def _estimator(self):
        self._codec.estimator_status_send(
            1000 * self._boot_ms, 0, *[0] * 6, math.hypot(0.3, 0.3), 1
        )

    def _wind(self):
        if self.autopilot.wind_mps:
            east_mps, north_mps = self.autopilot.wind_mps
            self._codec.wind_cov_send(0, north_mps, east_mps, 0, 2 * 0.5**2, 0, 0, 0, 0)

    def _position(self):
        craft = self.autopilot
        if craft.has_position:
            height_m, (east_mps, north_mps) = (
                craft.height_m + craft.height_error_m,
                craft.velocity_mps,
            )
            self._codec.global_position_int_send(
                self._boot_ms,
                *self._degrees_e7(craft.position_m + craft.position_error_m),
                round(1000 * (_HOME_ALTITUDE_M + height_m)),
                round(1000 * (height_m - craft.home_rise_m)),
                *(round(100 * each) for each in (north_mps, east_mps, -craft.climb_mps)),
                round(100 * HEADING_DEG),
            )

    def _local_position(self):
        craft = self.autopilot
        east_m, north_m = craft.position_m + craft.position_error_m - craft.local_origin_m
        down_m, (east_mps, north_mps) = -craft.height_m - craft.height_error_m, craft.velocity_mps
        self._codec.local_position_ned_send(
            self._boot_ms, north_m, east_m, down_m, north_mps, east_mps, -craft.climb_mps
        )

    def _home(self):
        if self.autopilot.has_position:
            place = (*self._degrees_e7(self.autopilot.home_m), round(1000 * _HOME_ALTITUDE_M))
            self._codec.home_position_send(*place, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)

    def _battery(self):
        charge = self.autopilot.charge
        percent = -1 if math.isnan(charge) else round(100 * charge)
        cells_mv = [15_360] + [65_535] * 9
        for number, level in {0: percent, **self.other_batteries}.items():
            self._codec.battery_status_send(number, 1, 1, 32_767, cells_mv, -100, 0, -1, level)
