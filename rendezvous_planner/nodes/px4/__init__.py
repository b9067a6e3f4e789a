"""Private. The bridge to PX4. Only `node` and `operator` need ROS."""
