"""The connectivity study's tables."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, dot, ratio
from gridkeeper.methods.graph.cuts import likeliest_cuts
from gridkeeper.methods.graph.islands import Islands, batches
from gridkeeper.methods.graph.sampling import Estimate
from gridkeeper.model.graph import NamedGraph
from gridkeeper.progress import heartbeat
from gridkeeper.studies.common.graph.checks import unknown
from gridkeeper.studies.connectivity.solver import ReliabilitySolver
from gridkeeper.studies.connectivity.subsystems import TwoSubsystems

SHOWN_CUTS = 500
LEVEL_NAMES = ("Fully functional", "Degraded", "One node isolated", "Separated", "Unacceptable")
_CURVE_POINTS, _SAMPLED_CURVE_POINTS = 11, 5
_STATES_FOR_A_GRID = 2_000_000


def levels(found: Estimate, by_faza: Floats) -> pl.DataFrame:
    columns = {
        "level": range(1, 6),
        "name": LEVEL_NAMES,
        "probability": found.value[:5],
        "probability_error": found.error[:5],
        "this_or_worse": np.minimum(np.cumsum(found.value[4::-1])[::-1], 1),
        "paper_expression": np.append(by_faza, np.nan),
    }
    return pl.DataFrame(columns).fill_nan(None)


def subsystems(pair: TwoSubsystems | None, failing: Floats) -> pl.DataFrame:
    rows = (
        [(name, *half.levels(failing)) for name, half in zip(pair.names, pair.halves, strict=True)]
        if pair
        else []
    )
    schema = {"subsystem": pl.String} | {f"level_{n}": pl.Float64 for n in range(1, 5)}
    return pl.DataFrame(rows, schema, orient="row")


def importances(
    birnbaum: Floats, failing: Floats, system: float, prefix: str = ""
) -> dict[str, Floats]:
    """The three measures of importance. `system` is the whole system's unreliability."""
    share = ratio(birnbaum, system, np.nan)
    return {
        f"{prefix}birnbaum": birnbaum,
        f"{prefix}criticality": share * failing,
        f"{prefix}risk_achievement": 1 + share * (1 - failing),
    }


def reliabilities(names: pl.DataFrame, value: Floats, error: Floats) -> pl.DataFrame:
    """Tabulate these unreliabilities and their complements, the worst first."""
    apart = np.minimum(value.ravel(), 1)
    table = names.with_columns(
        reliability=1 - apart, unreliability=apart, reliability_error=error.ravel()
    )
    return table.fill_nan(None).sort("unreliability", descending=True, maintain_order=True)


def single_points(named: NamedGraph) -> pl.DataFrame:
    """Parts whose loss alone cuts off other nodes, or leaves a load with no source."""
    effects = _effects(named, [(part,) for part in range(named.graph.parts)])
    table = named.parts.select("part", "kind", "unreliability").hstack(effects)
    harmful = table.filter((pl.col("nodes_cut_off") > 0) | (pl.col("loads_lost") > 0))
    return harmful.sort(
        "unreliability", "load_share_lost", "nodes_cut_off", descending=True, maintain_order=True
    )


def cut_sets(named: NamedGraph, connected: bool) -> pl.DataFrame:
    failing, names = named.unreliability, named.parts["part"].to_list()
    cuts = likeliest_cuts(named.graph, failing, SHOWN_CUTS) if connected else []
    rows = [
        (" + ".join(names[link] for link in cut), len(cut), failing[list(cut)].prod())
        for cut in cuts
    ]
    table = pl.DataFrame(
        rows, {"links": pl.String, "order": pl.Int64, "probability": pl.Float64}, orient="row"
    )
    return table.hstack(_effects(named, cuts))


def _effects(named: NamedGraph, outages: Sequence[tuple[int, ...]]) -> pl.DataFrame:
    """The nodes and loads that each outage cuts off, beyond those that are cut off already."""
    graph = named.graph
    intact = Islands(graph, np.zeros((1, graph.parts), bool))
    nodes, loads, weight = np.zeros((3, len(outages)))
    for batch in batches(graph, len(outages)):
        heartbeat()
        failed = np.zeros((len(batch), graph.parts), bool)
        for row, index in enumerate(batch):
            failed[row, list(outages[index])] = True
        islands = Islands(graph, failed)
        lost = islands.unsupplied & ~intact.unsupplied
        nodes[batch], loads[batch] = (
            np.maximum(islands.cut_off - intact.cut_off, 0),
            lost.sum(axis=1),
        )
        weight[batch] = dot(lost.astype(float), graph.load_weight)
    table = pl.DataFrame(
        {
            "nodes_cut_off": nodes.astype(int),
            "loads_lost": loads.astype(int),
            "load_share_lost": ratio(weight, graph.load_weight.sum()),
        }
    )
    return table.with_columns(
        pl.when(graph.supplies_loads).then(pl.col("loads_lost", "load_share_lost"))
    )


def curves(solver: ReliabilitySolver, pair: TwoSubsystems | None) -> pl.DataFrame:
    """Fig. 3 of Faza et al., in which the link between the subsystems keeps its own reliability."""
    graph, bdd = solver.graph, solver.bdd
    share = np.linspace(0, 1, _CURVE_POINTS if bdd else _SAMPLED_CURVE_POINTS)
    of_links, of_nodes = (
        share * float(f"{min(0.5, most):.1g}") for most in (10 / graph.links, 3 / graph.nodes)
    )
    on_a_grid = bool(bdd and bdd.states < _STATES_FOR_A_GRID)
    rows = []
    for node, link in product(of_nodes, of_links):
        heartbeat()
        if on_a_grid or not (node and link):
            failing = np.repeat([link, node, 0], [graph.links, graph.nodes, len(graph.source_node)])
            if pair:
                failing[pair.joining] = solver.failing[pair.joining]
            found = solver.levels(failing, max(solver.settings.samples // 20, 100))
            by_faza = pair.expressions(failing) if pair else unknown(4)
            rows.append(
                (
                    1 - link,
                    1 - node,
                    found.value[:2].sum(),
                    found.error[5],
                    *found.value[:5],
                    *by_faza,
                )
            )
    names = ["link_reliability", "node_reliability", "all_connected", "all_connected_error"]
    names += [*(f"level_{n}" for n in range(1, 6)), *(f"paper_level_{n}" for n in range(1, 5))]
    return pl.DataFrame(rows, dict.fromkeys(names, pl.Float64), orient="row").fill_nan(None)
