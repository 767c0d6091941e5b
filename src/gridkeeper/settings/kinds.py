"""The kinds of value that settings have, each with its limits."""

import re
from datetime import date
from typing import Annotated, Any

from gridkeeper.settings.options import Limits, Parse


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _texts(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def or_its_only_item(schema: dict[str, Any], _: Any) -> dict[str, Any]:
    forms = schema.get("anyOf", [schema])
    return {"anyOf": [*forms, *(form["items"] for form in forms if "items" in form)]}


ONE_OR_MORE = Parse(as_list, or_its_only_item)


def _spelled_day(value: Any) -> Any:
    if not isinstance(value, date) and not re.fullmatch(r"\d{4}-\d\d-\d\d.*", str(value)):
        raise ValueError("Write a whole date, such as 2024-12-31.")
    return value


Day = Annotated[date, Parse(_spelled_day)]
Amount = Annotated[float, Limits(ge=0, le=1e18)]
Positive = Annotated[float, Limits(gt=0, le=1e12)]
Share = Annotated[float, Limits(ge=0, le=1)]
ShareAboveZero = Annotated[float, Limits(gt=0, le=1)]
ShareBelowOne = Annotated[float, Limits(ge=0, lt=1)]
Count = Annotated[int, Limits(ge=1)]
CountOrZero = Annotated[int, Limits(ge=0)]
Texts = Annotated[tuple[str, ...], Parse(_texts, or_its_only_item)]
"""A list, which may be written as its only item."""
SomeTexts = Annotated[tuple[str, ...], Limits(min_length=1), Parse(_texts, or_its_only_item)]
Amounts = Annotated[tuple[Amount, ...], ONE_OR_MORE]
