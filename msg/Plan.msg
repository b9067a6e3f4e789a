# The velocity to fly now, and the two branches that part at the point of no return (PNR).

uint8 STEERING_HOLD=0
uint8 STEERING_OPTIMAL=1  # the first leg of the control problem's checked solution
uint8 STEERING_ADVANCE=2  # straight for a hedge, or for the target when no such solution is flown
uint8 STEERING_MATCH=3    # the final approach
uint8 STEERING_HOME=4

std_msgs/Header header   # when it was made; an old plan is repeated with its old stamp
string driver_id         # the driver that it is about
float64 fix_time_s       # ROS time of the newest fix behind the setpoint
uint8 steering           # where the setpoint comes from: one of STEERING_*
float64[2] setpoint_mps  # east and north, over the ground; only cmd_vel is a command
float64 pnr_time_s       # ROS time at which the PNR is reached; NaN when there is none
Branch rendezvous        # here, PNR, rendezvous, landing site
Branch abort             # here, PNR, abort site
MissionStatus status     # what it was made under; a restarted supervisor resumes from this
float64[2] accel_mps2    # east and north: the part of the setpoint that asks for an acceleration
float64 climb_mps        # upward; only in a mission with a marker
