"""What the studies of a graph share."""
