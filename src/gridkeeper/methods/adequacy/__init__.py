"""Composite adequacy of generation and transmission over every hour of a year."""
