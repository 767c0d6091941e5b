"""The expected cost of contingencies, and each component's share of it (Pourahmadi et al.)."""
