"""What the report calls each measure and each method."""

MEASURES = {
    "exact": "the mean reliability from source to load",
    "path-index": "the path index of Davarikia et al.",
    "supply": "the share of load that reaches a source",
    "connected": "the probability that all nodes are connected",
}
METHODS = {
    "optimal": "the optimiser",
    "game": "the game of Davarikia et al.",
    "best ratio first": "buying in order of gain ÷ cost",
}
