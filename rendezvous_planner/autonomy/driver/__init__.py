"""The driver model: where the car is (tracking), and where it will be (forecast)."""
