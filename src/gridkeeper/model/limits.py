"""Limits that both a setting and a table are held to."""

MAX_LOAD_LEVEL = 3
"""The highest load level, as a multiple of a case's own load."""
MAX_LOAD_LEVELS = 400
MAX_CONDITIONS = 40
"""The most working states that a deterioration model may have."""
MAX_STEEPNESS = 5
"""The largest exponent of a hardening cost curve."""
