"""One file for each node. Each only wires a plain class to its topics."""
