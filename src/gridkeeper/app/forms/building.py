"""From a setting's declaration to its field."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args, get_origin

from babel import Locale, UnknownLocaleError
from babel.numbers import get_decimal_symbol
from flask import request

from gridkeeper.app.forms.entries import Entry
from gridkeeper.app.forms.fields import Field, Grid, GridColumn, Section, Value
from gridkeeper.project.labels import label_of
from gridkeeper.settings.options import REQUIRED, Option, Settings, alternatives, section_in


def decimal_mark() -> str:
    """That of the browser's language."""
    try:
        language = Locale.parse(request.accept_languages.best or "en", sep="-")
    except (ValueError, UnknownLocaleError):
        return "."
    return "," if get_decimal_symbol(language) == "," else "."


@dataclass(frozen=True)
class Builder:
    currency: str
    confirmed: Collection[str] = ()
    lists_defaults: bool = False
    """Whether the file is one that Gridkeeper wrote, in which a default was never chosen."""

    def field(self, option: Option, stated: Any, in_use: Any = None, within: str = "") -> Field:
        key, kind = within + option.name, alternatives(option.annotation)[0]
        common: dict[str, Any] = {
            "key": key,
            "option": option,
            "stated": stated,
            "default": plain(option.default),
            "unit": self._unit(option),
            "is_confirmed": key in self.confirmed,
            "is_own": stated is not None and not self.lists_defaults,
        }
        section = section_in(option.annotation)
        if section and kind is section:
            given = stated if isinstance(stated, Mapping) else {}
            inner = (
                self.field(one, given.get(name), getattr(in_use, name, None), f"{key}.")
                for name, one in section.OPTIONS.items()
            )
            return Section(**common, fields=[*inner])
        if not (section or get_origin(kind) is dict):
            return Value(**common, entry=_entry(option))
        names = []
        while get_origin(kind) is dict:
            names.append(GridColumn("", "Name", Entry.of(str, ".")))
            kind = alternatives(get_args(kind)[1])[0]
        if section:
            columns = [*map(self._column, section.OPTIONS.values())]
        else:
            entry = Entry.of(kind, decimal_mark(), in_a_cell=True)
            columns = [GridColumn("value", "Value", entry, self._unit(option), "", True)]
        return Grid(
            **common,
            columns=[*names, *columns],
            depth=len(names),
            holds_sections=bool(section),
            in_use=plain(in_use),
        )

    def _column(self, option: Option) -> GridColumn:
        entry = _entry(option, in_a_cell=True)
        label, unit = label_of(option.name), self._unit(option)
        return GridColumn(
            option.name, label, entry, unit, option.description, option.is_placeholder
        )

    def _unit(self, option: Option) -> str:
        return (option.unit or "").replace("currency", self.currency)


def _entry(option: Option, in_a_cell: bool = False) -> Entry:
    entry = Entry.of(option.annotation, decimal_mark(), in_a_cell)
    return replace(entry, is_money="currency" in (option.unit or ""))


def plain(value: Any) -> Any:
    """As a study file would hold it."""
    if isinstance(value, Settings):
        value = {name: one for name, one in vars(value).items() if one is not None}
    if isinstance(value, Mapping):
        return {name: plain(one) for name, one in value.items()}
    if isinstance(value, tuple):
        return [*map(plain, value)]
    return None if value is REQUIRED else value


def limits_of(option: Option) -> str:
    """Its bounds in words. Those that only keep out absurd numbers are left out."""
    bounds = _bounds(option.annotation)
    words = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
    said = [f"{word} {bounds[key]:g}" for key, word in words.items() if bounds.get(key, 1e9) < 1e9]
    text = " and ".join(said)
    return f"{text.capitalize()}." if text and text != "at least 0" else ""


def _bounds(annotation: Any) -> dict[str, float]:
    own = getattr(annotation, "bounds", {})
    return {key: one for inner in get_args(annotation) for key, one in _bounds(inner).items()} | own
