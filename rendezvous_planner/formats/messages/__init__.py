"""Topics, and conversion to and from their messages. Nothing here imports ROS.

Messages are made by a `Factory`, so rclpy's classes and those of `rosbags` take the same path.
"""
