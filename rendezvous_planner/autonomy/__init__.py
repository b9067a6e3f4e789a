"""All that decides in flight. It knows no files, no sockets, no ROS and no simulator's truth."""
