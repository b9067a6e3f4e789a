"""Private. The bridge to PX4, and a flight through it. Of the bridge, only `node` needs ROS."""
