"""Lengths of a year, and of a mile."""

HOURS_A_YEAR = 8760
DAYS_A_YEAR = 365
"""The year that rates are stated for, which has 8,760 hours."""
MEAN_DAYS_A_YEAR = 365.25
"""The year that measures spans between calendar dates."""
KM_PER_MILE = 1.609344
