"""The shape of any network: its islands, and positions to draw it at."""
