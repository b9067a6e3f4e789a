# A sample for the launch argument `params_file`. Any setting of the mission may be overridden.
# Keep the wildcard: every node must fly the same mission.
/**:
  ros__parameters:
    risk:
      kappa_j: -500
    wind_mps: [1.5, -2.0]
    sites:
      abort: "[[1000, 600], [800, 450]]"  # ROS has no nested lists, so this is YAML in a string
