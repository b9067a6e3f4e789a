# How far along one route the car will be, if the driver takes it.

string route          # its name in the mission
float64 probability   # sums to 1 over the open routes
# Metres along the route, row by row: a row for each of the forecast's levels, a column for each
# of its horizons. A future that has reached the route's length stays there.
float64[] progress_m
