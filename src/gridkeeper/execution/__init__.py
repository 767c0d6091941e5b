"""Runs batches of independent work: here, in other processes, or on a cluster."""
