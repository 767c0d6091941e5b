"""From a graph to its levels of service, its loads' reliabilities and its parts' importances."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from math import isnan
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.methods.graph.questions import IS_BAD
from gridkeeper.methods.graph.sampling import Estimate
from gridkeeper.model.graph import NamedGraph, complement
from gridkeeper.model.survey import NO_SURVEY
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.graph.checks import (
    MAX_PAIRS,
    pair_names,
    unknown,
    warn_if_disconnected,
)
from gridkeeper.studies.common.graph.inputs import GraphInputs
from gridkeeper.studies.connectivity import own_rule, tables
from gridkeeper.studies.connectivity.maps import connectivity_map
from gridkeeper.studies.connectivity.solver import ReliabilitySolver
from gridkeeper.studies.connectivity.subsystems import two_subsystems
from gridkeeper.studies.result import Result
from gridkeeper.wording import quote, suggestion


@dataclass(frozen=True, repr=False, eq=False)
class ConnectivityResult(Result):
    """The probability of each level of service, and each part's importance.

    A name that ends in `error` is a standard error, and is None for an exact figure.

    Attributes:
        method: "exact" (by binary decision diagrams), "sampled" (Monte Carlo) or "partly sampled".
        all_connected: The probability that all nodes are connected.
        not_all_connected: Its complement, which is computed directly and so stays precise when
            tiny.
        level_probabilities: The probabilities of levels 1 to 5.
        supply_reliability: The expected share of the load that reaches a source.
        pair_reliability: The mean reliability of the source–load pairs.
        paper_connected: The two-subsystem expression of Faza et al., if it applies.
        importance: Each part's Birnbaum importance, criticality and risk achievement worth.
        single_points, cut_sets: The single points of failure, and the likeliest minimal cut sets.
        loads, pairs: The reliability of each load, and of each source–load pair.
        coverage, flaws: What was left out of a GIS, CIM or CYME network, and what is wrong with it.
    """

    study: ClassVar[str] = "connectivity"

    method: str
    all_connected: float
    not_all_connected: float
    all_connected_error: float | None
    level_probabilities: list[float]
    paper_connected: float | None
    supply_reliability: float | None
    supply_unreliability: float | None
    supply_reliability_error: float | None
    pair_reliability: float | None
    acceptable_probability: float | None
    unacceptable_probability: float | None
    samples: int
    levels: pl.DataFrame
    importance: pl.DataFrame
    loads: pl.DataFrame
    pairs: pl.DataFrame
    single_points: pl.DataFrame
    cut_sets: pl.DataFrame
    subsystems: pl.DataFrame
    curves: pl.DataFrame
    coverage: pl.DataFrame
    flaws: pl.DataFrame
    _named: NamedGraph
    _solver: ReliabilitySolver

    def levels_at(self, reliabilities: Mapping[str, float]) -> list[float]:
        """Return the five levels' probabilities, with these parts' reliabilities changed."""
        index = {name: number for number, name in enumerate(self._named.parts["part"])}
        failing = self._named.unreliability.copy()
        for name, reliability in reliabilities.items():
            if name not in index:
                hint = suggestion(f"node {name}" if f"node {name}" in index else str(name), index)
                raise InputError(
                    Problem("unknown_name", f"{quote(name)} is not a part.{hint}", value=name)
                )
            if not 0 <= reliability <= 1:
                raise InputError(
                    Problem(
                        "invalid_value",
                        f"{quote(name)} has {reliability}. Give a probability from 0 to 1.",
                        value=reliability,
                    )
                )
            failing[index[name]] = complement(reliability)
        return [*map(float, self._solver.levels(failing).value[:5])]


def run(inputs: GraphInputs, acceptable: own_rule.Rule | None) -> ConnectivityResult:
    named, settings = inputs.named, inputs.settings
    graph, failing = named.graph, named.unreliability
    begin_stage("Ordering the graph")
    rule_bdd = own_rule.bdd_of(acceptable, named) if acceptable else None
    solver = ReliabilitySolver(graph, failing, settings)
    halves, warnings = two_subsystems(named, settings.memory_gb)

    begin_stage("Finding the levels of service")
    levels = solver.levels(failing)
    begin_stage("Finding each part's importance")
    birnbaum = solver.importance()
    columns = tables.importances(birnbaum.value, failing, levels.value[5])
    columns["birnbaum_error"] = birnbaum.error
    for values in columns.values():
        values[graph.first_source :] = np.nan

    by_load, to_supply = Estimate(*unknown(2, len(graph.load_node) + 1)), unknown(graph.parts)
    pairs, every_pair = Estimate(*unknown(2, 0)), pair_names(named)
    if graph.supplies_loads:
        begin_stage("Finding each load's reliability")
        by_load, to_supply = solver.supply()
    if every_pair.height:
        begin_stage("Finding each source–load pair's reliability")
        pairs = solver.pairs()
    columns |= tables.importances(to_supply, failing, by_load.value[-1], "supply_")
    unacceptable, to_rule = np.nan, unknown(graph.parts)
    if rule_bdd:
        unacceptable, slopes = rule_bdd.gradient(failing, IS_BAD)
        to_rule = np.where(failing > 0, slopes, np.nan)
    columns |= tables.importances(to_rule, failing, unacceptable, "rule_")

    begin_stage("Finding cut sets and reliability curves")
    in_pieces = warn_if_disconnected(named)
    importance = named.parts.select("part", "kind", "unreliability", **columns).fill_nan(None)
    exported = inputs.exported
    survey = exported.survey if exported else NO_SURVEY
    return ConnectivityResult(
        warnings=(
            *in_pieces,
            *_cautions(solver, graph.supplies_loads and every_pair.is_empty()),
            *warnings,
            *inputs.warnings,
        ),
        _settings=settings,
        _sources=inputs.sources,
        method="exact" if not solver.sampled else "partly sampled" if solver.bdd else "sampled",
        all_connected=min(float(levels.value[:2].sum()), 1.0),
        not_all_connected=min(float(levels.value[5]), 1.0),
        all_connected_error=_known(levels.error[5]),
        level_probabilities=levels.value[:5].tolist(),
        paper_connected=halves.connected(failing) if halves else None,
        supply_reliability=_known(1 - by_load.value[-1]),
        supply_unreliability=_known(by_load.value[-1]),
        supply_reliability_error=_known(by_load.error[-1]),
        pair_reliability=1 - float(pairs.value.mean()) if pairs.value.size else None,
        acceptable_probability=_known(1 - unacceptable),
        unacceptable_probability=_known(unacceptable),
        samples=settings.samples if solver.sampled else 0,
        levels=tables.levels(levels, halves.expressions(failing) if halves else unknown(4)),
        importance=importance.sort(
            "criticality",
            "supply_criticality",
            descending=True,
            nulls_last=True,
            maintain_order=True,
        ),
        loads=tables.reliabilities(named.loads, by_load.value[:-1], by_load.error[:-1]).drop_nulls(
            "reliability"
        ),
        pairs=tables.reliabilities(every_pair, pairs.value, pairs.error),
        single_points=tables.single_points(named),
        cut_sets=tables.cut_sets(named, connected=not in_pieces),
        subsystems=tables.subsystems(halves, failing),
        curves=tables.curves(solver, halves),
        coverage=survey.coverage,
        flaws=survey.listed,
        _map=partial(connectivity_map, exported, importance) if exported else None,
        _named=named,
        _solver=solver,
    )


def _known(value: float) -> float | None:
    return None if isnan(value) else float(value)


def _cautions(solver: ReliabilitySolver, too_many_pairs: bool) -> Iterator[Problem]:
    graph, settings = solver.graph, solver.settings
    if solver.sampled:
        remedy = (
            "Raise {samples} or {memory_gb}" if solver.bdd_builder.ordering else "Raise {samples}"
        )
        yield Problem(
            "sampled",
            f"The graph is too wide to solve exactly in {settings.memory_gb:g} GB, so "
            f"{', '.join(solver.sampled)} are from {settings.samples:,} sampled states (Monte "
            "Carlo). A figure no larger than its standard error is too rare to tell.",
            f"{remedy} for more precision.",
        )
    if too_many_pairs:
        yield Problem(
            "too_many_pairs", f"The pairs are left out, since there are over {MAX_PAIRS:,}."
        )
    if bool(len(graph.source_node)) != bool(len(graph.load_node)):
        yield Problem(
            "missing_table",
            "The reliability of supply needs both a table of sources and one of loads.",
        )
