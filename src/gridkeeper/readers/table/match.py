"""The columns that were found for a table's roles."""

from dataclasses import dataclass, field

from gridkeeper.problems import Problem
from gridkeeper.readers.table.layout import Column, Unit


@dataclass(frozen=True)
class Match:
    column: Column
    positions: tuple[int, ...]
    header: str
    unit: Unit | None = None
    instruction: str | None = None
    """The role name under which the user chose this header, if they did."""
    guessed: bool = False
    passed_over: tuple[str, ...] = ()
    part_units: tuple[str, ...] = ()
    """The unit of each column, for a duration that is split into hours and minutes."""
    named_as: str | None = None
    """The header as the user gave it, where the other half of a date and time was added to it."""


@dataclass
class Matching:
    matches: dict[str, Match] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    roles: set[str] = field(default_factory=set)
    """The roles that some header could fill, settled or not."""

    @property
    def taken(self) -> set[int]:
        return {position for match in self.matches.values() for position in match.positions}
