"""The inputs of a study of cascades."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from gridkeeper.errors import InputError
from gridkeeper.methods.cascade.simulation import Contingency
from gridkeeper.model.case import Case, warnings_apart_from_ratings
from gridkeeper.model.network import Network
from gridkeeper.model.source import Source
from gridkeeper.model.system import SystemData
from gridkeeper.problems import Problem, verbatim
from gridkeeper.readers.system_tables.assembly import system_data
from gridkeeper.readers.system_tables.layouts import SYSTEM_LAYOUTS
from gridkeeper.readers.table.instructions import options_used
from gridkeeper.readers.table.strict_table import strict_table
from gridkeeper.studies.cascade.layouts import CASCADE_LAYOUTS
from gridkeeper.studies.cascade.line_names import LineNames
from gridkeeper.studies.cascade.model import CascadeData
from gridkeeper.studies.cascade.reader import cascade_data
from gridkeeper.studies.cascade.settings import CascadeSettings
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    inputs_named,
    layered_settings,
    missing_input,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.case import case_and_tables

T = TypeVar("T")
_TABLES = CASCADE_LAYOUTS | {key: SYSTEM_LAYOUTS[key] for key in ("branches", "buses")}
LAYOUTS = {"case": (), **{key: (layout,) for key, layout in _TABLES.items()}}


@dataclass(frozen=True)
class CascadeInputs:
    case: Case
    system: SystemData
    data: CascadeData
    named_contingencies: tuple[Contingency, ...]
    settings: CascadeSettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]

    @property
    def network(self) -> Network:
        return self.case._network


def gather_cascade(config: ConfigInput, arguments: Mapping[str, Any]) -> CascadeInputs:
    reading, overrides = reading_and_settings(arguments)
    overrides, objects = set_apart(overrides, "case")
    # Any of these replaces the study file's contingencies.
    if overrides.keys() & {"outages", "events", "order"}:
        overrides = {"outages": (), "events": (), "order": None} | overrides
    settings = layered_settings(CascadeSettings, config, overrides, "case")
    given = inputs_named(settings, settings.data_inputs, config, overrides) | objects
    if "case" not in given:
        raise missing_input("case", "a network case", "ieee118-facts")
    case, tables, sources, unused = case_and_tables(given, _TABLES, reading, settings)

    lines, problems = LineNames(case), list[Problem]()

    def each(find: Callable[[str], T], texts: tuple[str, ...], setting: str) -> list[T]:
        found = []
        for text in texts:
            try:
                found.append(find(text))
            except LookupError as error:
                remedy = f"{{{setting}}}: {verbatim(str(error))}."
                problems.append(Problem("unknown_branch", "", remedy, value=text))
        return found

    together = {line for some in each(lines.together, settings.outages, "outages") for line in some}
    contingencies = [tuple(sorted(together))] if together else []
    contingencies += each(lines.together, settings.events, "events")
    read = {key: strict_table(layout, tables.get(key)) for key, layout in CASCADE_LAYOUTS.items()}
    data = cascade_data(case, read, each(lines.find, settings.device_lines, "device_lines"))
    if problems := problems + [problem for table in read.values() for problem in table.problems()]:
        raise InputError(*problems)

    system, warnings = system_data(case, tables, (1.0,))
    warnings += [warning for table in read.values() for warning in table.warnings]
    named = given | {"case": case._source.path or given["case"]}
    complete = {key: origin(one) for key, one in named.items()} | {"files": options_used(sources)}
    return CascadeInputs(
        case,
        system,
        data,
        tuple(dict.fromkeys(contingencies)),
        settings.updated(complete),
        sources,
        (*warnings, *warnings_apart_from_ratings(case), *unused),
    )
