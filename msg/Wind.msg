# The air's velocity, as stated or as measured: where it blows to.

float64 east_mps   # towards the east
float64 north_mps  # towards the north
float64 doubt_mps  # how far off that may be, in any direction
