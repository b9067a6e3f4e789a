"""Reads a mission file and what it names, and says where it is wrong."""
