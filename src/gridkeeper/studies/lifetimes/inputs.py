"""The input of a study of lifetimes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.gis.files import digest_of
from gridkeeper.readers.results.folder import table_in
from gridkeeper.readers.results.summary import summary_in
from gridkeeper.readers.table.instructions import options_used
from gridkeeper.readers.table.reader import read_table
from gridkeeper.readers.table.strict_table import strict_table
from gridkeeper.settings.base import FileOptions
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
from gridkeeper.studies.lifetimes.layouts import ASSET_REGISTER, EXPECTED_LIVES
from gridkeeper.studies.lifetimes.model import FeederStudy, Lives
from gridkeeper.studies.lifetimes.reader import read_lives
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.lifetimes.terms import listed_terms

LAYOUTS = {"assets": (ASSET_REGISTER,), "expected_lives": (EXPECTED_LIVES,), "consequences": ()}


@dataclass(frozen=True)
class LifetimeInputs:
    lives: Lives
    listed: dict[str, dict[str, float]]
    """Each class's row in the table of expected lives."""
    feeder_study: FeederStudy | None
    settings: LifetimeSettings


def gather_lives(config: ConfigInput, arguments: Mapping[str, Any]) -> LifetimeInputs:
    reading, overrides = reading_and_settings(arguments)
    overrides, objects = set_apart(overrides, "assets", "consequences")
    settings = layered_settings(LifetimeSettings, config, overrides, "assets")
    given = inputs_named(settings, settings.data_inputs, config, overrides) | objects
    if (register := given.get("assets")) is None:
        raise missing_input("assets", "an asset register", "fleet")

    layouts = [ASSET_REGISTER, EXPECTED_LIVES]
    instructions = replace(instructions_from(reading, layouts), files=settings.files)
    content = examples.named(register).input("assets") if is_example(register) else register
    (files,) = instructions.inputs([content], [register if is_example(register) else "assets"])
    has_prior = bool(settings.expected_life_years) or "expected_lives" in given
    lives = read_lives(files, settings, has_prior)
    sources, warnings, listed, study = [*lives.sources], [*lives.warnings], {}, None
    if "expected_lives" in given:
        (request,) = instructions.requests([given["expected_lives"]], ["expected_lives"])
        table = read_table(given["expected_lives"], EXPECTED_LIVES, request)
        listed = listed_terms(strict_table(EXPECTED_LIVES, table))
        sources.append(table.source)
        warnings += table.warnings
    warnings += instructions.check_followed(sources)
    complete: dict[str, Any] = {key: origin(one) for key, one in given.items()} | {
        "files": options_used(sources)
    }
    if has_prior and lives.until:  # it may be today, which a later run would move
        complete["observed_until"] = lives.until
    if "consequences" in given:
        study, used = _feeder_study(given["consequences"])
        sources += used
    lives = replace(lives, sources=tuple(sources), warnings=tuple(warnings))
    return LifetimeInputs(lives, listed, study, settings.updated(complete))


def _feeder_study(given: Any) -> tuple[FeederStudy, list[Source]]:
    """From a result, or from its folder."""
    folder = Path(given) if isinstance(given, str | os.PathLike) else None
    summary = summary_in(folder) if folder else getattr(given, "summary", {})
    if summary.get("study") != "feeder":
        text = "The consequences must be the result of a feeder study, or its folder."
        raise InputError(Problem("wrong_type", text, setting="consequences"))
    sections = table_in(folder, summary, "sections") if folder else given.tables["sections"]
    study = FeederStudy(sections, summary["customers_served"], summary["currency"])
    if not folder:
        return study, []
    path = folder / "tables" / "sections.csv"
    name = f"{folder.resolve().name}/tables/sections.csv"
    return study, [Source(name, path, digest_of(path), None, None, {}, (), (), FileOptions())]
