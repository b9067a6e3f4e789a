"""What a way home or a meeting costs. Sampler, planner and supervisor all price with these."""
