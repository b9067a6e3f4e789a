# The sampler's best rendezvous on each open route, and the one to aim for.

std_msgs/Header header        # when it was sent
string driver_id              # the driver that it is about: of several, the target
CarState car                  # passed on for the final approach
float64 issued_s              # ROS time at which the search last ran
RendezvousCandidate[] routes  # one for each open route
string target_route           # the one to aim for; empty when there are none
# Older bags end here.
float64[] hedge_m             # east and north: where to fly meanwhile; empty if that is the target
string[] runners_up           # the best of the other cars, if any has some hope
