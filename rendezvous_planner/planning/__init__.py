"""Private. Sampler, control problem, final approach, risk and supervisor."""
