# The risk of committing now, if the driver takes one route.

string route           # its name in the mission
float64 probability    # that the driver takes it
float64 risk_j         # how much of the reserve a likely delivery needs; negative if energy is spare
float64 best_margin_j  # the margin in the kindest future
float64 chance         # of a handover with a margin of at least minus risk.kappa_j
