"""Measurements of speed, and the independent references that they and the tests compare with."""
