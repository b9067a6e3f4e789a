# What the autopilot is doing. Where nobody sends it, the aircraft is taken to be cruising.

uint8 STAGE_ON_GROUND=0
uint8 STAGE_CLIMBING=1
uint8 STAGE_CRUISING=2
uint8 STAGE_DESCENDING=3

std_msgs/Header header  # when it was sent
uint8 stage             # one of STAGE_*
string not_ready        # why it cannot take off; empty when it can
bool overridden         # the pilot or a failsafe flies it, for the rest of this flight
