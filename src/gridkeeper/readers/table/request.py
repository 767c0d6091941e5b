"""What the user has said about reading one input."""

from dataclasses import dataclass, field, replace

from gridkeeper.readers.table.layout import Layout
from gridkeeper.settings.base import FileOptions


@dataclass(frozen=True)
class Request:
    name: str
    options: FileOptions = field(default_factory=FileOptions)
    """The options for this very file, each of which must apply."""
    offered_sheets: tuple[str, ...] = ()
    offered_columns: tuple[tuple[str, str], ...] = ()
    """Flags, which apply to each input that has that sheet or header, and win over options."""

    def loosened(self, sheet: str | None) -> "Request":
        """Adapt it to a file of several tables, each of which takes the columns that fit it."""
        general = self.options.updated({"sheet": sheet, "columns": {}})
        columns = (*self.offered_columns, *self.options.pairs)
        return replace(self, options=general, offered_columns=columns)

    def switched_off(self, layout: Layout) -> list[str]:
        """The roles that were given an empty header."""
        stated = (*self.options.pairs, *self.offered_columns)
        return [role for role, header in stated if not header and role in layout.role_names]
