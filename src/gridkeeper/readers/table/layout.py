"""How a table's columns are declared. The reader and the manual both work from these."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

MISSING = ("", "-", "--", "–", "—", "?", "n/a", "#n/a", "null", "nan", "nat", "(blank)", "#ref!")
"""What stands in any cell for "no value". "NA" and "None" may be names, so they stay."""
NO_VALUE = (*MISSING, "na", "n.a.", "none", "unknown", "tbd", "open", "ongoing", "active")

Kind = Literal["label", "reference", "flag", "timestamp", "count", "number", "duration"]
"""A label repeats (a feeder, a cause); a reference is nearly unique (an event number)."""

Era = Literal["recent", "past", "past or planned"]
"""When a column's dates can lie, which settles their two-digit years. A log's are recent."""


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float
    """How many of the role's own unit make one of this."""
    spellings: tuple[str, ...]
    role: str
    """The role name that says a column is in this unit, as in `--column length_miles=Len`."""
    insists: bool = False
    """Whether that role name wins over a unit in the header."""


@dataclass(frozen=True, eq=False)
class Column:
    role: str
    kind: Kind
    meaning: str
    synonyms: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()
    """Vaguer names, taken only where no synonym is present."""
    units: tuple[Unit, ...] = ()
    """The role's own unit comes first."""

    last_resorts: tuple[str, ...] = field(default=(), kw_only=True)
    """Names so vague that they are taken only where no other is present."""
    extra_words: tuple[str, ...] = field(default=(), kw_only=True)
    """Words that a header may add to one of those names, such as "actual"."""
    part_words: tuple[str, ...] = field(default=(), kw_only=True)
    """Words that make a column only a part of the whole, such as "HV". It is a last resort."""
    other_words: tuple[str, ...] = field(default=(), kw_only=True)
    """Words that make a column something else, such as "served" or "percent"."""
    unit_required: bool = False
    """Whether a bare number is ambiguous. Otherwise it is in the role's own unit."""
    replaced_by: str | None = None
    """A role that makes this one needless, so that its unit is then not asked for."""
    flags: Mapping[str, bool] = field(default_factory=dict)
    vague: bool = False
    """Whether a synonym is surer than the role's own name."""
    signed: bool = False
    money: bool = False
    """Whether its cells may have a currency's sign."""
    coarse: bool = False
    """Whether a bare year or month will do for a date."""
    era: Era = "past"
    grouping: bool = False
    """Whether people write its value only on the first row of a group."""
    additive: bool = False
    """Whether its values are summed, so that a merged cell counts once. Counts always are."""
    empty_words: tuple[str, ...] = NO_VALUE
    """What may stand in a cell of numbers or dates for "none", in lower case."""
    otherwise: str = ""
    """What decides where a guessed flag does not tell. Without it, such a cell is at fault."""
    incidental: bool = False
    """Whether no figure depends on it, so that a doubt about it must not stop a run."""
    lone_value: str = r"^\w\S*( \S+)?$"
    """Alone on one of the last rows, a cell of this pattern is a value, and not a footnote."""

    @property
    def is_summed(self) -> bool:
        return self.additive or self.kind == "count"

    @property
    def role_names(self) -> tuple[str, ...]:
        return tuple(unit.role for unit in self.units) or (self.role,)

    def unit_named(self, role_name: str) -> Unit | None:
        return next((unit for unit in self.units if unit.role == role_name), None)

    def unit_spelled(self, word: str) -> Unit | None:
        return next((unit for unit in self.units if word in unit.spellings), None)


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[Column, ...]
    needs: tuple[tuple[str, ...], ...]
    """A table fits if it has at least one role from each group. The first group anchors a row."""
    wants: tuple[str, ...] = ()
    """A sheet with one of these roles is preferred to one that only fits."""
    stacks: bool = False
    """Whether several sheets can be read as one table."""
    parted_by: str | None = None
    """Sheets that share no value of this role, or no span of dates, are read as one unasked."""
    sheet_words: tuple[str, ...] = ()
    """Of several sheets that fit, the one with such a word in its name is taken."""
    rival: "Layout | None" = None
    """A table whose headers may fit this one too. A sheet that holds it is the last choice."""
    identity: tuple[str, ...] = ()
    """A row that fills all these roles is data, even if a name in it reads like a total."""
    advice: str = ""
    """A hint for a table that does not fit, perhaps because it has another shape."""
    of_lines: str | None = None
    """A role that a GIS layer of lines fills by its geometry. Such layers are then preferred."""
    series: Column | None = None
    """What any other column of figures holds, where there is one for each area or unit."""

    @property
    def kind(self) -> str:
        """Its name as one word, by which a user chooses it."""
        return self.name.removeprefix("table of ").replace(" ", "-")

    @property
    def role_names(self) -> list[str]:
        return [name for column in self.columns for name in column.role_names]

    @cached_property
    def unit_spellings(self) -> frozenset[str]:
        units = (unit for column in self.columns for unit in column.units)
        return frozenset(spelling for unit in units for spelling in unit.spellings)

    def column(self, role_name: str) -> Column:
        return next(column for column in self.columns if role_name in column.role_names)


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def yes_or_no(yes: str = "yes", no: str = "no") -> dict[str, bool]:
    """The usual spellings of a flag, and these."""
    true, false = names(f"yes, y, true, 1, {yes}"), names(f"no, n, false, 0, {no}")
    return dict.fromkeys(true, True) | dict.fromkeys(false, False)
