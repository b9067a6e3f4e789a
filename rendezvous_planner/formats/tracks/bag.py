"""Reads a track from a bag's NavSatFix or GPSFix messages."""

from __future__ import annotations

from array import array

import numpy as np

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.bags.source import open_bag
from rendezvous_planner.formats.tracks.fixes import NO_FIX, Fixes, Reading
from rendezvous_planner.world.settings.tracks import how_to_set

# In order of preference. All have the fields that are read here.
_TYPES = ("sensor_msgs/msg/NavSatFix", "gps_msgs/msg/GPSFix", "gps_common/msg/GPSFix")


def read_bag(reading: Reading) -> Fixes:
    bag = open_bag(reading.path)
    wanted = reading.settings.topic
    named = [each for each in bag.topics if each.name.strip("/") == (wanted or "").strip("/")]
    found = {each.type for each in named or bag.topics}
    kind = next((kind for kind in _TYPES if kind in found), _TYPES[0])
    topic = bag.find_topic(kind, wanted, how_to_set("topic", "NAME"))
    values = array("d")
    try:
        for message in bag.messages([topic]):
            fix, stamp = message.data, message.data.header.stamp
            values.extend((message.time_ns / 1e9, stamp.sec + stamp.nanosec / 1e9))
            values.extend((fix.latitude, fix.longitude, fix.status.status))
    except (AttributeError, TypeError):
        raise InputError(reading.path, f"is not a standard {kind}", topic) from None
    recorded_s, stamp_s, lat_deg, lon_deg, status = np.array(values).reshape(-1, 5).T
    # Some drivers never fill in the stamp.
    is_stamped = 2 * np.count_nonzero(stamp_s) > len(stamp_s) and np.ptp(stamp_s) > 0
    reading.how.update(format="bag", topic=topic, time="stamp" if is_stamped else "when recorded")
    reading.warnings.extend(bag.warnings)
    fixes = Fixes(stamp_s if is_stamped else recorded_s, lat_deg, lon_deg)
    # -2 means unknown, and since Jazzy is what a driver that sets no status sends.
    return fixes.without(status == -1, NO_FIX, reading)
