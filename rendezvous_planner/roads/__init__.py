"""Likely routes from an OpenStreetMap extract."""
