"""What a ground station sends through the autopilot."""

from pymavlink.dialects.v20 import common as mavlink


def follow_target(sent_s, lat_deg, lon_deg, velocity_mps=None, accuracy_m=0.0):
    """As QGroundControl fills it. The velocity is east and north."""
    east_mps, north_mps = velocity_mps or (0, 0)
    packet = mavlink.MAVLink_follow_target_message(
        round(1000 * sent_s),
        0b11 if velocity_mps else 0b01,
        *(round(1e7 * lat_deg), round(1e7 * lon_deg), 500.0),
        *([north_mps, east_mps, 0], [0] * 3, [0] * 4, [0] * 3, [accuracy_m, 0, 0], 0),
    )
    packet.pack(mavlink.MAVLink(None, 255, mavlink.MAV_COMP_ID_MISSIONPLANNER))
    return packet
