"""Users' values to checked settings, and settings to a JSON Schema. Pydantic does both."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem, verbatim
from gridkeeper.settings.options import Settings, alternatives, heading_of, section_in
from gridkeeper.wording import quote, suggestion

S = TypeVar("S", bound=Settings)


def validated(
    model: type[S], values: Mapping[str, Any], origin: Mapping[str, str] | None = None
) -> S:
    """`origin` names the study file that each top-level key came from, if it came from one."""
    try:
        settings: S = _adapter(model).validate_python(_as_dicts(values))
    except ValidationError as error:
        details = error.errors()
        # A list with a faulty item is also reported as too short, which only confuses.
        useful = [one for one in details if one["type"] != "too_short" or not one["input"]]
        problems = (_explain(model, one, origin or {}) for one in useful or details)
        raise InputError(*problems) from None
    return settings


def json_schema(model: type[Settings]) -> dict[str, Any]:
    return _adapter(model).json_schema()


_ADAPTERS: dict[type[Settings], TypeAdapter[Any]] = {}


def _adapter(model: type[Settings]) -> TypeAdapter[Any]:
    return _ADAPTERS.get(model) or _ADAPTERS.setdefault(model, TypeAdapter(model))


def _as_dicts(value: Any) -> Any:
    """Pydantic fills a dataclass from no other kind of mapping."""
    if isinstance(value, Mapping):
        return {key: _as_dicts(item) for key, item in value.items()}
    return [*map(_as_dicts, value)] if isinstance(value, list | tuple) else value


def _explain(model: type[Settings], error: ErrorDetails, origin: Mapping[str, str]) -> Problem:
    location, found = error["loc"], error["input"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.problems[0]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    setting = str(location[0]) if location else None
    file = origin.get(setting or "")
    if error["type"] == "unexpected_keyword_argument":
        hint = _home_of(str(location[-1]), model, _section_at(model, location[:-1]))
        return Problem(
            "unknown_setting", f"{quote(key)} is not a setting.{hint}", at=file, value=key
        )
    if error["type"] == "missing":
        return Problem("missing_setting", f"{key} is missing. Add it.", at=file, setting=setting)

    value = None if isinstance(found, dict | list | tuple) else found
    rest = ("" if value is None else f" is {quote(value)}") + f": {_requirement(error)}."
    # A setting that came from no file is named as it was given: by its flag, or its keyword.
    is_own_name = key == setting and not file
    return Problem(
        "invalid_setting",
        "" if is_own_name else key + rest,
        f"{{{key}}}{verbatim(rest)}" if is_own_name else "",
        at=file,
        value=value,
        setting=setting,
        choices=_choices(model.OPTIONS[key].annotation) if key == setting else (),
    )


def _requirement(error: ErrorDetails) -> str:
    if error["type"] == "dataclass_type":
        return "It should be a section of settings, each with its name"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    message = message.replace("Tuple", "The list").replace(" after validation", "")
    message = message.partition(", unable to parse")[0]
    bounds = error.get("ctx", {})
    if bounds.get("le") == 1:
        message += ": a share, such as 0.98 for 98%"
    elif bounds.get("lt") == 1:
        message += ": a share, such as 0.05 for 5%"
    return message.rstrip(".")


def _choices(annotation: Any) -> list[Any]:
    literals = (one for one in alternatives(annotation) if get_origin(one) is Literal)
    return [choice for one in literals for choice in get_args(one)]


def _home_of(name: str, model: type[Settings], section: type[Settings]) -> str:
    """Where a key that is not known in this section belongs, or what was meant."""
    for place, other in _sections(model):
        if name in other.OPTIONS:
            return f" It belongs {place}."
    return (
        suggestion(name, section.OPTIONS)
        or f" The settings there are {', '.join(section.OPTIONS)}."
    )


def _section_at(model: type[Settings], location: tuple[int | str, ...]) -> type[Settings]:
    for part in location:
        if part in model.OPTIONS:
            model = section_in(model.OPTIONS[str(part)].annotation) or model
    return model


def _sections(model: type[Settings]) -> Iterator[tuple[str, type[Settings]]]:
    yield "at the top of the file, above every [section]", model
    for one in model.OPTIONS.values():
        if section := section_in(one.annotation):
            yield f"under {heading_of(one)}", section
