"""Bytes to values and back: missions, tracks, logs, bags, messages and results."""
