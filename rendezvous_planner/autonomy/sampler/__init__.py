"""The sampler: the cross-entropy search for a meeting, and the choice of target."""
