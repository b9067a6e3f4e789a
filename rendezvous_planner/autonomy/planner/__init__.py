"""The planner: the control problem and the final approach, which give the setpoint."""
