"""Where a table came from and how it was read."""

from dataclasses import dataclass
from pathlib import Path

from gridkeeper.problems import Place
from gridkeeper.settings.base import FileOptions


@dataclass(frozen=True)
class Source:
    name: str
    path: Path | None
    sha256: str
    sheet: str | None
    header_row: int | None
    columns: dict[str, str]
    """The header that fills each role."""
    guessed: tuple[str, ...]
    """Roles whose header was recognised by a synonym, not named by the user."""
    notes: tuple[str, ...]
    """Every other guess: encoding, separator, units, date order, rows skipped."""
    options: FileOptions
    """The user's instructions that applied to this file; they repeat the reading."""
    padded: tuple[str, ...] = ()
    """Roles whose ids are numbers that a workbook shows with leading zeros."""
    parts: tuple[tuple[Path, str], ...] = ()
    """Each file with its own SHA-256, for a model that is made of several."""

    @property
    def files(self) -> tuple[tuple[Path, str], ...]:
        return self.parts or (((self.path, self.sha256),) if self.path else ())

    @property
    def place(self) -> Place:
        return Place(self.name, self.sheet)
