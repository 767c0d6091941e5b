"""The probability that a graph stays connected, when its parts fail independently."""
