"""One funded work programme across all the studies."""
