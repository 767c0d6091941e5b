"""Graphs of links, nodes, sources and loads."""
