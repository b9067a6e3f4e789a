"""Private. The only place that imports ROS: thin nodes and the autopilot link."""
