"""The power model, fitted to a flight log."""
