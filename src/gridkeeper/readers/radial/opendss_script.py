"""An OpenDSS script, cut down to the commands that describe the network.

OpenDSS's language can run programs, load libraries and write files. So files are followed here,
whatever their case, and the engine is shown only definitions of elements that can do none of that.
"""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridkeeper.errors import InputError, quote, suggestion
from gridkeeper.readers.table.encoding import decode_leniently

MAX_SCRIPT_BYTES = 200_000_000
_MAX_DEPTH = 50
_DESCRIBING = {
    *("circuit", "vsource", "line", "linecode", "linegeometry", "linespacing", "wiredata"),
    *("cndata", "tsdata", "transformer", "autotrans", "xfmrcode", "reactor", "capacitor", "load"),
    *("fuse", "relay", "recloser", "swtcontrol", "tcc_curve", "energymeter"),
}
_ONLY_NAMED = {"loadshape", "growthshape", "spectrum", "xycurve"}
"""Others refer to these, so they must exist. Their values come from files and do not matter."""
_ON_AN_ELEMENT = {"new", "edit", "batchedit", "select", "enable", "disable", "open", "close"}
_RESHAPING = {"remove", "reduce", "reconductor"}
_VALUE = r"""\s*(?:"([^"]*)"?|'([^']*)'?|\(([^)]*)\)?|\[([^\]]*)\]?|\{([^}]*)\}?|([^\s,!]+))"""


@dataclass(frozen=True)
class Command:
    place: str
    text: str


@dataclass
class Script:
    known_commands: Sequence[str]
    """The engine's, in its order, which decides what an abbreviation means."""
    encoding: str | None
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _digest: "hashlib._Hash" = field(default_factory=hashlib.sha256)
    _variables: dict[str, str] = field(default_factory=dict)
    _folder: Path = Path()
    _bytes: int = 0
    _describing: bool = False
    """Whether the engine was shown the element that a continuation line goes on with."""

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def commands(self, path: Path, within: tuple[Path, ...] = ()) -> Iterator[Command]:
        if path.resolve() in within or len(within) > _MAX_DEPTH:
            raise InputError(f"{path.name} redirects to itself. Remove that Redirect or Compile.")
        self._folder, within = path.parent, (*within, path.resolve())
        for number, line in _statements(self._text(path)):
            place = f"{path.name}, line {number}"
            if "@" in line and not line.lower().startswith("var"):
                line = re.sub(r"@\w+", lambda v: self._variables.get(v[0].lower(), v[0]), line)
            verb, rest = self._split(line)
            if verb in ("redirect", "compile"):
                folder = self._folder
                yield from self.commands(self._find(_first_value(rest), place), within)
                self._folder = folder if verb == "redirect" else self._folder
            elif text := self._for_the_engine(verb, rest, place):
                yield Command(place, text)

    def _split(self, line: str) -> tuple[str, str]:
        if named := re.match(r"(\w+\.[^\s=]+)\.([^\s=.]+\s*=.*)", line):  # Line.a.length=3
            return "edit", f"{named[1]} {named[2]}"
        if line.startswith("~") or re.match(r"[^\s=,]+\s*=", line):
            return "more", line.removeprefix("~")
        word, rest = (*re.split(r"[\s,]+|(?=[\"'(\[{])", line, maxsplit=1), "")[:2]
        word = word.lower()
        longer = (one for one in self.known_commands if one.startswith(word))
        verb = word if word in self.known_commands else next(longer, word)
        return "more" if verb == "m" else verb, rest

    def _for_the_engine(self, verb: str, rest: str, place: str) -> str | None:
        if verb in _ON_AN_ELEMENT:
            element = _first_value(rest)
            kind = element.partition(".")[0].lower()
            self._describing = kind in _DESCRIBING
            if kind in _ONLY_NAMED and verb == "new":
                return f'new "{element}"' if '"' not in element else None
            if "." not in element:
                self.warnings.append(f"{place} was skipped, since it names no class of element.")
            return f"{verb} {rest}" if self._describing else None
        if verb == "more":
            return f"more {rest}" if self._describing else None
        if verb in ("clear", "clearall"):
            return "clear"
        if verb == "var":
            for name, *values in re.findall(rf"(@\w+)\s*={_VALUE}", rest):
                self._variables[name.lower()] = values[-1] or f'"{"".join(values)}"'
        elif verb == "cd" or (verb == "set" and re.match(r"(?i)datapath\s*=", rest)):
            # The author's own folder is often named here, and is nowhere on this computer.
            self._folder = _located(self._folder, _first_value(rest)) or self._folder
        elif verb in ("buscoords", "latlongcoords"):
            self._read_coordinates(_first_value(rest), latitude_first=verb == "latlongcoords")
        elif verb in _RESHAPING or verb not in self.known_commands:
            self.warnings.append(f"{place}: the command {quote(verb)} was not carried out.")
        return None

    def _read_coordinates(self, name: str, latitude_first: bool) -> None:
        path = _located(self._folder, name)
        for _, line in _statements(self._text(path) if path and path.is_file() else ""):
            try:
                bus, first, second = re.split(r"[\s,]+", line)[:3]
                x, y = (second, first) if latitude_first else (first, second)
                self.coordinates[bus.strip("\"'").lower()] = float(x), float(y)
            except ValueError:  # a heading; only the drawing depends on these
                continue

    def _find(self, name: str, place: str) -> Path:
        last = re.split(r"[\\/]", name)[-1]
        spellings = [name, f"{name}.dss", *[last] * bool(re.match(r"\w:|[\\/]", name))]
        for path in (_located(self._folder, one) for one in spellings):
            if path and path.is_file():
                return path
        beside = (other.name for other in self._folder.glob("*"))
        raise InputError(
            f"{place}: there is no file {quote(name)}.{suggestion(last, beside)} "
            "Copy it beside the others, or correct the name."
        )

    def _text(self, path: Path) -> str:
        self._bytes += path.stat().st_size + 1000  # so that endless small files end too
        if self._bytes > MAX_SCRIPT_BYTES:
            raise InputError(
                f"With {path.name}, the model is over the limit of {MAX_SCRIPT_BYTES // 10**6} MB. "
                "Give one substation at a time."
            )
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}.") from None
        self._digest.update(data)
        return decode_leniently(data, path.name, self.encoding)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """OpenDSS sees a block comment only from the start of a line, and to the end of one."""
    in_comment = False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
        elif line and not line.startswith(("!", "//")):
            yield number, line


def _first_value(text: str) -> str:
    found = re.match(rf"(?:\s*\w+\s*=)?{_VALUE}", text)
    return "".join(filter(None, found.groups())).strip() if found else ""


def _located(folder: Path, name: str) -> Path | None:
    """As Windows would find it. A network share is not looked for."""
    spelled = name.replace("\\", "/")
    if spelled.startswith("//"):
        return None
    for part in Path(spelled).parts:
        try:
            if not (folder / part).exists():
                part = next(
                    one.name for one in folder.iterdir() if one.name.lower() == part.lower()
                )
        except (OSError, ValueError, StopIteration):
            return None
        folder /= part
    return folder
