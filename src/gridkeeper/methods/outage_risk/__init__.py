"""The expected cost of contingencies, and each component's share (Pourahmadi et al.)."""
