"""The third-party solvers, each set up in one place."""
