"""Optimal power flow (OPF). One statement of a problem is solved on the AC or DC network."""
