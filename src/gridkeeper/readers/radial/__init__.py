"""Radial networks: tables, OpenDSS models and pandapower networks, to one checked form."""
