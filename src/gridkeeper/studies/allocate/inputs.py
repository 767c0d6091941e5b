"""The inputs of the allocation: a graph, and the costs or upgrades on offer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.graph import NamedGraph
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.graphs.layouts import COSTS, UPGRADES
from gridkeeper.studies.allocate.costs_and_upgrades import read_upgrades, with_costs
from gridkeeper.studies.allocate.settings import AllocationSettings
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.graph.inputs import GRAPH_INPUTS, gather_graph
from gridkeeper.studies.common.graph.study_file import GraphSettings

LAYOUTS = GRAPH_INPUTS | {"costs": (COSTS,), "upgrades": (UPGRADES,)}
STUDY_FILE = GraphSettings


@dataclass(frozen=True)
class AllocationInputs:
    named: NamedGraph
    upgrades: pl.DataFrame
    settings: AllocationSettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    network_id: str


def gather_allocation(config: ConfigInput, arguments: Mapping[str, Any]) -> AllocationInputs:
    graph = gather_graph(config, arguments, with_offers=True)
    named = with_costs(graph.named, graph.offers["costs"])
    upgrades = read_upgrades(named, graph.offers["upgrades"])
    if problems := [problem for table in graph.offers.values() for problem in table.problems()]:
        raise InputError(*problems)
    warnings = [warning for table in graph.offers.values() for warning in table.warnings]
    return AllocationInputs(
        named,
        upgrades,
        graph.settings,
        graph.sources,
        (*graph.warnings, *warnings),
        graph.network_id,
    )
