"""The `rendezvous-planner` command, one module for each subcommand."""
