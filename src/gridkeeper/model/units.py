"""Lengths of a year, and of a mile."""

HOURS_A_YEAR = 8760
DAYS_A_YEAR = 365
"""For rates, which are stated for a year of 8,760 hours."""
MEAN_DAYS_A_YEAR = 365.25
"""For spans between calendar dates."""
KM_PER_MILE = 1.609344
