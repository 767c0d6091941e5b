"""What the user has said about reading one input, and how to tell them what else to say."""

import json
from dataclasses import dataclass, field, replace

from gridkeeper.readers.table.layout import Layout
from gridkeeper.settings.base import FileOptions


@dataclass(frozen=True)
class Request:
    name: str
    options: FileOptions = field(default_factory=FileOptions)
    """Meant for this very file, so each must apply."""
    offered_sheets: tuple[str, ...] = ()
    offered_columns: tuple[tuple[str, str], ...] = ()
    """Flags, which apply to each input that has that sheet or header, and win over options."""

    def loosened(self, sheet: str | None) -> "Request":
        """For a file of several tables, each of which takes the columns that fit it."""
        general = self.options.model_copy(update={"sheet": sheet, "columns": {}})
        columns = (*self.offered_columns, *self.options.pairs)
        return replace(self, options=general, offered_columns=columns)

    def switched_off(self, layout: Layout) -> list[str]:
        """The roles that were given an empty header."""
        stated = (*self.options.pairs, *self.offered_columns)
        return [role for role, header in stated if not header and role in layout.role_names]

    def setting(self, key: str, value: str) -> str:
        """The flag and the study file line that give `key` this value."""
        return self._both(f"--{key.replace('_', '-')} {_shell(value)}", key, value)

    def column_setting(self, role: str, header: str) -> str:
        return self._both(f"--column {_shell(f'{role}={header}')}", f"columns.{role}", header)

    def _both(self, flag: str, key: str, value: str) -> str:
        file, text = (json.dumps(part, ensure_ascii=False) for part in (self.name, value))
        return f"\n    {flag}\n      or in the study file, under [files.{file}]:  {key} = {text}"


def _shell(value: str) -> str:
    plain = all(letter.isalnum() or letter in "=_-+/" for letter in value)
    return value if plain else f'"{value}"'
