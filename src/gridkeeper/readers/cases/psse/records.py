"""The records of a PSS/E case, by section and field name, whichever form the file has."""

from dataclasses import dataclass, field
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.wording import quote

_BUS_FIELDS = ("I", "J", "K", "IP", "IBUS", "IB")


@dataclass(frozen=True)
class Record:
    file: str
    line: int | None
    fields: dict[str, str]
    """As written, so text keeps its quotes."""
    where: str = ""
    """Its table and row, if it has no line."""

    def text(self, name: str, default: str = "") -> str:
        text = self.fields.get(name, "")
        if text.startswith(("'", '"')):
            text = text[1:].removesuffix(text[0]).replace(text[0] * 2, text[0])
        return text.strip() or default

    def number(self, name: str, default: float | None = 0.0) -> float:
        """An empty field takes the default. With None, the field is required."""
        try:
            return float(self.fields[name])  # nearly every field, and much the quickest
        except (KeyError, ValueError):
            text = self.text(name)
        try:
            if text or default is None:
                return float(text.lower().replace("d", "e"))
        except ValueError:
            by_name = name in _BUS_FIELDS and self.fields.get(name, "").startswith(("'", '"'))
            remedy = "Export the case with buses by number." if by_name else "Correct it."
            found = f"is {quote(text)}, not a number" if text else "is missing"
            raise self.fault(f"{name} {found}. {remedy}", column=name, value=text) from None
        return default

    def fault(self, text: str, code: str = "invalid_value", **found: Any) -> InputError:
        text = f"{self.where}: {text}" if self.where else text
        return InputError(Problem(code, text, at=Place(self.file, line=self.line), **found))


Item = list[Record]
"""One record, or several for a transformer or a DC line."""


@dataclass
class Records:
    head: Record
    sections: dict[str, list[Item]]
    note: str
    """The form and revision that the file was read as."""
    warnings: list[Problem] = field(default_factory=list)
