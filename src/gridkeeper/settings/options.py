"""Declaring a setting once, for the study file, the flag, the JSON Schema and the manual.

Settings are plain dataclasses, so that `--help` can list them without the tenth of a second that
Pydantic takes to load. The annotations here load it only when something is validated.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Self, Union, dataclass_transform, get_args, get_origin

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem

REQUIRED: Any = MISSING
CASE_FORMATS = ("case", "pandapower")


@dataclass(frozen=True)
class Flag:
    """How a setting appears on the command line."""

    name: str | None = None
    """Only where it differs from the setting's own, as `--log` does from `logs`."""
    metavar: str | None = None
    """Only where the setting's type does not show what to write."""
    common: bool = False
    """Whether `--help` lists it first."""
    is_argument: bool = False
    is_hidden: bool = False


FLAG, COMMON = Flag(), Flag(common=True)


@dataclass(frozen=True)
class Option:
    name: str
    annotation: Any
    default: Any
    description: str
    """It must make sense by itself, as under a field of a form."""
    unit: str | None
    flag: Flag | None
    is_input: bool
    """Whether it names a file, which in a study file is relative to that file."""
    formats: tuple[str, ...] = ()
    """What an input may be, other than a table: case, pandapower, opendss, result or programme."""
    is_placeholder: bool = False
    """Whether money that rests on its default is only a draft."""


def option(
    default: Any,
    description: str,
    *,
    unit: str | None = None,
    flag: Flag | None = None,
    is_input: bool = False,
    formats: tuple[str, ...] = (),
    is_placeholder: bool = False,
) -> Any:
    """A field of a `Settings` class. Its limits are part of its type: see `Limits`."""
    in_schema: dict[str, Any] = {"unit": unit} if unit else {}
    if isinstance(default, dict):
        in_schema["default"] = default
    metadata = {
        "description": description,
        "json_schema_extra": in_schema,
        "option": (default, description, unit, flag, is_input, formats, is_placeholder),
    }
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


def input_file(
    description: str, flag: Flag | None = FLAG, default: Any = None, formats: tuple[str, ...] = ()
) -> Any:
    return option(default, description, flag=flag, is_input=True, formats=formats)


def main_input(
    metavar: str, description: str, default: Any = None, formats: tuple[str, ...] = ()
) -> Any:
    """The input that a command takes as its argument."""
    return input_file(description, Flag(metavar=metavar, is_argument=True), default, formats)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Settings:
    """Each subclass is a frozen dataclass. Make one from users' values with `validated`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    __pydantic_config__: ClassVar[dict[str, Any]] = {
        "extra": "forbid",
        "coerce_numbers_to_str": True,
    }
    OPTIONS: ClassVar[dict[str, Option]]
    INPUTS: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)
        cls.OPTIONS = {
            one.name: Option(one.name, one.type, *one.metadata["option"]) for one in fields(cls)
        }
        cls.INPUTS = tuple(name for name, one in cls.OPTIONS.items() if one.is_input)

    def __post_init__(self) -> None:
        """Raise an `InputError` here for settings that do not agree with each other."""

    def updated(self, values: Mapping[str, Any]) -> Self:
        return replace(self, **values)

    def changed(self) -> dict[str, Any]:
        """The values that are not the defaults."""
        return {
            name: value.changed() if isinstance(value, Settings) else value
            for name, value in vars(self).items()
            if value != self.OPTIONS[name].default
        }


class Limits:
    """Bounds on a number (`ge`, `gt`, `le`, `lt`) or a length (`min_length`, `max_length`).

    It comes first in an `Annotated`, where Pydantic carries it into the JSON Schema.
    """

    def __init__(self, **bounds: float) -> None:
        self.bounds = bounds

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        schema = handler(source) | self.bounds
        if source is float:
            schema["allow_inf_nan"] = False
        if source in (int, float):
            return core_schema.no_info_before_validator_function(not_a_switch, schema)
        return schema


@dataclass(frozen=True)
class Parse:
    """Turns what users write into the annotated type, before it is validated."""

    function: Callable[[Any], Any]
    widen: Callable[[dict[str, Any], Any], dict[str, Any]] | None = None
    """Adds the forms that `function` accepts to the type's JSON Schema."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return self.widen(handler(schema), handler) if self.widen else handler(schema)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_before_validator_function(self.function, handler(source))


@dataclass(frozen=True)
class Check:
    """Refuses or completes a value, after it is validated."""

    function: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(self.function, handler(source))


def not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Write a number, not true or false.")
    return value


def alternatives(annotation: Any) -> list[Any]:
    """The plain types that a setting may have, apart from None."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [plain for one in get_args(annotation) for plain in alternatives(one)]
    return [] if annotation is NoneType else [annotation]


def section_in(annotation: Any) -> type[Settings] | None:
    """The settings that a section of the study file holds, if this is the type of one."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def heading_of(section: Option) -> str:
    """How a section opens in the study file."""
    headings: dict[Any, str] = {dict: f'[{section.name}."NAME"]', tuple: f"[[{section.name}]]"}
    return headings.get(get_origin(alternatives(section.annotation)[0]), f"[{section.name}]")


def conflict(remedy: str) -> InputError:
    """For settings that cannot hold together. `remedy` names them as a `Problem`'s does."""
    return InputError(Problem("conflicting_settings", "", remedy))
