"""Cascading overloads after a contingency, and the FACTS devices that may stop them."""
