"""Cascades of overloads, and the devices that may stop them."""
