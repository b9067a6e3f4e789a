"""The simulated car, aircraft and sensors, and one flight among them."""
