# The best rendezvous found on one route.

string route                # its name in the mission
float64 probability         # that the driver takes it
float64 time_s              # ROS time of the rendezvous
float64[2] position_m       # east and north of the mission's origin
float64 downside_m          # how much further away the car may be
float64 energy_j            # to fly there, hand over and land, with the downside range added
float64 handover_j          # the part of that which is in no leg: matching speed, holding, landing
bool reachable              # in time, at a speed that can be matched, and in open airspace
float64 search_variance_s2  # of the times that the next search will draw
