"""Limits that both a setting and a table are held to."""

MAX_LOAD_LEVEL = 3
"""As a multiple of a case's own load."""
MAX_LOAD_LEVELS = 400
MAX_CONDITIONS = 40
"""The working states of a deterioration model."""
MAX_STEEPNESS = 5
"""The exponent of a hardening cost curve."""
