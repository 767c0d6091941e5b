"""The inputs of a study of a graph."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.case import Case, warnings_apart_from_ratings
from gridkeeper.model.graph import NamedGraph, complement
from gridkeeper.readers.graphs.assembly import graph_of_case, graph_of_tables
from gridkeeper.readers.graphs.layouts import GRAPH_LAYOUTS
from gridkeeper.readers.system_tables.assembly import system_data
from gridkeeper.readers.system_tables.layouts import SYSTEM_LAYOUTS
from gridkeeper.readers.table.instructions import Instructions, options_used
from gridkeeper.readers.table.opening import is_frame
from gridkeeper.readers.table.strict_table import strict_table
from gridkeeper.readers.table.table_sets import TableSet, table_set
from gridkeeper.studies.allocate.offers import upgrades_of, with_costs
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    inputs_named,
    instructions_from,
    is_example,
    layered_settings,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.case import case_of
from gridkeeper.studies.common.graph.checks import GraphInputs
from gridkeeper.studies.common.graph.settings import CASE_KEYS, CHANGE_KEYS, GraphSettings
from gridkeeper.wording import count, listing

_LAYOUTS = GRAPH_LAYOUTS | {key: SYSTEM_LAYOUTS[key] for key in CASE_KEYS}


def gather_graph(
    config: ConfigInput, arguments: Mapping[str, Any], allocating: bool
) -> GraphInputs:
    """Only `allocate` reads the costs and the upgrades."""
    reading, overrides = reading_and_settings(arguments)
    overrides, objects = set_apart(overrides, "graph")
    if overrides.keys() & {"budget", "target"}:  # either replaces the study file's aim
        overrides = {"budget": None, "target": None} | overrides
    settings = _settings(config, overrides)
    given = inputs_named(settings, settings.INPUTS, config, overrides) | objects
    if "graph" not in given:
        raise InputError(
            "Name a graph or a case, or try the built-in one: example:rbts-allocation."
        )

    instructions = replace(instructions_from(reading, [*_LAYOUTS.values()]), files=settings.files)
    opened, case = _opened(given["graph"], instructions)
    own = {
        key: examples.named(one).input(key) if is_example(one) else one
        for key, one in given.items()
        if key != "graph"
    }
    if not case and (strays := [key for key in CASE_KEYS if key in own]):
        raise InputError(
            f"--{strays[0]} is for a case. A graph's own tables hold its reliabilities."
        )
    wanted = {key: one for key, one in _LAYOUTS.items() if allocating or key not in CHANGE_KEYS}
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
    named = with_costs(_completed(named, settings, warnings), read["costs"])
    upgrades = upgrades_of(named, read["upgrades"])
    if problems := [problem for key in CHANGE_KEYS for problem in read[key].problems()]:
        raise InputError(*problems)

    sources = [*([case._source] if case else []), *(table.source for table in tables.values())]
    warnings += [warning for one in read.values() for warning in one.warnings]
    warnings += [*opened.warn_of_unread(sources), *instructions.check_followed(sources)]
    if isinstance(given["graph"], Case):
        given["graph"] = given["graph"]._source.path
    complete = {key: origin(value) for key, value in given.items()} | {
        "files": options_used(sources)
    }
    return GraphInputs(
        named, upgrades, settings.model_copy(update=complete), tuple(sources), tuple(warnings)
    )


def _settings(config: ConfigInput, overrides: dict[str, Any]) -> GraphSettings:
    """An example that is a case brings its outage data."""
    name = overrides.get("graph")
    if is_example(name) and "case" in (example := examples.named(str(name))).inputs:
        tables = {key: name for key in CASE_KEYS if key in example.inputs}
        rest = {key: value for key, value in overrides.items() if key != "graph"}
        settings = layered_settings(GraphSettings, config, tables | rest, "graph")
        return settings.model_copy(update={"graph": name})
    return layered_settings(GraphSettings, config, overrides, "graph")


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


def _completed(named: NamedGraph, settings: GraphSettings, warnings: list[str]) -> NamedGraph:
    """With the flat reliabilities, for parts that have none."""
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
                f"There is no reliability for {count(len(unknown), 'link')}: {listing(unknown)}. "
                "Give it in their table, which for a case is --branches FILE, or give "
                "--link-reliability 0.99."
            )
        if len(unknown) and (len(unknown) < parts.height or (kind, stated) == ("source", 1)):
            warnings.append(
                f"Assumed, for lack of data: a reliability of {stated:g} for "
                f"{count(len(unknown), kind)}. Complete the table, or give --{kind}-reliability."
            )
        flat[kind] = complement(stated or 0)
    return replace(
        named,
        parts=named.parts.with_columns(failing.fill_null(pl.col("kind").replace_strict(flat))),
    )
