"""The TOML study file: reading it, and writing it with its comments."""

import codecs
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from itertools import starmap
from pathlib import Path
from typing import Any

import tomlkit

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.settings.base import FORMAT_VERSION
from gridkeeper.settings.options import Settings

_MAX_BYTES = 1_000_000
REPLACED_BY_TABLE = {"prices": "price_table", "tasks": "task_table"}


def text_of(path: Path) -> str:
    try:
        with permitted(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            Problem(
                "cannot_open",
                f"The study file {path} cannot be opened: {error.strerror}.",
                within=path,
            )
        ) from None
    if len(data) > _MAX_BYTES:
        raise InputError(
            Problem(
                "too_large",
                "is over 1 MB, too large for a study file.",
                "Check {config}.",
                about=path,
            )
        )
    try:
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        raise InputError(
            Problem("wrong_encoding", "is not UTF-8 text. Save it again as UTF-8.", about=path)
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def load(path: Path) -> dict[str, Any]:
    text = text_of(path)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            Problem(
                "invalid_toml",
                f"is not valid TOML: {error}. Put text in straight quotes, write numbers like "
                "12000.5, and use / in paths.",
                about=path,
            )
        ) from None
    version = values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            Problem(
                "newer_format",
                f"is in format {version}, from a newer Gridkeeper. Upgrade to open it.",
                about=path,
            )
        )
    return with_tables_named(values)


def with_tables_named(values: Mapping[str, Any]) -> dict[str, Any]:
    """`prices` and `tasks` hold settings, but may name a table instead, as their flags do."""
    return {
        key
        if isinstance(value, Mapping | list | tuple | None)
        else REPLACED_BY_TABLE.get(key, key): value
        for key, value in values.items()
    }


def dump(settings: Settings) -> str:
    """Every setting under its explanation. One that is unset appears as a comment."""
    return "\n".join(_lines(settings, (), explain=True)).strip() + "\n"


def _lines(settings: Settings, path: tuple[str, ...], explain: bool) -> Iterator[str]:
    def is_section(value: object) -> bool:
        first = value[0] if isinstance(value, tuple) and value else value
        return isinstance(first, Settings | dict)

    for name, value in sorted(vars(settings).items(), key=lambda item: is_section(item[1])):
        if explain:
            description = settings.OPTIONS[name].description
            yield from ["", *(f"# {line}" for line in textwrap.wrap(description, 96))]
        if value is None or value == {}:
            yield from [f"# {name} =" if value is None else f"# [{_dotted(*path, name)}]"] * explain
        elif isinstance(value, tuple) and is_section(value):
            for item in value:
                rows = starmap(_assignment, item.items()) if isinstance(item, dict) else None
                yield from [f"[[{name}]]", *(rows or _lines(item, (name,), explain=False)), ""]
        elif is_section(value):
            yield from _section(value, (*path, name), explain)
        else:
            yield _assignment(name, value)


def _section(
    value: Settings | dict[str, Any], path: tuple[str, ...], explain: bool
) -> Iterator[str]:
    if isinstance(value, Settings):
        yield from [f"[{_dotted(*path)}]", *_lines(value, path, explain)]
    elif any(isinstance(item, Settings | dict) for item in value.values()):
        for key, item in value.items():
            yield from _section(item, (*path, key), explain=False)
    else:
        yield from [f"[{_dotted(*path)}]", *(_assignment(key, item) for key, item in value.items())]


def _dotted(*keys: str) -> str:
    return ".".join(tomlkit.key(key).as_string() for key in keys)


def _assignment(key: str, value: object) -> str:
    return tomlkit.dumps({key: list(value) if isinstance(value, tuple) else value}).rstrip()
