# Where the car is, and where it will be on each route that is still open.

std_msgs/Header header    # when it was sent
string driver_id          # the driver that it is about
CarState car              # brought up to date at every fix
float64 issued_s          # ROS time at which routes and deviation were worked out
float64[] horizons_s      # seconds after issued_s, rising from 0
float64[] levels          # the quantiles that each route holds, rising within (0, 1)
RouteForecast[] routes    # the open ones; none unless the car is on a route
SpeedDeviation deviation  # what has been learned about this driver
