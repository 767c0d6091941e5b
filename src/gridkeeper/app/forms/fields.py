"""The parts of a form. Each shows one setting, and writes it back only if it was changed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from werkzeug.datastructures import MultiDict

from gridkeeper.app.forms.entries import Entry
from gridkeeper.project.labels import label_of
from gridkeeper.project.matching import Offer, takes_several
from gridkeeper.settings.options import Option

Form = MultiDict[str, str]
KEPT = "="
"""The choice that leaves an input as the study file has it, such as rows written there."""


@dataclass(frozen=True, kw_only=True)
class Field:
    widget: ClassVar[str]
    """The macro of fields.html that draws it."""

    key: str
    """With dots between a section and its setting."""
    option: Option
    stated: Any
    """What the study file says, or None."""
    default: Any
    unit: str = ""
    is_confirmed: bool = False
    is_own: bool = False
    """Whether the file's stating it makes it the user's own, even at its built-in value."""

    @property
    def label(self) -> str:
        return label_of(self.option.name)

    @property
    def is_placeholder(self) -> bool:
        return self._is_open and self.stated in (None, self.default)

    @property
    def _is_open(self) -> bool:
        return self.option.is_placeholder and not (self.is_confirmed or self.is_own)

    @property
    def can_be_confirmed(self) -> bool:
        return self.option.is_placeholder and self.default is not None

    def read(self, form: Form) -> Any:
        """The value to store, or None for the default."""
        raise NotImplementedError

    def leaves(self) -> Iterator["Field"]:
        yield self


@dataclass(frozen=True, kw_only=True)
class Value(Field):
    widget = "value"

    entry: Entry

    @property
    def text(self) -> str:
        """A menu shows its default. A box shows it faintly, and stays empty."""
        is_default = self.stated is None and self.entry.choices
        return self.entry.shown(self.default if is_default else self.stated)

    def read(self, form: Form) -> Any:
        typed = form.get(self.key, self.text).replace("\r\n", "\n")
        return self.stated if typed == self.text else self.entry.parsed(typed)


@dataclass(frozen=True, kw_only=True)
class Section(Field):
    widget = "section"

    fields: list[Field]

    @property
    def is_placeholder(self) -> bool:
        return any(one.is_placeholder for one in self.fields)

    def read(self, form: Form) -> Any:
        before = self.stated if isinstance(self.stated, Mapping) else {}
        return with_values(before, self.fields, form) or None

    def leaves(self) -> Iterator[Field]:
        for one in self.fields:
            yield from one.leaves()


@dataclass(frozen=True, kw_only=True)
class Files(Field):
    widget = "files"

    offers: list[Offer]
    others: list[str]
    """Tables that were not recognised as this input, but may serve."""
    new_kind: str | None = None
    """The kind of table that can be typed in for it."""

    @property
    def is_several(self) -> bool:
        return takes_several(self.option)

    @property
    def chosen(self) -> list[str]:
        given = self.stated if isinstance(self.stated, list) else [self.stated]
        if all(isinstance(one, str) for one in given):
            return given
        return [] if self.stated is None else [KEPT]

    @property
    def unlisted(self) -> list[str]:
        listed = {one.name for one in self.offers}.union(() if self.is_several else self.others)
        return [one for one in self.chosen if one not in listed]

    def read(self, form: Form) -> Any:
        names = [*filter(None, form.getlist(self.key))]
        if self.key not in form or {*names} == {*self.chosen}:
            return self.stated
        return (names if self.is_several else names[0]) if names else None


@dataclass(frozen=True)
class GridColumn:
    name: str
    label: str
    entry: Entry
    unit: str = ""
    description: str = ""
    is_placeholder: bool = False


@dataclass(frozen=True, kw_only=True)
class Grid(Field):
    """Rows of settings, or values by name. The first `depth` columns hold the names."""

    widget = "grid"

    columns: list[GridColumn]
    depth: int
    holds_sections: bool
    in_use: Any = None
    """The value with its defaults filled in, where the study file is valid."""

    @property
    def rows(self) -> list[list[str]]:
        value = self.default if self.stated is None else self.in_use or self.stated
        return self._texts(value)

    @property
    def is_placeholder(self) -> bool:
        return any(map(any, self.marks))

    @property
    def marks(self) -> list[list[bool]]:
        """Which cells are still built-in placeholders."""
        built_in = {row[0]: row for row in self._texts(self.default)} if self._is_open else {}
        return [
            [
                column.is_placeholder and bool(cell) and cell == usual
                for column, cell, usual in zip(
                    self.columns, row, built_in.get(row[0], [None] * len(row)), strict=True
                )
            ]
            for row in self.rows
        ]

    def read(self, form: Form) -> Any:
        if self.key not in form:
            return self.stated
        typed = rows_in(form, self.key, len(self.columns))
        if typed == self.rows:
            return self.stated
        records: list[Any] = []
        named: dict[str, Any] = {}
        for row in typed:
            cells = zip(self.columns[self.depth :], row[self.depth :], strict=True)
            record = {one.name: one.entry.parsed(cell) for one, cell in cells if cell}
            value = record if self.holds_sections else next(iter(record.values()), "")
            records.append(value)
            if self.depth:
                place = named.setdefault(row[0], {}) if self.depth > 1 else named
                name = row[self.depth - 1]
                while name in place:  # a row that is repeated stays in sight
                    name += " (again)"
                place[name] = value
        return (named if self.depth else records) or None

    def _texts(self, value: Any) -> list[list[str]]:
        return [
            [one.entry.shown(cell) for one, cell in zip(self.columns, row, strict=True)]
            for row in self._flattened(value, self.depth)
        ]

    def _flattened(self, value: Any, depth: int) -> Iterator[list[Any]]:
        if depth and isinstance(value, Mapping):
            for name, inner in value.items():
                yield from ([name, *row] for row in self._flattened(inner, depth - 1))
        elif not self.depth and isinstance(value, list):
            yield from (self._cells(one) for one in value)
        elif self.depth and not depth:
            yield self._cells(value)

    def _cells(self, value: Any) -> list[Any]:
        if not self.holds_sections:
            return [value]
        record = value if isinstance(value, Mapping) else {}
        return [record.get(column.name) for column in self.columns[self.depth :]]


def rows_in(form: Form, key: str, width: int) -> list[list[str]]:
    """A grid's rows, without the empty ones."""
    columns = (form.getlist(f"{key}:{at}") for at in range(width))
    rows = ([cell.strip() for cell in row] for row in zip(*columns, strict=False))
    return [row for row in rows if any(row)]


def with_values(before: Mapping[str, Any], fields: list[Field], form: Form) -> dict[str, Any]:
    after = {**before, **{one.option.name: one.read(form) for one in fields}}
    return {key: value for key, value in after.items() if value is not None}
