"""Flies a PX4 autopilot over MAVLink."""
