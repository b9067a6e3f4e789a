# Straight legs from the aircraft's position. There are no waypoints when it is not planned.

float64[] waypoints_m  # east, north, east, north... with the aircraft's position first
float64[] times_s      # ROS time at which each is reached
float64 energy_j       # for all the legs; NaN when not planned
