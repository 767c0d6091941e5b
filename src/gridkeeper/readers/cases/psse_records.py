"""The records of a PSS/E RAW file, by section and field name, for revisions 33 to 35."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.wording import quote

REVISIONS = (33, 34, 35)
_PAST_THE_END = (0, "", [""])
_FIELD = re.compile(r"""'[^']*'?|"[^"]*"?|/.*|,|[^\s,'"/]+""")


@dataclass(frozen=True)
class Record:
    file: str
    line: int
    fields: dict[str, str]

    def text(self, name: str, default: str = "") -> str:
        return self.fields.get(name, "").strip("'\" ") or default

    def number(self, name: str, default: float | None = 0.0) -> float:
        """An empty field takes the default. With None, the field is required."""
        text = self.text(name)
        try:
            if text or default is None:
                return float(text.lower().replace("d", "e"))
        except ValueError:
            raise self.fault(
                f"{name} is {quote(text)}, not a number. Correct it.", column=name, value=text
            ) from None
        return default

    def fault(self, text: str, code: str = "invalid_value", **found: Any) -> InputError:
        return InputError(Problem(code, text, at=Place(self.file, line=self.line), **found))


def field_names(revision: int) -> dict[str, list[str]]:
    """Each kind of line's fields, as far as the last that is used."""
    later, latest = revision > 33, revision > 34
    embedded_generation, name = (" DGENP DGENQ DGENF", "NAME") if later else ("", "")
    nreg, baslod, node, shunt_id = ("NREG", "BASLOD", "NODE", "ID") if latest else ("",) * 4
    ratings = "".join(f" RATE{n}" for n in range(1, 13 if later else 4))
    layouts = {
        "bus": "I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO",
        "load": "I ID STATUS AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT" + embedded_generation,
        "fixed shunt": "I ID STATUS GL BL",
        "generator": f"I ID PG QG QT QB VS IREG {nreg} MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB "
        f"{baslod} O1 F1 O2 F2 O3 F3 O4 F4 WMOD",
        "branch": f"I J CKT R X B {name} {ratings} GI BI GJ BJ STAT",
        "system switching device": f"I J CKT X {ratings} STAT",
        "transformer": "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT",
        "impedance": "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1",
        "winding": f"WINDV NOMV ANG {ratings} COD CONT {node} RMA RMI VMA VMI NTP TAB",
        "two-terminal DC": "NAME MDC RDC SETVL VSCHD VCMOD RCOMP",
        "converter": "IP",
        "switched shunt": f"I {shunt_id} MODSW ADJM STAT VSWHI VSWLO SWREG {nreg} RMPCT RMIDNT "
        "BINIT",
    }
    return {kind: text.split() for kind, text in layouts.items()}


def split(line: str) -> list[str]:
    """Commas or spaces part fields, two commas leave one empty, and a slash starts a comment."""
    fields, filled = [], False
    for piece in _FIELD.findall(line):
        if piece.startswith("/"):
            break
        if piece != "," or not filled:
            fields.append(piece.strip(","))
        filled = piece != ","
    return fields


class RawFile:
    """`sections` holds each item's records: one, or several for a transformer or a DC line."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        lines = [
            (n, line) for n, line in enumerate(text.split("\n"), 1) if not line.startswith("@!")
        ]
        while lines and not lines[0][1].strip():
            del lines[0]
        number, first = lines[0] if lines else (1, "")
        head = Record(name, number, dict(zip(("IC", "SBASE", "REV"), split(first), strict=False)))
        if head.number("REV") not in REVISIONS or head.number("IC"):
            found = (
                "a change file" if head.number("IC") else f"revision {head.text('REV', 'unstated')}"
            )
            raise head.fault(
                f"this is {found}. Export a whole case as RAW 33, 34 or 35.", "unsupported_version"
            )
        self.base_mva, self.revision = head.number("SBASE", 100), int(head.number("REV"))
        self._names = field_names(self.revision)
        body = [(n, line, fields) for n, line in lines[3:] if (fields := split(line))]
        self._lines, self._ended = iter(body), False
        self._last_line = lines[-1][0]

        opening = body[0][2][0] if body else ""
        order = [
            *(["system-wide"] if opening == "0" or opening[:1].isalpha() else []),
            *("bus", "load", "fixed shunt", "generator", "branch"),
            *(["system switching device"] if self._has_switches(body) else []),
            *("transformer", "area", "two-terminal DC", "VSC DC", "impedance correction"),
            *("multi-terminal DC", "multi-section line", "zone", "inter-area transfer", "owner"),
            *("FACTS", "switched shunt", "GNE device", "induction machine", "substation"),
        ]
        self.sections = {kind: list(self._items(kind)) for kind in order}

    def _has_switches(self, body: list[tuple[int, str, list[str]]]) -> bool:
        """Some writers of revision 34 leave the section out, as their comments show."""
        skipped = re.compile(r"(?i)\s*0\s*/.*branch data.*begin transformer")
        return self.revision > 33 and not any(skipped.match(line) for _, line, _ in body)

    def _items(self, kind: str) -> Iterator[list[Record]]:
        while not self._ended:
            number, line, fields = next(self._lines, _PAST_THE_END)
            first = fields[0]
            if not number and kind not in ("GNE device", "induction machine", "substation"):
                raise self._cut_short(kind)
            self._ended = first.upper() in ("Q", "")
            # A correction table's later lines can start with an angle of 0.
            continues = kind == "impedance correction" and "," in line.partition("/")[0]
            if self._ended or (first == "0" and not continues):
                return
            item = [self._record(kind, number, fields)]
            following = ["converter"] * 2 if kind == "two-terminal DC" else []
            if kind == "transformer":
                following = ["impedance", *["winding"] * (3 if item[0].number("K") else 2)]
            for part in following:
                number, _, fields = next(self._lines, _PAST_THE_END)
                if not number:
                    raise self._cut_short(kind)
                item.append(self._record(part, number, fields))
            yield item
            # The rest of these sections has lines that look like an end, and nothing used follows.
            self._ended = kind in ("GNE device", "substation")

    def _record(self, kind: str, number: int, fields: list[str]) -> Record:
        names = self._names.get(kind, ())
        return Record(self.name, number, dict(zip(names, fields, strict=False)))

    def _cut_short(self, kind: str) -> InputError:
        return InputError(
            Problem(
                "damaged_file",
                f"the file ends in its {kind} data, with no closing Q. It is cut short; export it "
                "again.",
                at=Place(self.name, line=self._last_line),
            )
        )
