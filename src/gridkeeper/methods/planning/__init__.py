"""Forecasting each feeder's outages, and choosing tasks.

The published method is that of Teera-achariyakul and Rerkpreedapong (2022).
"""
