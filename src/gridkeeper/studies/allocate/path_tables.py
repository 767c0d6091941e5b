"""Each pair's paths and their combination: Tables I to III of Davarikia et al."""

from contextlib import suppress

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, totals
from gridkeeper.methods.allocation.paths import TooManyPathsError, all_paths, log_reliability
from gridkeeper.studies.allocate.pairs import Pairs, largest_first

MAX_LISTED_PATHS = 2000
PATHS_OF_A_PAIR = 10
"""The number listed for each of the weakest pairs, where not all paths can be."""


def paths_and_combinations(pairs: Pairs) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each listed path, and a row for each pair that has one. The weakest pair leads."""
    listed, cut_short = _listed(pairs)
    numbers = np.array(list(listed), int)
    counts = np.array([len(paths) for paths in listed.values()], int)
    owner = np.arange(len(numbers)).repeat(counts)
    paths = [path for own in listed.values() for path in own]
    before, after = (_log_reliabilities(paths, q) for q in (pairs.named.unreliability, pairs.after))

    def combined(logs: Floats) -> Floats:
        """Equation (1): 1 − Π (1 − pₖ)."""
        with np.errstate(divide="ignore"):  # a perfect path
            return 1 - np.exp(totals(owner, np.log(-np.expm1(logs)), len(numbers)))

    def exact(state: int) -> Floats | pl.Expr:
        return 1 - pairs.exact[state][numbers] if pairs.exact else pl.lit(None, pl.Float64)

    by_path = pairs.names[numbers[owner]].with_columns(
        pl.Series("path", [n for count in counts for n in range(1, count + 1)], pl.Int64),
        *_routes(pairs, paths),
        reliability_before=np.exp(before),
        reliability_after=np.exp(after),
    )
    by_pair = pairs.names[numbers].with_columns(
        paths_listed=pl.Series(counts, dtype=pl.Int64),
        all_paths_listed=~np.isin(numbers, cut_short),
        combined_before=combined(before),
        exact_before=exact(0),
        combined_after=combined(after),
        exact_after=exact(1),
    )
    return by_path, by_pair


def lists_every_path(pairs: Pairs, by_pair: pl.DataFrame) -> bool:
    if pairs.names.is_empty():  # there are no pairs, or too many to name
        return not pairs.named.graph.supplies_loads
    return by_pair.height == len(pairs.joined) and by_pair["all_paths_listed"].all()


def _listed(pairs: Pairs) -> tuple[dict[int, list[list[int]]], list[int]]:
    """The paths of each pair, the most reliable first, and the pairs that have more than those."""
    if pairs.names.is_empty():
        return {}, []
    with suppress(TooManyPathsError):
        return _every_path(pairs), []
    # One more than is listed shows whether any are left out.
    found = {
        pair: pairs.reliable_paths.of_pair(pair, PATHS_OF_A_PAIR + 1)
        for pair in pairs.weakest.tolist()
    }
    return (
        {pair: paths[:PATHS_OF_A_PAIR] for pair, paths in found.items()},
        [pair for pair, paths in found.items() if len(paths) > PATHS_OF_A_PAIR],
    )


def _every_path(pairs: Pairs) -> dict[int, list[list[int]]]:
    found = all_paths(pairs.named.graph, MAX_LISTED_PATHS)
    logs = _log_reliabilities([path for _, path in found], pairs.named.unreliability)
    by_pair: dict[int, list[list[int]]] = {}
    for number in largest_first(logs).tolist():
        pair, path = found[number]
        by_pair.setdefault(pair, []).append(path)
    return {pair: by_pair[pair] for pair in pairs.joined.tolist()}


def _log_reliabilities(paths: list[list[int]], failure_probability: Floats) -> Floats:
    logs = log_reliability(failure_probability)
    return np.array([logs[path].sum() for path in paths], float)


def _routes(pairs: Pairs, paths: list[list[int]]) -> tuple[pl.Series, pl.Series]:
    """Each path's nodes, and its parts: the source, the links, and the nodes that can fail."""
    named, graph = pairs.named, pairs.named.graph
    node_names, part_names = named.nodes["node"].to_list(), named.parts["part"].to_list()
    shown = np.ones(graph.parts, bool)
    shown[graph.links : graph.first_source] = pairs.measures.fallible_nodes
    nodes = [" → ".join(node_names[part - graph.links] for part in path[1::2]) for path in paths]
    parts = [", ".join(part_names[part] for part in path if shown[part]) for path in paths]
    return pl.Series("nodes", nodes, pl.String), pl.Series("parts", parts, pl.String)
