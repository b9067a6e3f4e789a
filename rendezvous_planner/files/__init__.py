"""Private. Reading and writing mission files, tracks, maps, logs and bags."""
