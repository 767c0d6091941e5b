"""Placing planned outages in the weeks of a year."""
