"""A setting's declaration as a flag: its name, its help, and how to parse what is typed."""

import inspect
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date
from types import GenericAlias
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.settings.base import FileOptions, Folders, Workers
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.settings.options import (
    COMMON,
    REQUIRED,
    Option,
    Settings,
    alternatives,
    main_input,
    option,
)
from gridkeeper.studies.declaration import Study
from gridkeeper.wording import quote

COMMON_OPTIONS, MORE_OPTIONS, READING = "Common options", "More options", "Reading the files"
ECONOMICS = "Money and prices"
_FOR_ANY_TABLE = ("columns", "sheet", "decimal", "encoding", "fill_down")
_METAVARS: dict[Any, str] = {int: "N", float: "X", date: "YYYY-MM-DD"}


def reading_options(further: Collection[str]) -> list[Option]:
    return [FileOptions.OPTIONS[name] for name in (*_FOR_ANY_TABLE, *further)]


class _Previewing(Settings):
    table: str | None = main_input(
        "FILE", "A table, as a CSV, Excel, ODS or Parquet file.", REQUIRED
    )
    kind: str | None = option(
        None,
        "The kind of table, such as outage-log or sections. Unset: the one that fits best.",
        flag=COMMON,
    )
    quick: bool = option(
        False, "Look only at the start of the file, and give no totals.", flag=COMMON
    )


PREVIEW_OPTIONS = [*_Previewing.OPTIONS.values(), *reading_options(("date_order", "timezone"))]


def options_of(study: Study) -> list[Option]:
    """Those that its command takes."""
    every = [
        *study.settings.OPTIONS.values(),
        *(Workers.OPTIONS.values() if study.runs_in_batches else ()),
        *Folders.OPTIONS.values(),
        *reading_options(study.reading_flags),
    ]
    idle = () if study.has_money else EconomicSettings.OPTIONS
    return [
        replace(one, flag=replace(one.flag, is_hidden=one.name in idle))
        for one in every
        if one.flag
    ]


def flag_of(option: Option) -> str:
    assert option.flag is not None
    return "--" + (option.flag.name or option.name.replace("_", "-"))


def taking(options: Sequence[Option], function: Callable[..., None]) -> Callable[..., None]:
    """A command for Typer, which calls the function with a keyword for each of these options."""

    def command(**typed: Any) -> None:
        function(**{one.name: _keyword_value(one, typed[one.name]) for one in options})

    parameters = [*map(_parameter_for, options)]
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {one.name: one.annotation for one in parameters}
    command.__doc__ = function.__doc__
    return command


def _parameter_for(option: Option) -> inspect.Parameter:
    """As Typer would find it in a function's signature. Whatever is not typed is None."""
    flag, (kind, is_repeated) = option.flag, _type_of(option)
    assert flag is not None
    shown: dict[str, Any] = {"help": _help(option, is_repeated), "show_default": False}
    if flag.is_argument:
        declared = typer.Argument(metavar=flag.metavar, **shown)
    else:
        declared = typer.Option(
            flag_of(option),
            metavar=flag.metavar or _metavar(option, kind),
            parser=_number if kind is float else None,
            rich_help_panel=_section(option),
            hidden=flag.is_hidden,
            **shown,
        )
    typed: Any = kind if kind in (int, float, bool) else str
    typed = (GenericAlias(list, typed) if is_repeated else typed) | None
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if option.default is REQUIRED else None,
        annotation=Annotated[typed, declared],
    )


def _keyword_value(option: Option, typed: Any) -> Any:
    """What was typed, as the study's function takes it. NAME=VALUE pairs become a dict."""
    mapping = alternatives(option.annotation)[0]
    if not typed or get_origin(mapping) is not dict:
        return None if typed in ([], ()) else typed
    assert option.flag is not None
    values: dict[str, list[str]] = {}
    for pair in typed:
        name, equals, value = pair.partition("=")
        if not equals:
            text = f"{flag_of(option)} {quote(pair)}: write it as in {option.flag.metavar}."
            raise InputError(Problem("invalid_setting", text, value=pair, setting=option.name))
        values.setdefault(name.strip(), []).append(value.strip())
    takes_lists = len(alternatives(get_args(mapping)[1])) > 1
    return values if takes_lists else {name: given[-1] for name, given in values.items()}


def _type_of(option: Option) -> tuple[Any, bool]:
    """The type of one value, and whether the flag may be repeated."""
    first, *others = alternatives(option.annotation)
    if get_origin(first) is dict or others == [tuple[str, ...]]:
        return str, True
    if get_origin(first) is tuple:
        return alternatives(get_args(first)[0])[0], True
    return str if others else first, False


def _metavar(option: Option, kind: Any) -> str | None:
    if get_origin(kind) is Literal:
        return "|".join(get_args(kind))
    return None if kind is bool else "FILE" if option.is_input else _METAVARS.get(kind, "NAME")


def _section(option: Option) -> str:
    if option in FileOptions.OPTIONS.values():
        return READING
    if option.name in (*EconomicSettings.OPTIONS, "economics"):
        return ECONOMICS
    return COMMON_OPTIONS if option.flag and option.flag.common else MORE_OPTIONS


def _help(option: Option, is_repeated: bool) -> str:
    text, default = option.description, option.default
    if is_repeated and not (option.flag and option.flag.is_argument):
        text += " Repeat the flag to give several."
    if isinstance(default, str | int | float) and not isinstance(default, bool):
        text += f"  [default: {default if isinstance(default, str) else format(default, 'g')}]"
    return text


def _number(typed: str) -> float:
    """A single comma, as in 1,500, may be a decimal mark, and so is not taken to group digits."""
    grouped = re.fullmatch(r"\d{1,3}((,\d{3}){2,}|(,\d{3})+\.\d+)", typed)
    digits = typed.replace(",", "") if grouped else typed
    try:
        return float(digits[:-1] + "e-2" if digits.endswith("%") else digits)
    except ValueError:
        raise typer.BadParameter(f"{quote(typed)}: write a number such as 1500.5 or 98%.") from None
