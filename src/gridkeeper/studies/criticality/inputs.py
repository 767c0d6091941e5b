"""The inputs of the criticality study."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.model.system import SystemData
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.assembly import system_data
from gridkeeper.readers.system_tables.layouts import SYSTEM_LAYOUTS
from gridkeeper.readers.table.instructions import options_used
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    beside,
    layered_settings,
    missing_input,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.case import case_and_tables
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.criticality.settings import CriticalitySettings, Row
from gridkeeper.wording import quote, suggestion

LAYOUTS = {"case": (), **{key: (layout,) for key, layout in SYSTEM_LAYOUTS.items()}}


@dataclass(frozen=True)
class CriticalityInputs:
    case: Case
    data: SystemData
    settings: CriticalitySettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    assumed: Assumed


def gather_criticality(config: ConfigInput, economics: Economics) -> CriticalityInputs:
    reading, overrides = reading_and_settings(economics.arguments)
    overrides, objects = set_apart(overrides, "case")
    settings = layered_settings(CriticalitySettings, config, overrides, "case")
    given = {
        key: _given(settings, key, None if key in overrides else config)
        for key in settings.data_inputs
    }
    given = {key: value for key, value in (given | objects).items() if value is not None}
    if "case" not in given:
        raise missing_input("case", "a network case", "rts")

    case, tables, sources, unused = case_and_tables(given, SYSTEM_LAYOUTS, reading, settings)
    levels = settings.load_levels if isinstance(settings.load_levels, tuple) else ()
    data, warnings = system_data(case, tables, levels)
    named = given | {"case": case._source.path or given["case"]}
    complete: dict[str, object] = {
        key: origin(value) for key, value in named.items() if origin(value) or key in objects
    }
    if "load_levels" in objects:
        complete["load_levels"] = tuple(data.periods.load_level.tolist())
    settings = settings.updated(complete | {"files": options_used(sources)})
    assumed = Assumed(settings, economics)
    if assumed.prices:
        settings = settings.updated({"interruption_price": assumed.lost_load()[0].value})
    every = (*warnings, *case.warnings, *unused)
    return CriticalityInputs(case, data, settings, sources, every, assumed)


def _given(settings: CriticalitySettings, key: str, config: ConfigInput) -> Any:
    value = getattr(settings, key)
    if isinstance(value, str):
        return beside(config, value)
    return _frame(value, key) if value and key != "load_levels" else None


def _frame(rows: tuple[Row, ...], key: str) -> pl.DataFrame:
    """Make a table of a study file's rows. Their keys are roles, and may name a unit."""
    layout = SYSTEM_LAYOUTS[key]
    cells: list[dict[str, str]] = [{} for _ in rows]
    for number, row in enumerate(rows):
        for name, value in row.items():
            if name not in layout.role_names:
                hint = suggestion(name, layout.role_names)
                hint = hint or f" They are {', '.join(one.role for one in layout.columns)}."
                raise InputError(
                    Problem(
                        "unknown_role",
                        f"{key}[{number + 1}]: {quote(name)} is not a role.{hint}",
                        setting=key,
                        value=name,
                    )
                )
            column = layout.column(name)
            unit = None if name == column.role else column.unit_named(name)
            spelled = f" {unit.spellings[0]}" if unit and unit.spellings else ""
            cells[number][column.role] = "" if value is None else f"{value}{spelled}"
    return pl.DataFrame(cells, infer_schema_length=None)
