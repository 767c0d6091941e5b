"""What the user has said about reading one input."""

from dataclasses import dataclass, field, replace
from typing import Any

from gridkeeper.problems import Problem
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.settings.base import FileOptions


@dataclass(frozen=True, eq=False)
class Part:
    """The sheet that was chosen for a table, or for a part of it."""

    sheet: Sheet
    is_named: bool = False
    """Whether the user named it."""
    borrowed: tuple[tuple[str, str], ...] = ()
    """Roles with the headers that fill them only by standing where another sheet has them."""
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class Request:
    name: str
    options: FileOptions = field(default_factory=FileOptions)
    """The options for this very file, each of which must apply."""
    offered_sheets: tuple[str, ...] = ()
    offered_columns: tuple[tuple[str, str], ...] = ()
    """Flags, which apply to each input that has that sheet or header, and win over options."""
    is_optional: bool = False
    """Whether the file only came with a folder or an archive, and may hold something else."""
    part: Part | None = None

    def answering(self, setting: str, choice: Any) -> "Request":
        """With one of a question's choices, as if the user had given it."""
        if setting == "columns":
            columns = dict.fromkeys((*choice.items(), *self.offered_columns))
            return replace(self, offered_columns=tuple(columns))
        return replace(self, options=self.options.updated({setting: choice}))

    def loosened(self, sheet: str | None) -> "Request":
        """Adapt it to a file of several tables, each of which takes the columns that fit it."""
        general = self.options.updated({"sheet": sheet, "columns": {}})
        columns = (*self.offered_columns, *self.options.pairs)
        return replace(self, options=general, offered_columns=columns)

    def switched_off(self, layout: Layout) -> list[str]:
        """The roles that were given an empty header."""
        stated = (*self.options.pairs, *self.offered_columns)
        return [role for role, header in stated if not header and role in layout.role_names]
