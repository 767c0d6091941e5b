"""The inputs of a study of a graph."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import polars as pl

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.case import Case, warnings_apart_from_ratings
from gridkeeper.model.graph import NamedGraph, complement
from gridkeeper.model.identity import fingerprint, identity_of
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.exports.graph import ExportedGraph, exported_graph
from gridkeeper.readers.exports.layouts import LAYER_LAYOUTS
from gridkeeper.readers.exports.opening import open_export
from gridkeeper.readers.graphs.assembly import graph_of_case, graph_of_tables
from gridkeeper.readers.graphs.layouts import GRAPH_LAYOUTS, LINKS
from gridkeeper.readers.system_tables.assembly import system_data
from gridkeeper.readers.system_tables.layouts import SYSTEM_LAYOUTS
from gridkeeper.readers.table.instructions import Instructions, options_used
from gridkeeper.readers.table.opening import TableInput, is_frame
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.readers.table.table_sets import TableSet, table_set
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    inputs_named,
    instructions_from,
    is_example,
    layered_settings,
    missing_input,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.case import CaseInput, case_of
from gridkeeper.studies.common.graph.study_file import GraphSettings
from gridkeeper.wording import count, listing

GraphInput: TypeAlias = CaseInput | TableInput
"""A mapping may hold each table by its name. A single table is the table of links."""

_CASE_TABLES = {key: SYSTEM_LAYOUTS[key] for key in ("units", "branches", "buses")}
_TABLES = GRAPH_LAYOUTS | _CASE_TABLES
_OFFERS = ("costs", "upgrades")
GRAPH_INPUTS = {
    "graph": tuple(layout for key, layout in GRAPH_LAYOUTS.items() if key not in _OFFERS),
    **{key: (layout,) for key, layout in _CASE_TABLES.items()},
}


@dataclass(frozen=True)
class GraphInputs:
    named: NamedGraph
    offers: Mapping[str, StrictTable]
    """The tables of costs and upgrades, not yet checked. They are empty unless asked for."""
    settings: GraphSettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    network_id: str
    exported: ExportedGraph | None = None


def gather_graph(
    config: ConfigInput, arguments: Mapping[str, Any], with_offers: bool = False
) -> GraphInputs:
    reading, overrides = reading_and_settings(arguments)
    overrides, objects = set_apart(overrides, "graph")
    if overrides.keys() & {"budget", "target"}:  # either replaces the study file's aim
        overrides = {"budget": None, "target": None} | overrides
    settings = _settings(config, overrides)
    given = inputs_named(settings, settings.data_inputs, config, overrides) | objects
    if "graph" not in given:
        raise missing_input("graph", "a graph or a case", "rbts-allocation")

    layouts = [*_TABLES.values(), *LAYER_LAYOUTS.values()]
    instructions = replace(instructions_from(reading, layouts), files=settings.files)
    exported = _exported(given["graph"], instructions, settings)
    opened, case = (
        (TableSet(exported.sources[0].name, exported.tables, generated=True), None)
        if exported
        else _opened(given["graph"], instructions)
    )
    own = {
        key: examples.named(one).input(key) if is_example(one) else one
        for key, one in given.items()
        if key != "graph"
    }
    if not case and (strays := [key for key in _CASE_TABLES if key in own]):
        remedy = f"{{{strays[0]}}} is for a case. A graph's own tables hold its reliabilities."
        raise InputError(Problem("unused_input", "", remedy))
    wanted = {key: one for key, one in _TABLES.items() if with_offers or key not in _OFFERS}
    tables = opened.read(wanted, own, instructions, needed=() if case else ("links",))
    read = {key: strict_table(one, tables.get(key)) for key, one in GRAPH_LAYOUTS.items()}
    for key, one in read.items():
        one.warn_of_unused_columns(GRAPH_LAYOUTS[key])

    if case:
        data, warnings = system_data(case, tables, (1.0,))
        named, warnings = (
            graph_of_case(case._network, data),
            warnings + warnings_apart_from_ratings(case),
        )
    else:
        named, warnings = graph_of_tables(read), []
    named = _completed(named, settings, warnings)
    offers = {key: read.pop(key) for key in _OFFERS}

    sources = [*([case._source] if case else []), *(table.source for table in tables.values())]
    if exported:
        sources = [*exported.sources, *(tables[key].source for key in own if key in tables)]
        warnings += exported.warnings
    else:
        warnings += [warning for table in read.values() for warning in table.warnings]
    warnings += [*opened.warn_of_unread(sources), *instructions.check_followed(sources)]
    if isinstance(given["graph"], Case):
        given["graph"] = given["graph"]._source.path
    complete = {key: origin(value) for key, value in given.items()} | {
        "files": options_used(sources)
    }
    identity = identity_of(case._network) if case else fingerprint(named.parts.select("part"))
    return GraphInputs(
        named,
        offers,
        settings.updated(complete),
        tuple(sources),
        tuple(warnings),
        identity,
        exported,
    )


def _settings(config: ConfigInput, overrides: dict[str, Any]) -> GraphSettings:
    """An example that is a case brings its outage data."""
    name = overrides.get("graph")
    if is_example(name) and "case" in (example := examples.named(str(name))).inputs:
        tables = {key: name for key in _CASE_TABLES if key in example.inputs}
        rest = {key: value for key, value in overrides.items() if key != "graph"}
        settings = layered_settings(GraphSettings, config, tables | rest, "graph")
        return settings.updated({"graph": name})
    return layered_settings(GraphSettings, config, overrides, "graph")


def _exported(graph: Any, asked: Instructions, settings: GraphSettings) -> ExportedGraph | None:
    (request,) = asked.requests([graph], ["graph"])
    export = None if is_example(graph) else open_export(graph, request, settings, LINKS)
    return exported_graph(export, settings, settings.link_reliability) if export else None


def _opened(graph: Any, instructions: Instructions) -> tuple[TableSet, Case | None]:
    if is_example(graph):
        if "case" not in (example := examples.named(graph)).inputs:
            return TableSet(graph, example.input("graph")), None
    elif tables := table_set(graph, GRAPH_LAYOUTS, "graph"):
        return tables, None
    elif str(graph).lower().endswith((".csv", ".tsv", ".parquet")) or is_frame(graph):
        return TableSet("the graph", {"links": graph}), None
    encoding = instructions.requests([graph], ["case"])[0].options.encoding
    return TableSet("the case", {}), case_of(graph, encoding)


def _completed(named: NamedGraph, settings: GraphSettings, warnings: list[Problem]) -> NamedGraph:
    """Give the settings' default reliabilities to the parts that have none."""
    failing = pl.col("unreliability")
    flat = {}
    for kind in ("link", "node", "source"):
        parts = named.parts.filter(kind=kind)
        unknown, stated = (
            parts.filter(failing.is_null())["part"],
            getattr(settings, f"{kind}_reliability"),
        )
        if len(unknown) and stated is None:
            raise InputError(
                Problem(
                    "missing_reliability",
                    f"There is no reliability for {count(len(unknown), 'link')}: "
                    f"{listing(unknown)}.",
                    "Give {link_reliability:0.99}, or give it in their table, which for a case is "
                    "{branches:FILE}.",
                )
            )
        if len(unknown) and (len(unknown) < parts.height or (kind, stated) == ("source", 1)):
            warnings.append(
                Problem(
                    "assumed_reliability",
                    f"Assumed, for lack of data: a reliability of {stated:g} for "
                    f"{count(len(unknown), kind)}.",
                    f"Complete the table, or give {{{kind}_reliability}}.",
                )
            )
        flat[kind] = complement(stated or 0)
    return replace(
        named,
        parts=named.parts.with_columns(failing.fill_null(pl.col("kind").replace_strict(flat))),
    )
