"""Private. Where the car is and will be: tracking, Gaussian process and forecast."""
