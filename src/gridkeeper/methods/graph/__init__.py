"""Network reliability: the probability that a graph stays connected when its parts fail.

The parts are its links, nodes and sources, and they fail independently.
"""
