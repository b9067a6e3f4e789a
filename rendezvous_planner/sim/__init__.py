"""Private. The simulated car and aircraft, the closed loop and evaluation."""
