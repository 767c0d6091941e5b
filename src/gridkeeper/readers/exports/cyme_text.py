"""The blocks of CYME's text exports: a [HEADING], a FORMAT_ line of field names, and rows."""

import csv
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.gis.files import whole_of
from gridkeeper.readers.table.encoding import decode_leniently
from gridkeeper.wording import quote

MAX_BYTES = 500_000_000
_IN_ONE_FILE = ("SECTION", "CUSTOMERLOADS")
_KM = {"SI": 0.001, "METRIC": 0.001, "IMPERIAL": 0.0003048}


@dataclass(frozen=True, slots=True)
class Record:
    fields: dict[str, int]
    """Each field's position, by its name in lower case."""
    cells: list[str]
    file: str
    line: int
    feeder: str | None
    km: float | None
    """The file's unit of length."""

    def text(self, name: str) -> str:
        at = self.fields.get(name.lower(), len(self.cells))
        return self.cells[at].strip() if at < len(self.cells) else ""

    def number(self, name: str) -> float | None:
        if not (text := self.text(name)):
            return None
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise self.fault("unreadable_value", f"{name} is {quote(text)}, which is not a number.")

    def fault(self, code: str, text: str) -> InputError:
        place = Place(self.file, line=self.line)
        return InputError(Problem(code, f"{text} Correct it, or export it again.", at=place))


@dataclass
class Blocks:
    by_heading: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    """The headings are in capitals, without their spaces."""

    def add(self, heading: str, record: Record) -> None:
        records = self.by_heading[heading]
        if heading in _IN_ONE_FILE and records and records[-1].file != record.file:
            text = (
                f"{quote(records[-1].file)} and {quote(record.file)} hold the same kind of export. "
                "Keep just one of them in the folder."
            )
            raise InputError(Problem("ambiguous_table", text, within=record.file))
        records.append(record)

    def __call__(self, *headings: str) -> list[Record]:
        return [one for heading in headings for one in self.by_heading.get(heading, [])]


def blocks_in(
    files: Sequence[Path], encoding: str | None, is_wanted: Callable[[str], bool]
) -> Blocks:
    blocks = Blocks()
    for file in files:
        data = whole_of(file, MAX_BYTES, "Export fewer feeders at a time.")
        lines = decode_leniently(data, file.name, encoding).split("\n")
        _refuse_if_cut_short(lines, file.name)
        heading, fields, feeder, km = "", dict[str, int](), None, None
        for number, line in enumerate(lines, 1):
            line = line.strip()
            if line.startswith("["):
                heading, fields, feeder = "".join(line.strip("[],").upper().split()), {}, None
                km = _KM.get(heading, km)
            elif line and is_wanted(heading):
                name, equals, rest = line.partition("=")
                if equals and name.upper().startswith("FORMAT_"):
                    names = [one.strip().lower() for one in rest.split(",")]
                    # Among the sections, other formats are for the lines that name their network.
                    if heading != "SECTION" or name.upper() == "FORMAT_SECTION":
                        fields = {one: at for at, one in reversed([*enumerate(names)])}
                elif heading == "SECTION" and equals and name.isalpha():
                    network = [*_cells(rest), ""]
                    feeder = network[0].strip() if name.upper() == "FEEDER" else None
                    head = Record(
                        {"networkid": 0, "nodeid": 1}, network, file.name, number, feeder, km
                    )
                    blocks.by_heading["HEADNODES"].append(head)
                else:
                    record = Record(fields, _cells(line), file.name, number, feeder, km)
                    if not fields:
                        raise record.fault("damaged_file", "no FORMAT_ line names these fields.")
                    blocks.add(heading, record)
    return blocks


def _refuse_if_cut_short(lines: list[str], name: str) -> None:
    """A whole file ends with a line break, or at least with a row as long as the one before."""
    if len(lines) > 1 and lines[-1].strip() and lines[-1].count(",") < lines[-2].count(","):
        text = "the file ends in the middle of a row. Copy it or export it again."
        raise InputError(Problem("damaged_file", text, at=Place(name, line=len(lines))))


def _cells(line: str) -> list[str]:
    return next(csv.reader([line[:100_000]])) if '"' in line else line.split(",")
