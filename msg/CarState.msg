# The car's filtered position and velocity at its last usable fix. Zeros while it is unseen.

uint8 CONDITION_UNSEEN=0        # no usable fix yet
uint8 CONDITION_ON_ROUTE=1
uint8 CONDITION_STOPPED=2       # on a route, and still for longer than any traffic light
uint8 CONDITION_OFF_ROUTE=3
uint8 CONDITION_TURNED_ROUND=4
uint8 CONDITION_ARRIVED=5       # at or past the end of every open route

float64 time_s           # ROS time of that fix; its age shows a silent receiver
float64[2] position_m    # east and north of the mission's origin
float64[2] velocity_mps  # east and north
uint8 condition          # one of CONDITION_*
