"""The outside world, without ROS."""
