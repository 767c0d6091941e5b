"""What the studies of an outage log share."""
