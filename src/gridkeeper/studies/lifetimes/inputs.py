"""The input of a study of lifetimes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gridkeeper import examples
from gridkeeper.readers.table.instructions import options_used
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
from gridkeeper.studies.lifetimes.layouts import ASSET_REGISTER
from gridkeeper.studies.lifetimes.model import Lives
from gridkeeper.studies.lifetimes.reader import read_lives
from gridkeeper.studies.lifetimes.settings import LifetimeSettings

LAYOUTS = {"assets": (ASSET_REGISTER,)}


def gather_lives(
    config: ConfigInput, arguments: Mapping[str, Any]
) -> tuple[Lives, LifetimeSettings]:
    reading, overrides = reading_and_settings(arguments)
    overrides, objects = set_apart(overrides, "assets")
    settings = layered_settings(LifetimeSettings, config, overrides, "assets")
    given = (inputs_named(settings, ["assets"], config, overrides) | objects).get("assets")
    if given is None:
        raise missing_input("assets", "an asset register", "fleet")

    instructions = replace(instructions_from(reading, [ASSET_REGISTER]), files=settings.files)
    content = examples.named(given).input("assets") if is_example(given) else given
    (files,) = instructions.inputs([content], [given if is_example(given) else "assets"])
    lives = read_lives(files, settings)
    unused = instructions.check_followed(lives.sources)
    complete = {"assets": origin(given), "files": options_used(lives.sources)}
    return replace(lives, warnings=(*lives.warnings, *unused)), settings.updated(complete)
