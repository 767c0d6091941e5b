"""The inputs of the schedule: a case's year, and the outages to place in it."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.model.year import OutageRequest
from gridkeeper.problems import Problem
from gridkeeper.readers.results.folder import read_result
from gridkeeper.readers.system_tables.outage_list import outage_list, whole_weeks
from gridkeeper.readers.system_tables.year import CaseYear
from gridkeeper.readers.system_tables.year_layouts import OUTAGE_LIST, YEAR_LAYOUTS
from gridkeeper.readers.table.opening import fingerprint
from gridkeeper.settings.base import FileOptions
from gridkeeper.studies.common.arguments import ConfigInput, beside, origin
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.supply.inputs import read_case_inputs, year_of
from gridkeeper.studies.schedule.settings import ScheduleSettings
from gridkeeper.wording import count, listing

MAX_REQUESTS = 1000
_TABLES = YEAR_LAYOUTS | {"requests": OUTAGE_LIST}
LAYOUTS = {"case": (), "programme": (), **{key: (layout,) for key, layout in _TABLES.items()}}


@dataclass(frozen=True)
class ScheduleInputs:
    case: Case
    year: CaseYear
    requests: list[OutageRequest]
    has_network: bool
    settings: ScheduleSettings
    sources: tuple[Source, ...]
    assumed: Assumed


def gather_schedule(config: ConfigInput, economics: Economics) -> ScheduleInputs:
    read = read_case_inputs(ScheduleSettings, _TABLES, config, economics)
    year, settings = year_of(read), read.settings
    sources = year.sources(read.sources)
    if table := read.tables.get("requests"):
        requests, warnings = outage_list(table, year.parts, year.year, need_starts=False)
    else:
        requests, warnings = _of_maintenance_weeks(year)
    if settings.programme:
        folder = beside(None if "programme" in economics.arguments else config, settings.programme)
        funded, source = _funded(Path(folder), settings)
        requests = _with_funded(requests, funded, year, settings, warnings)
        settings, sources = settings.updated({"programme": origin(folder)}), (*sources, source)
    _check_number(requests)

    units, branches = len(year.case._network.units), len(year.case._network.branches)
    of_branches = [one.name for one in requests if units <= one.part < units + branches]
    if of_branches and settings.network == "none":
        text = f"With no network, these outages add no risk in any week: {listing(of_branches)}."
        warnings.append(Problem("unused_settings", text, "Give {network:dc}."))
    has_network = settings.network == "dc" or (
        not settings.network and bool(of_branches or "branches" in read.tables)
    )
    year = replace(year, warnings=(*year.warnings, *warnings))
    return ScheduleInputs(year.case, year, requests, has_network, settings, sources, read.assumed)


def _of_maintenance_weeks(year: CaseYear) -> tuple[list[OutageRequest], list[Problem]]:
    network, names = year.case._network, year.parts.names
    is_whole = np.append(np.ones(len(network.units), bool), network.branches.is_component)
    weeks = np.nan_to_num(year.year.maintenance_weeks) * is_whole
    requests = [
        OutageRequest(names[part], part, whole_weeks(weeks[part]))
        for part in np.flatnonzero(weeks).tolist()
    ]
    if not (rounded := [one.name for one in requests if abs(one.weeks - weeks[one.part]) > 1e-6]):
        return requests, []
    text = (
        "Maintenance is rounded to the nearest whole weeks, and to at least one: "
        f"{listing(rounded)}."
    )
    return requests, [Problem("rounded_to_weeks", text)]


def _funded(folder: Path, settings: ScheduleSettings) -> tuple[list[tuple[str, str]], Source]:
    """Each action's asset and what is done to it."""
    saved = read_result(folder)
    if saved.study != "programme":
        text = f"holds the results of {saved.study}. Give those of a programme."
        raise InputError(Problem("wrong_study", text, about=folder, setting="programme"))
    funded = saved.tables["funded"]
    year = settings.programme_year or funded["year"].min()
    rows = funded.filter(pl.col("year").eq_missing(pl.lit(year)))["asset", "action"].rows()
    digest = hashlib.sha256(repr(rows).encode()).hexdigest()
    note = f"{count(len(rows), 'action')} funded" + f" in year {year!s}" * bool(year) + "."
    source = Source(folder.name, folder, digest, None, None, {}, (), (note,), FileOptions())
    table = folder / "tables" / "funded.csv"
    return rows, replace(source, parts=((table, fingerprint(table)),))


def _with_funded(
    requests: list[OutageRequest],
    funded: list[tuple[str, str]],
    year: CaseYear,
    settings: ScheduleSettings,
    warnings: list[Problem],
) -> list[OutageRequest]:
    """The work joins the component's own outage, if that can be moved or is long enough."""
    requests, elsewhere, weeks = [*requests], [], settings.work_weeks
    for asset, action in funded:
        if (part := year.parts.named(asset)) is None:
            elsewhere.append(asset)
            continue
        suited = (
            at
            for at, one in enumerate(requests)
            if one.part == part and (one.start is None or one.weeks >= weeks)
        )
        if (at := next(suited, None)) is None:
            is_second = any(one.part == part for one in requests)
            name = year.parts.names[part] + " (funded work)" * is_second
            requests.append(OutageRequest(name, part, weeks, work=action))
        else:
            work = "; ".join(filter(None, (requests[at].work, action)))
            requests[at] = replace(requests[at], weeks=max(requests[at].weeks, weeks), work=work)
    if elsewhere:
        text = (
            "Not placed, being on no unit or branch of the case: "
            f"{count(len(elsewhere), 'funded action')}, on {listing(dict.fromkeys(elsewhere), 3)}."
        )
        warnings.append(Problem("work_not_placed", text))
    if not funded:
        text = "The programme funds nothing in that year."
        warnings.append(Problem("work_not_placed", text, "Check {programme_year}."))
    return requests


def _check_number(requests: list[OutageRequest]) -> None:
    if not requests:
        remedy = (
            "Add a column maintenance_weeks to {units}, or give {requests:FILE} or {programme:DIR}."
        )
        raise InputError(Problem("missing_input", "There is no outage to place.", remedy))
    if len(requests) > MAX_REQUESTS:
        text = f"There are {len(requests):,} outages to place, over the limit of {MAX_REQUESTS:,}."
        raise InputError(Problem("too_large", text, "Leave the smallest out of {requests}."))
