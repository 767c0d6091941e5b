"""What the studies of a radial network share."""
