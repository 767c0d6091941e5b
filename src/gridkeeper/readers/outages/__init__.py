"""Outage logs and feeder tables."""
