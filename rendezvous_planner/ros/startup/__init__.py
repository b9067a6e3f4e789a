"""Starts and ends the nodes' processes, for the commands and the launch files."""
