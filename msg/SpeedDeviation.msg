# The Gaussian process: this driver's speed less the historical speed, against the latter.

float64[] historical_mps  # where it is evaluated
float64[] mean_mps        # the mean at each
float64[] std_mps         # the standard deviation at each
