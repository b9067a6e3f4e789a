# The car as the final approach and the release need it: its motion, and the doubt in that.

std_msgs/Header header     # when it was sent
string driver_id           # the driver that it is about
float64 seen_s             # ROS time at which the car was last measured
float64[] road_m           # east and north by turns, 4 m apart: from the car then, along its likely path
float64[2] velocity_mps    # east and north
float64[2] accel_mps2      # east and north
float64 position_std_m     # on each axis
float64 velocity_std_mps   # on each axis
float64 receiver_std_m     # on each axis: what the car's receiver usually states
float64 earlier_s          # how much earlier than seen_s the measurement may truly have been
float64 later_s            # and how much later
float64 marker_height_m    # in odometry's frame; NaN unless this estimate is by the marker
bool marker_refused        # one was just seen where the car cannot be
string advice              # for the operator, about the car's receiver; normally empty
float64[] forecast_mps     # the median forecast of its speed, a second apart from seen_s; empty off the routes
