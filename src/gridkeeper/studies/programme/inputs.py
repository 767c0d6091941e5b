"""The inputs of a work programme: results, their folders, and sheets of projects."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.execution.checkpoints import FOLDER
from gridkeeper.model.actions import SCHEMA
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.results.summary import summary_in, warnings_in
from gridkeeper.readers.table.instructions import Instructions, options_used
from gridkeeper.readers.table.opening import files_of
from gridkeeper.readers.table.parts import read_parts
from gridkeeper.readers.table.reader import NoRowsError, read_table
from gridkeeper.readers.table.request import Request
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    beside,
    each,
    instructions_from,
    is_example,
    layered_settings,
    missing_input,
    origin,
    reading_and_settings,
)
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.stored import Stored
from gridkeeper.studies.programme import results
from gridkeeper.studies.programme.layouts import ACTIONS
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.programme.reader import actions_of, completed
from gridkeeper.studies.programme.revaluing import revalued
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.studies.programme.stored_map import map_in
from gridkeeper.studies.registry import studies, study_named
from gridkeeper.studies.result import Result
from gridkeeper.wording import listing

LAYOUTS = {"results": (ACTIONS,)}


@dataclass(frozen=True)
class ProgrammeInputs:
    proposals: tuple[Proposals, ...]
    settings: ProgrammeSettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


def gather_programme(config: ConfigInput, economics: Economics) -> ProgrammeInputs:
    reading, overrides = reading_and_settings(economics.arguments)
    given = each(overrides.pop("results", []))
    example = {"results": given[0]} if len(given) == 1 and is_example(given[0]) else {}
    settings = layered_settings(ProgrammeSettings, config, overrides | example, "results")
    given = given or [beside(config, name) for name in settings.results]
    if not given:
        raise missing_input("results", "result folders or a sheet of projects", "projects")

    instructions = replace(instructions_from(reading, [ACTIONS]), files=settings.files)
    every = list(_expanded(given))
    gatherer, problems = _Gatherer(instructions, every, settings), list[Problem]()
    for one in every:
        try:
            gatherer.add(one)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    unused = instructions.check_followed(gatherer.sources)
    warnings = []
    if gatherer.idle:
        warnings.append(
            Problem("no_actions", f"No work is proposed by {listing(gatherer.idle, 12)}.")
        )
    folders = [
        Path(one) for one in given if isinstance(one, str | os.PathLike) and not is_example(one)
    ]
    stopped = [
        path.parent
        for folder in folders
        for path in (*folder.glob(FOLDER), *sorted(folder.glob(f"*/{FOLDER}")))
    ]
    if stopped:
        text = f"A run in {listing(stopped)} has not finished, so its work is not here."
        warnings.append(Problem("unfinished_run", text))
    complete = {
        "results": tuple(dict.fromkeys(filter(None, map(origin, gatherer.used)))),
        "files": options_used(gatherer.sources),
    }
    return ProgrammeInputs(
        tuple(gatherer.proposals),
        settings.updated(complete),
        tuple(gatherer.sources),
        (*warnings, *unused),
    )


def _expanded(given: list[Any]) -> Iterator[Any]:
    """Replace each folder of result folders with those inside it, and drop repeats."""
    seen = set()
    for one in given:
        if not isinstance(one, str | os.PathLike) or is_example(one):
            yield one
            continue
        is_folder = Path(one).is_dir()
        for path in (
            results.result_folders(Path(one)) if is_folder else files_of(one) or [Path(one)]
        ):
            if path.resolve() not in seen:
                seen.add(path.resolve())
                yield path


class _Gatherer:
    def __init__(
        self, instructions: Instructions, every: list[Any], settings: ProgrammeSettings
    ) -> None:
        self.settings = settings
        self.instructions, self.files = (
            instructions,
            [one for one in every if isinstance(one, Path)],
        )
        self.proposals: list[Proposals] = []
        self.sources: list[Source] = []
        self.used: list[Any] = []
        self.idle: list[str] = []

    def add(self, given: Any) -> None:
        if isinstance(given, Result):
            self._keep(given, self._of_result(given))
        elif isinstance(given, Path) and given.is_dir():
            self._keep(given, self._of_folder(given))
        else:
            for found in self._of_sheets(given):
                self._keep(given, found)

    def _keep(self, given: Any, found: Proposals) -> None:
        if found.actions.height:
            self.proposals.append(found)
            self.used.append(given)
        elif found.study != "programme":
            self.idle.append(found.name)

    def _of_result(self, result: Result) -> Proposals:
        actions = result.tables["actions"] if study_named(result.study).proposes_work else _NONE
        self.sources += result._sources
        name = self._free(result.study)
        summary, assumptions = result.summary, result.tables.get("assumptions")
        found = results.of_study(
            name, summary, result.warnings, completed(actions), result._risk_model, assumptions
        )
        found = replace(found, map=result._map)
        if not study_named(result.study).discounts:
            return found
        stored = Stored(result._settings, result.tables.__getitem__)
        return revalued(found, lambda: stored, self.settings)

    def _of_folder(self, folder: Path) -> Proposals:
        summary, name = summary_in(folder), self._free(folder.resolve().name)
        study = studies().get(summary["study"])
        if not (study and study.proposes_work):
            return Proposals(name, _NONE, summary["study"])
        path = results.actions_in(folder, study.name)
        # Flags are for the user's own sheets. This one follows only its entry in the study file.
        [request] = Instructions(files=self.instructions.files).requests([path], [name])
        try:
            table = read_table(
                path, ACTIONS, Request(f"{name}/tables/actions.csv", request.options)
            )
        except NoRowsError:
            actions, warnings = completed(_NONE), list[Problem]()
        else:
            self.sources.append(table.source)
            actions, warnings = actions_of(table, of_a_study=True)
        found = results.of_study(
            name,
            summary,
            warnings_in(summary),
            actions,
            results.model_in(folder),
            results.assumptions_in(folder, summary),
        )
        found = results.with_own_costs(found)
        if study.discounts:
            stored = partial(results.stored_in, folder, summary)
            found = revalued(found, stored, self.settings)
        report = folder / "report.html"
        return replace(
            found,
            map=partial(map_in, folder),
            report=report if report.is_file() else None,
            warnings=(*found.warnings, *warnings),
        )

    def _of_sheets(self, given: Any) -> Iterator[Proposals]:
        content = examples.named(given).input("results") if is_example(given) else given
        name = given if is_example(given) else "projects"
        request = self.instructions.requests(
            [content, *self.files], [name] * (1 + len(self.files))
        )[0]
        tables = read_parts([(content, request)], ACTIONS).checked()
        for table in tables:
            self.sources.append(table.source)
            actions, warnings = actions_of(table, of_a_study=False)
            place = str(table.source.place) if tables[1:] else request.name
            yield Proposals(self._free(place), actions, warnings=tuple(warnings))

    def _free(self, name: str) -> str:
        taken = {proposal.name for proposal in self.proposals}
        numbered = (f"{name} {number}" for number in range(2, len(taken) + 2))
        return next(free for free in (name, *numbered) if free not in taken)


_NONE = pl.DataFrame(schema=SCHEMA)
