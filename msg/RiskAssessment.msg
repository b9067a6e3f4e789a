# The risk of committing now, which is compared with risk.kappa_j.

float64 time_s      # ROS time at which it was assessed
float64 risk_j      # over all the open routes; NaN when there are none
RouteRisk[] routes  # one for each open route
