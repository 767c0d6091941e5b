"""The TOML study file: reading it, checking it, and writing it with its comments."""

import codecs
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from itertools import starmap
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import tomlkit
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gridkeeper.errors import InputError
from gridkeeper.settings.base import FORMAT_VERSION, Settings
from gridkeeper.wording import quote, suggestion

S = TypeVar("S", bound=Settings)
_MAX_BYTES = 1_000_000


def load(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"The study file {path} cannot be opened: {error.strerror}.") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is over 1 MB, too large for a study file. Check --config.")
    try:
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if wide else "utf-8-sig")
        values = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in straight quotes, write numbers "
            "like 12000.5, and use / in paths."
        ) from None
    version = values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} is in format {version}, from a newer Gridkeeper. Upgrade to open it."
        )
    return values


def validated(
    model: type[S], values: Mapping[str, Any], origin: Mapping[str, str] | None = None
) -> S:
    """`origin` names the file that each top-level key came from, for the messages."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        details = error.errors()
        # A list with a faulty item is also reported as too short, which only confuses.
        useful = [one for one in details if one["type"] != "too_short" or not one["input"]]
        raise InputError(
            *(_explain(model, one, origin or {}) for one in useful or details)
        ) from None


def _explain(model: type[BaseModel], error: ErrorDetails, origin: Mapping[str, str]) -> str:
    location = error["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    where = f"{origin[str(location[0])]}: " if location and location[0] in origin else ""
    if error["type"] == "extra_forbidden":
        name, home = str(location[-1]), _model_at(model, location[:-1])
        homes = [path for path, other in _models(model) if name in other.model_fields]
        hint = f" It belongs {homes[0]}." if homes else suggestion(name, home.model_fields)
        hint = hint or f" The settings there are {', '.join(home.model_fields)}."
        return f"{where}{quote(key)} is not a setting.{hint}"
    if error["type"] == "missing":
        return f"{where}{key} is missing. Add it."
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    if error["type"] == "less_than_equal" and error.get("ctx", {}).get("le") == 1:
        message += ": a share, such as 0.98 for 98%"
    found = (
        "" if isinstance(error["input"], dict | list | tuple) else f" is {quote(error['input'])}"
    )
    return f"{where}{key}{found}{': ' * bool(key)}{message.rstrip('.')}."


def _nested(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_nested, get_args(annotation))), None)


def _model_at(model: type[BaseModel], location: tuple[int | str, ...]) -> type[BaseModel]:
    for part in location:
        if part in model.model_fields:
            model = _nested(model.model_fields[str(part)].annotation) or model
    return model


def _models(model: type[BaseModel]) -> Iterator[tuple[str, type[BaseModel]]]:
    yield "at the top of the file, above every [section]", model
    for name, field in model.model_fields.items():
        if nested := _nested(field.annotation):
            headings: dict[Any, str] = {dict: f'[{name}."NAME"]', tuple: f"[[{name}]]"}
            yield f"under {headings.get(get_origin(field.annotation), f'[{name}]')}", nested


def dump(settings: Settings) -> str:
    """Every setting under its explanation. One that is unset appears as a comment."""
    return "\n".join(_lines(settings, (), explain=True)).strip() + "\n"


def _lines(settings: BaseModel, path: tuple[str, ...], explain: bool) -> Iterator[str]:
    def is_section(value: object) -> bool:
        first = value[0] if isinstance(value, tuple) and value else value
        return isinstance(first, BaseModel | dict)

    for name, value in sorted(settings, key=lambda item: is_section(item[1])):
        if explain:
            description = type(settings).model_fields[name].description or ""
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
    value: BaseModel | dict[str, Any], path: tuple[str, ...], explain: bool
) -> Iterator[str]:
    if isinstance(value, BaseModel):
        yield from [f"[{_dotted(*path)}]", *_lines(value, path, explain)]
    elif any(isinstance(item, BaseModel | dict) for item in value.values()):
        for key, item in value.items():
            yield from _section(item, (*path, key), explain=False)
    else:
        yield from [f"[{_dotted(*path)}]", *(_assignment(key, item) for key, item in value.items())]


def _dotted(*keys: str) -> str:
    return ".".join(tomlkit.key(key).as_string() for key in keys)


def _assignment(key: str, value: object) -> str:
    return tomlkit.dumps({key: list(value) if isinstance(value, tuple) else value}).rstrip()
