"""The cascade study."""
