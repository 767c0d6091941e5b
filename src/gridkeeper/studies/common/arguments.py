"""What every study does with its arguments."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from gridkeeper import examples
from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.table.instructions import Instructions
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import is_frame
from gridkeeper.settings import study_file
from gridkeeper.settings.base import DateOrder, DecimalMark, FileOptions, StudySettings
from gridkeeper.settings.validation import validated

ConfigInput: TypeAlias = str | os.PathLike[str] | None
S = TypeVar("S", bound=StudySettings)


class Reading(TypedDict, total=False):
    """Instructions for reading inputs. Each applies to every input that it fits."""

    columns: Mapping[str, str | Sequence[str]]
    sheet: str | Sequence[str]
    date_order: DateOrder
    decimal: DecimalMark
    timezone: str
    encoding: str
    fill_down: Literal["yes", "no"]


def reading_and_settings(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    given = {key: value for key, value in arguments.items() if value is not None}
    reading = {key: value for key, value in given.items() if key in Reading.__annotations__}
    return reading, {key: value for key, value in given.items() if key not in reading}


def instructions_from(reading: Mapping[str, Any], layouts: Sequence[Layout]) -> Instructions:
    given = {key: value for key, value in reading.items() if value is not None}
    sheets, columns = given.pop("sheet", ()), given.pop("columns", {})
    pairs = tuple(
        (role.lower(), header) for role, headers in columns.items() for header in each(headers)
    )
    instructions = Instructions(tuple(each(sheets)), pairs, validated(FileOptions, given))
    instructions.check_roles(layouts)
    return instructions


def layered_settings(
    model: type[S], config: ConfigInput, overrides: Mapping[str, Any], main: str
) -> S:
    """Merge the settings: arguments win over the study file, and that over an example's own."""
    values = study_file.load(Path(config)) if config else {}
    source = {key: str(config) for key in values if key not in overrides}
    if is_example(name := overrides.get(main)):
        values = examples.named(str(name)).having(main).settings_for(model) | values
    return validated(model, values | dict(overrides), source)


def set_apart(
    overrides: Mapping[str, Any], *objects_for: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Separate the arguments that a study file could hold from inputs that are in memory."""
    plain = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in overrides.items()}
    objects = {
        key: value
        for key, value in plain.items()
        if (key in objects_for and not isinstance(value, str)) or is_frame(value)
    }
    return {key: value for key, value in plain.items() if key not in objects}, objects


def inputs_named(
    settings: StudySettings, keys: Sequence[str], config: ConfigInput, overrides: Mapping[str, Any]
) -> dict[str, Any]:
    """The inputs' paths. One from a study file is relative to that file."""
    names = {key: getattr(settings, key) for key in keys}
    return {
        key: beside(None if key in overrides else config, name)
        for key, name in names.items()
        if name
    }


def beside(config: ConfigInput, name: str) -> str:
    """Resolve a path that is written in a study file."""
    return name if is_example(name) or not config else str(permitted(Path(config).parent / name))


def origin(given: object) -> str | None:
    """The path or example by which a study file names this input. None for a data frame."""
    if is_example(given):
        return str(given)
    if isinstance(given, str | os.PathLike):
        return (Path(given).parent.resolve() / Path(given).name).as_posix()
    return None


def is_example(given: object) -> bool:
    return isinstance(given, str) and given.startswith(examples.PREFIX)


def each(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def missing_input(setting: str, noun: str, example: str) -> InputError:
    name = examples.PREFIX + example
    text = f"Name {noun}, or try the built-in one: {name}."
    return InputError(Problem("missing_input", text, setting=setting, choices=[name]))
