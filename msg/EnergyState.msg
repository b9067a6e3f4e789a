# What is left in the battery, and how the power model compares with it.

float64 remaining_j        # NaN until the battery has been heard
float64 power_scale        # true power over modelled power: the best estimate
float64 worst_power_scale  # the most that it may be
