"""An OpenDSS script, cut down to the commands that describe the network.

OpenDSS's language can run programs, load libraries and write files. So files are followed here,
whatever their case, and the engine is shown only definitions of elements that can do none of that.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridkeeper.confinement import boundary
from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.radial.opendss_files import ModelFiles
from gridkeeper.readers.radial.opendss_stated import KINDS, Stated
from gridkeeper.wording import quote, suggestion

_MAX_DEPTH = 50
_DESCRIBING = {
    *("circuit", "vsource", "line", "linecode", "linegeometry", "linespacing", "wiredata"),
    *("cndata", "tsdata", "transformer", "autotrans", "xfmrcode", "reactor", "capacitor", "load"),
    *("fuse", "relay", "recloser", "swtcontrol"),
}
_ONLY_NAMED = {
    *("loadshape", "growthshape", "spectrum", "xycurve", "tcc_curve"),
    *("generator", "pvsystem", "storage", "isource", "indmach012"),
}
"""Others refer to these, so they must exist, but what they hold does not matter."""
_ON_AN_ELEMENT = {"new", "edit", "batchedit", "select", "enable", "disable", "open", "close"}
_HARMLESS_OPTIONS = {"allocationfactors", "cfactors", "allowduplicates"}
_NEED_A_SOLUTION = {"remove", "reduce", "reconductor", "allocateloads"}
_ENCLOSED = r"""(?:"[^"]*"|'[^']*'|\([^)]*\)|\[[^\]]*\]|\{[^}]*\})"""
_BRACKETS = {'""', "''", "()", "[]", "{}"}
_PARAMETER = re.compile(rf"(?:([^\s,=\"'(\[{{]+)\s*=\s*)?({_ENCLOSED}|[^\s,]+)")


@dataclass(frozen=True)
class Command:
    place: Place
    text: str


@dataclass
class Script:
    known_commands: Sequence[str]
    """The engine's commands in its own order, which decides what an abbreviation means."""
    known_classes: Sequence[str]
    files: ModelFiles
    stated: Stated
    meters: dict[str, dict[str, str]] = field(default_factory=dict)
    """Each meter's properties. The engine is not shown these, since a meter can write files."""
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    _variables: dict[str, str] = field(default_factory=dict)
    _element: str = ""
    """The element that a continuation line refers to."""

    def commands(self, path: Path, within: tuple[Path, ...] = ()) -> Iterator[Command]:
        if path.resolve() in within or len(within) > _MAX_DEPTH:
            raise InputError(
                Problem(
                    "circular_redirect",
                    "redirects to itself. Remove that Redirect or Compile.",
                    about=path.name,
                )
            )
        files, within = self.files, (*within, path.resolve())
        files.folder = path.parent
        for number, line in _statements(files.text(path)):
            place = Place(path.name, line=number)
            verb, rest = self._split(re.sub(r"@\w+(?!\w|\s*=)", self._value_of, line))
            if verb in ("redirect", "compile"):
                folder = files.folder
                yield from self.commands(files.needed(_first_value(rest), place), within)
                files.folder = folder if verb == "redirect" else files.folder
            else:
                yield from (Command(place, text) for text in self._allowed(verb, rest, place))

    def _value_of(self, variable: re.Match[str]) -> str:
        return self._variables.get(variable[0].lower(), variable[0])

    def _split(self, line: str) -> tuple[str, str]:
        if named := re.match(r"([^\s=~]+)\.([^\s=.]+\s*=.*)", line):  # Line.a.length=3
            return "edit", f"{named[1]} {named[2]}"
        if line.startswith("~") or re.match(r"[^\s=,]+\s*=", line):
            return "more", line.removeprefix("~")
        word, rest = (*re.split(r"[\s,]+|(?=[\"'(\[{])", line, maxsplit=1), "")[:2]
        word = word.lower()
        longer = (one for one in self.known_commands if one.startswith(word))
        verb = word if word in self.known_commands else next(longer, word)
        return "more" if verb == "m" else verb, rest

    def _allowed(self, verb: str, rest: str, place: Place) -> Iterator[str]:
        if verb in _ON_AN_ELEMENT or verb == "more":
            yield from self._about_an_element(verb, rest, place)
        elif verb == "?":
            yield from self._about_an_element("select", rest.rpartition(".")[0], place)
        elif verb == "set":
            yield from self._options(rest, place)
        elif verb in ("clear", "clearall"):
            self.meters.clear()
            self.stated.clear()
            yield "clear"
        elif verb == "var":
            self._variables |= {name.lower(): value for name, value in _PARAMETER.findall(rest)}
        elif verb == "cd":
            self.files.enter(_first_value(rest))
        elif verb in ("buscoords", "latlongcoords"):
            self._read_coordinates(_first_value(rest), latitude_first=verb == "latlongcoords")
        elif verb in _NEED_A_SOLUTION or verb not in self.known_commands:
            self.warnings.append(
                Problem(
                    "skipped_command",
                    f"the command {quote(verb)} was not carried out.",
                    at=place,
                    value=verb,
                )
            )

    def _about_an_element(self, verb: str, rest: str, place: Place) -> Iterator[str]:
        if verb != "more":
            last_kind, named = self._element.partition(".")[0], _first_value(rest).lower()
            self._element = named if "." in named else f"{last_kind}.{named}"
            rest = _PARAMETER.sub("", rest, count=1)
        kind, _, name = self._element.partition(".")
        if kind not in ("circuit", *self.known_classes) or '"' in name:
            raise InputError(
                Problem(
                    "unknown_name",
                    f"OpenDSS has no class {quote(kind)}.{suggestion(kind, self.known_classes)} "
                    "Name each element as Class.name.",
                    at=place,
                    value=kind,
                )
            )
        if kind in KINDS and verb in ("new", "edit", "batchedit", "more"):
            self.stated.record(verb, self._element, parameters_of(rest), self.files.folder)
        if kind in _DESCRIBING:
            if boundary() and _may_name_a_file(rest):
                text = "a list is taken from another file. Write its values in the brackets."
                raise InputError(Problem("outside_project", text, at=place))
            # Always by name, so that nothing can reach whichever element the engine has active.
            element = "vsource.source" if kind == "circuit" and verb != "new" else self._element
            yield f'{"edit" if verb == "more" else verb} "{element}" {rest}'
        elif kind in _ONLY_NAMED and verb == "new":
            yield f'new "{self._element}"'
        elif kind == "energymeter" and verb != "batchedit":
            meter = self.meters.setdefault(name, {})
            for position, (key, value) in enumerate(parameters_of(rest)):
                if "element".startswith(key) and (key or not position):
                    meter["element"] = value.lower()
                elif key == "enabled":
                    meter[key] = value.lower()
            meter |= {"enable": {"enabled": "yes"}, "disable": {"enabled": "no"}}.get(verb, {})

    def _options(self, rest: str, place: Place) -> Iterator[str]:
        for key, value in parameters_of(rest):
            if key == "datapath":
                self.files.enter(value)
            elif key in ("object", "element"):
                yield from self._about_an_element("select", value, place)
            elif key in _HARMLESS_OPTIONS and re.fullmatch(r"[\w.]+", value):
                yield f"set {key}={value}"

    def _read_coordinates(self, name: str, latitude_first: bool) -> None:
        path = self.files.located(name)
        for _, line in _statements(self.files.text(path) if path and path.is_file() else ""):
            try:
                bus, first, second = re.split(r"[\s,]+", line)[:3]
                x, y = (second, first) if latitude_first else (first, second)
                self.coordinates[_bare(bus).lower()] = float(x), float(y)
            except ValueError:  # a heading; only the drawing depends on these
                continue


def _may_name_a_file(parameters: str) -> bool:
    """The engine itself would open the file of a value such as (file=x), wherever that lies."""
    return any(
        "=" in value.rstrip("=") or (value[0] in "\"'([{" and not re.fullmatch(_ENCLOSED, value))
        for _, value in _PARAMETER.findall(parameters)
    )


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """OpenDSS sees a block comment only from the start of a line, and to the end of one."""
    in_comment = False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
            continue
        if "!" in line or "//" in line:
            line = re.sub(rf"(?<![^\s,=])({_ENCLOSED})|(?:!|//).*", r"\1", line).strip()
        if line:
            yield number, line


def _bare(value: str) -> str:
    return (value[1:-1] if value[:1] + value[-1:] in _BRACKETS and value[1:] else value).strip()


def parameters_of(text: str) -> list[tuple[str, str]]:
    """Split into names and values. A positional parameter has an empty name."""
    return [(key.lower(), _bare(value)) for key, value in _PARAMETER.findall(text)]


def _first_value(text: str) -> str:
    found = _PARAMETER.search(text)
    return _bare(found[2]) if found else ""
