"""The lines of a RAW file, sorted into its sections by one revision's layout."""

from collections import defaultdict
from math import ceil
from typing import NamedTuple

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.cases.psse.layouts import field_names, section_named, section_order
from gridkeeper.readers.cases.psse.records import Item, Record

_ON_A_GNE_LINE = 10


class Line(NamedTuple):
    number: int
    text: str
    fields: list[str]

    @property
    def is_only_zero(self) -> bool:
        """Whether it is 0 alone, or before words that lack their comment's slash."""
        first, *rest = self.fields
        return first == "0" and (not any(rest) or rest[0][:1].isalpha())


class Sections:
    """Each section ends at a 0, and the file at a Q."""

    def __init__(self, body: list[Line], revision: int, name: str, last_line: int) -> None:
        self.items: dict[str, list[Item]] = defaultdict(list)
        self.warnings: list[Problem] = []
        self.in_order = True
        """Whether the sections were those of the revision, or others that comments named."""
        self._body, self._at, self._names = body, 0, field_names(revision)
        self._end = Place(name, line=last_line)

        order, closed = section_order(revision), list[str]()
        opening = body[0].fields[0] if body else ""
        if opening == "0" or opening[:1].isalpha():
            self._read("system-wide")
        position = 0
        while position < len(order) and self._at < len(body):
            kind = self._as_commented(order[position]) if closed else order[position]
            self.in_order &= kind == order[position]
            if not self._read(kind):
                return
            closed.append(kind)
            position = order.index(kind) + 1 if kind in order else position
        if "transformer" not in closed:
            raise self._cut_short(order[min(position, len(order) - 1)])
        if "switched shunt" not in closed:
            text = (
                f"The file ends after its {closed[-1]} data, with no closing Q. If it should have "
                "more, such as switched shunts, export it again."
            )
            self.warnings.append(Problem("ends_early", text))

    def _as_commented(self, expected: str) -> str:
        """Some writers leave out or add sections, which only their comments show."""
        begun = section_named(self._body[self._at - 1].text, "begin")
        if begun in (None, expected, "system-wide"):
            return expected
        rest = (self._body[at] for at in range(self._at, len(self._body)))
        closing = next((line.text for line in rest if line.is_only_zero), "")
        return begun if begun and section_named(closing, "end") != expected else expected

    def _read(self, kind: str) -> bool:
        """Read a section, and return whether any other may follow."""
        while True:
            if self._at == len(self._body) and kind in ("GNE device", "induction machine"):
                return False
            line = self._next(kind)
            if line.fields[0].upper() == "Q":
                return False
            # A correction table's later lines can start with an angle of 0.
            if line.is_only_zero if kind == "impedance correction" else line.fields[0] == "0":
                return True
            item = [self._record(kind, line)]
            self.items[kind].append(item)
            if kind == "substation":  # it has sections of its own, and nothing used follows
                return False
            if kind == "GNE device":
                if not self._skip_gne_device(line):
                    self.items["unread"].append(item)
                    return False
                continue
            for part, lines in self._parts_after(kind, item[0]):
                item += [self._record(part, self._next(kind)) for _ in range(lines)]

    def _parts_after(self, kind: str, first: Record) -> list[tuple[str, int]]:
        """The kinds of line that follow an item's first, and how many of each."""
        if kind == "transformer":
            return [("impedance", 1), ("winding", 3 if first.number("K") else 2)]
        if kind == "multi-terminal DC":
            counts = [first.number(name) for name in ("NCONV", "NDCBS", "NDCLN")]
            if not all(0 <= one < len(self._body) for one in counts):
                raise first.fault("NCONV, NDCBS and NDCLN must count its lines. Correct them.")
            return [("multi-terminal converter", int(counts[0])), ("", int(sum(counts[1:])))]
        converter = {"two-terminal DC": "converter", "VSC DC": "VSC converter"}.get(kind)
        return [(converter, 2)] if converter else []

    def _skip_gne_device(self, first: Line) -> bool:
        """Pass its status, and then its real numbers, whole numbers and words. False if unclear."""
        try:
            after_buses = first.fields[3 + int(first.fields[2]) :]
            real, whole, words = map(int, after_buses[:3])
        except (ValueError, IndexError):
            return False
        lines = sum(ceil(max(one, 0) / _ON_A_GNE_LINE) for one in (real, whole, words))
        self._at += lines + (not after_buses[3:])  # some writers put the status on the first line
        return self._at <= len(self._body)

    def _next(self, kind: str) -> Line:
        if self._at == len(self._body):
            raise self._cut_short(kind)
        self._at += 1
        return self._body[self._at - 1]

    def _record(self, kind: str, line: Line) -> Record:
        fields = dict(zip(self._names.get(kind, ()), line.fields, strict=False))
        return Record(self._end.file, line.number, fields)

    def _cut_short(self, kind: str) -> InputError:
        text = (
            f"the file ends in its {kind} data, with no closing Q. It is cut short; export it "
            "again."
        )
        return InputError(Problem("damaged_file", text, at=self._end))
