"""Weibull lives: fitting them, and what follows for renewal."""
