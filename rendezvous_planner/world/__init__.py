"""What is given: frames, routes, history, power and the mission's settings."""
