"""Says when a sender will not do, and what to change. No text holds a figure, so each logs once."""

from __future__ import annotations

import math

from rendezvous_planner.links.car.report import Form
from rendezvous_planner.links.car.sender import Sender
from rendezvous_planner.world.settings.vehicle import SpeedUnit

_LONGEST_INTERVAL_S = 2.0
_OLDEST_S = 3.0  # a little before the default driver.fix_timeout_s takes the car for silent
_MOST_AHEAD_S = 1.0
_WORST_ACCURACY_M = 10.0

_FOR_RATE = {
    Form.QUERY: "set the app's interval to its least and its distance filter to 0",
    Form.TRACCAR: "set accuracy to highest, distance to 0, interval to 1 s and stop detection off",
    Form.OWNTRACKS: "use Move mode, with moveModeLocatorInterval (iOS: locatorInterval) at 1",
    Form.BROWSER: "keep the page in front and the screen on",
    Form.GPSD: "set the receiver to 1 Hz or more, and give it a view of the sky",
    Form.FOLLOW_TARGET: "have the ground station always stream its position, from a receiver",
}
_FOR_BACKLOG = {
    Form.QUERY: "turn off offline buffering (GPSLogger: turn on Discard offline locations)",
    Form.TRACCAR: "turn off offline buffering",
    Form.OWNTRACKS: "let its queue empty, or restart it",
    Form.BROWSER: "find a better connection",
    Form.GPSD: "raise the receiver's baud rate",
    Form.FOLLOW_TARGET: "lighten the load on the telemetry radio",
}


def advice_for(sender: Sender, now_s: float, assumed_unit: SpeedUnit) -> list[str]:
    last = sender.recent[-1]
    form, unit = last.form, sender.unit_check.unit
    is_silent = now_s - last.received_s > _OLDEST_S
    is_slow = sender.interval_s > _LONGEST_INTERVAL_S
    findings = {
        f"fixes come too seldom: {_FOR_RATE[form]}": is_slow,
        f"fixes have stopped: check the connection, and {_FOR_RATE[form]}": (
            is_silent and not is_slow
        ),
        f"fixes arrive old: {_FOR_BACKLOG[form]}, and check the clocks at both ends": (
            sender.age_s > _OLDEST_S
        ),
        "fixes are stamped in the future: check the clocks at both ends": (
            sender.age_s < -_MOST_AHEAD_S
        ),
        "fixes have no time, so their age is unknown and they are not flown on: add "
        "timestamp={2} (OsmAnd) or timestamp=%TIME (GPSLogger) to the URL": math.isnan(last.time_s),
        "fixes are coarse: allow precise location, ask for the highest accuracy, and give the "
        "receiver a view of the sky": sender.accuracy_m > _WORST_ACCURACY_M,
        f"speeds fit {unit}, not {assumed_unit}, and are now read so: set vehicle.speed_unit "
        f"(for listen, --speed-unit) to {unit}": unit != assumed_unit,
    }
    return [text for text, applies in findings.items() if applies]
