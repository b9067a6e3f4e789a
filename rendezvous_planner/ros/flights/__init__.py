"""One whole flight through the nodes, as a command runs and records it."""
