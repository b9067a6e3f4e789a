"""Plans a recorded flight again, and says where the decisions differ."""
