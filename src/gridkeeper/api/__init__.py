"""The public functions. Each mirrors a command, and loads only the studies of its own kind."""
