"""Gathering a case and its tables from the arguments and the study file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeAlias, TypeVar

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.year import CaseYear, case_year
from gridkeeper.readers.system_tables.year_layouts import AVAILABILITY
from gridkeeper.readers.table.instructions import options_used
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import TableInput, is_frame
from gridkeeper.readers.table.reader import Table
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    beside,
    each,
    layered_settings,
    missing_input,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.case import case_and_tables
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.supply.settings import CaseSettings, Row, YearSettings
from gridkeeper.wording import quote, suggestion

S = TypeVar("S", bound=CaseSettings)
Y = TypeVar("Y", bound=YearSettings)
Rows: TypeAlias = TableInput | Sequence[Mapping[str, str | float]]
_SEVERAL = "availability"


@dataclass(frozen=True)
class CaseInputs(Generic[S]):
    case: Case
    tables: dict[str, Table]
    settings: S
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    assumed: Assumed


def read_case_inputs(
    model: type[S], layouts: Mapping[str, Layout], config: ConfigInput, economics: Economics
) -> CaseInputs[S]:
    reading, overrides = reading_and_settings(economics.arguments)
    if _SEVERAL in layouts and "hourly_load" in overrides:
        overrides["hourly_load"] = _with_its_times(overrides["hourly_load"])
    overrides, objects = set_apart(overrides, "case")
    if _SEVERAL in layouts and _SEVERAL in economics.arguments:
        overrides.pop(_SEVERAL, None)
        objects[_SEVERAL] = [*map(_with_its_times, each(economics.arguments[_SEVERAL]))]
    settings = layered_settings(model, config, overrides, "case")
    given = {
        key: _given(getattr(settings, key), key, layouts, None if key in overrides else config)
        for key in ("case", *layouts)
    }
    given = {key: value for key, value in (given | objects).items() if value is not None}
    if "case" not in given:
        raise missing_input("case", "a network case", "rts")
    several = {f"{_SEVERAL} {n}": one for n, one in enumerate(given.pop(_SEVERAL, ()), 1)}
    of_several = dict.fromkeys(several, AVAILABILITY)

    case, tables, sources, unused = case_and_tables(
        given | several, {**layouts, **of_several}, reading, settings
    )
    named = given | {"case": case._source.path or given["case"]}
    complete: dict[str, object] = {
        key: origin(value) for key, value in named.items() if origin(value) or key in objects
    }
    if _SEVERAL in layouts:
        complete[_SEVERAL] = tuple(filter(None, map(origin, several.values())))
    settings = settings.updated(complete | {"files": options_used(sources)})
    assumed = Assumed(settings, economics)
    if assumed.prices:
        settings = settings.updated({"interruption_price": assumed.lost_load()[0].value})
    return CaseInputs(case, tables, settings, sources, tuple(unused), assumed)


def year_of(read: CaseInputs[Y]) -> CaseYear:
    if "hourly_load" not in read.tables:
        remedy = "Give {hourly_load:FILE}, or borrow a load shape with {hourly_load:example:rts}."
        raise InputError(Problem("missing_input", "This study needs each hour's load.", remedy))
    found = case_year(read.case, read.tables)
    return replace(found, warnings=(*found.warnings, *found.case.warnings, *read.warnings))


def _with_its_times(table: Any) -> Any:
    """A pandas series or frame often has its times in an index with no name."""
    if not hasattr(table, "iloc"):
        return table
    frame = table if is_frame(table) else table.to_frame(table.name or "load_mw")
    return frame.rename_axis("time") if frame.index.dtype.kind == "M" else frame


def _given(value: Any, key: str, layouts: Mapping[str, Layout], config: ConfigInput) -> Any:
    if isinstance(value, str):
        return beside(config, value)
    if key == _SEVERAL:
        return [beside(config, name) for name in value]
    return _frame(value, key, layouts[key]) if value and isinstance(value[0], dict) else None


def _frame(rows: tuple[Row, ...], key: str, layout: Layout) -> pl.DataFrame:
    """Make a table of a study file's rows. Their keys are roles, and may name a unit."""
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
