"""Rewrite the manual's tables of columns and settings from their declarations: `make docs`."""

import re
from pathlib import Path

from pydantic import BaseModel

from gridkeeper.readers.graphs.layouts import GRAPH_LAYOUTS, LINKS
from gridkeeper.readers.outages.layouts import FEEDER_TABLE, OUTAGE_LOG
from gridkeeper.readers.radial.layouts import NETWORK_LAYOUTS
from gridkeeper.readers.system_tables.layouts import (
    BRANCH_TABLE,
    BUS_TABLE,
    OUTAGE_ROLES,
    PERIOD_TABLE,
    UNIT_TABLE,
)
from gridkeeper.readers.table.layout import Layout
from gridkeeper.settings.base import FileOptions, StudySettings
from gridkeeper.studies.cascade.layouts import BRANCH_ROLES, CASCADE_LAYOUTS
from gridkeeper.studies.cascade.settings import CascadeSettings
from gridkeeper.studies.common.graph.study_file import GraphSettings
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.common.radial.settings import NetworkSettings
from gridkeeper.studies.common.radial.study_file import RadialSettings
from gridkeeper.studies.connectivity.settings import ConnectivitySettings
from gridkeeper.studies.criticality.settings import CriticalitySettings, Overhaul
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.studies.inspect.deterioration import Model
from gridkeeper.studies.lifetimes.layouts import ASSET_REGISTER
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.plan.settings import Game, PlanSettings, Prices, Task
from gridkeeper.studies.programme.layouts import ACTIONS
from gridkeeper.studies.programme.settings import ProgrammeSettings, Region

DOCS = Path(__file__).parent
AS_FOR_LINKS = tuple(column.role for column in LINKS.columns[3:])


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def columns(layout: Layout, without: tuple[str, ...] = ()) -> str:
    rows = [
        [
            f"`{column.role}`",
            column.meaning,
            ", ".join(f"{unit.name} (`{unit.role}`)" for unit in column.units),
            "; else ".join(", ".join(one) for one in (column.synonyms, column.fallbacks) if one),
        ]
        for column in layout.columns
        if column.role not in without
    ]
    return table(["Role", "Meaning", "Units", "Headers also recognised"], rows)


def settings(model: type[BaseModel], without: type[BaseModel] = BaseModel) -> str:
    rows = []
    for name, field in model.model_fields.items():
        default = field.default
        default = None if default == "" else default
        shown = f"`{default!r}`".replace("'", '"') if isinstance(default, str | int | float) else ""
        if without is BaseModel or name not in without.model_fields:
            meaning = (field.description or "").replace("*", r"\*")
            rows.append(
                [f"`{name}`", shown.replace("False", "false").replace("True", "true"), meaning]
            )
    return table(["Key", "Default", "Meaning"], rows)


TABLES = {
    "log columns": columns(OUTAGE_LOG),
    "feeder columns": columns(FEEDER_TABLE),
    "unit columns": columns(UNIT_TABLE),
    "branch columns": columns(BRANCH_TABLE, without=OUTAGE_ROLES),
    "bus columns": columns(BUS_TABLE),
    "period columns": columns(PERIOD_TABLE),
    **{f"network {key}".replace("_", " "): columns(one) for key, one in NETWORK_LAYOUTS.items()},
    **{
        f"graph {key}": columns(one, without=AS_FOR_LINKS * (key in ("nodes", "sources")))
        for key, one in GRAPH_LAYOUTS.items()
    },
    "graph settings": settings(ConnectivitySettings, without=StudySettings),
    "allocation settings": settings(GraphSettings, without=ConnectivitySettings),
    **{
        f"cascade {key}": columns(one, without=(*BRANCH_ROLES[1:], *AS_FOR_LINKS))
        for key, one in CASCADE_LAYOUTS.items()
    },
    "cascade settings": settings(CascadeSettings, without=StudySettings),
    "action columns": columns(ACTIONS),
    "programme settings": settings(ProgrammeSettings, without=StudySettings),
    "region settings": settings(Region),
    "work settings": settings(Overhaul),
    "register columns": columns(ASSET_REGISTER),
    "network settings": settings(NetworkSettings, without=StudySettings),
    "feeder settings": settings(FeederSettings, without=NetworkSettings),
    "inspection settings": settings(RadialSettings, without=FeederSettings),
    "model settings": settings(Model),
    "lifetime settings": settings(LifetimeSettings, without=StudySettings),
    "shared settings": settings(StudySettings),
    "log settings": settings(OutageSettings, without=StudySettings),
    "criticality settings": settings(CriticalitySettings, without=StudySettings),
    "file settings": settings(FileOptions),
    "plan settings": settings(PlanSettings, without=OutageSettings),
    "price settings": settings(Prices),
    "task settings": settings(Task),
    "game settings": settings(Game),
}


def refreshed(text: str) -> str:
    marked = r"(?s)(<!-- generated: ([a-z ]+) -->\n).*?(<!-- end -->)"
    return re.sub(marked, lambda block: block[1] + TABLES[block[2]] + block[3], text)


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
