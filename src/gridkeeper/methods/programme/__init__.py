"""Choosing among actions, over several years and within limits."""
