"""What the nodes are built from: time, parameters, topics and diagnostics."""
