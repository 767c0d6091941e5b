"""Forecasting each feeder's outages, and choosing tasks (Teera-achariyakul and Rerkpreedapong)."""
