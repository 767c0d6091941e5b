"""The resources of CIM's RDF/XML files, streamed. No entity is expanded, and nothing is fetched."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.progress import heartbeat
from gridkeeper.readers.gis.files import opened

Resource = dict[str, str]
"""Its `id`, its `class`, and its properties by their last word, such as length."""
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns# "
_ID, _ABOUT, _RESOURCE = (_RDF + name for name in ("ID", "about", "resource"))
_FLAGS = ("normalOpen", "open", "normallyInService", "inService", "connected", "isCable")


@dataclass
class Resources:
    by_id: dict[str, Resource] = field(default_factory=dict)
    is_cgmes: bool = False


def resources_in(files: Sequence[Path], wanted: Collection[str]) -> Resources:
    """Each profile of a model may be a file, and add properties to another's resources."""
    found = Resources()
    for file in files:
        _Reader(found, wanted, file).read()
    return found


def _key(reference: str) -> str:
    """One id may be written as _A1, #_A1 or urn:uuid:a1."""
    return reference.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_")


class _Reader:
    def __init__(self, found: Resources, wanted: Collection[str], file: Path) -> None:
        self.found, self.wanted, self.file = found, wanted, file
        self.depth, self.resource = 0, Resource()
        self.property: str | None = None
        self.text: list[str] = []

    def read(self) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse
        parser.StartNamespaceDeclHandler = self._namespace
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        try:
            with opened(self.file) as content:
                while block := content.read(1 << 20):
                    heartbeat()
                    parser.Parse(block)
                parser.Parse(b"", True)
        except (expat.ExpatError, LookupError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            reason = expat.errors.messages.get(parser.ErrorCode, "unknown encoding")
            place = Place(self.file.name, line=parser.ErrorLineNumber)
            text = f"this is not sound XML ({reason}). Export it again."
            raise InputError(Problem("damaged_file", text, at=place)) from None

    def _refuse(self, *_: object) -> None:
        text = (
            "has a DOCTYPE, whose entities are never expanded, since they could name other files. "
            "Export it without one."
        )
        raise InputError(Problem("unsafe_file", text, about=self.file.name))

    def _namespace(self, _: str | None, address: str | None) -> None:
        self.found.is_cgmes |= "entsoe.eu" in (address or "") or "-European" in (address or "")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        name = tag.rpartition(" ")[2]
        if self.depth == 2:
            key = _key(attributes.get(_ID) or attributes.get(_ABOUT) or "")
            key = key or f"unnamed {len(self.found.by_id)}"
            self.resource = self.found.by_id.setdefault(key.lower(), {"id": key.lower()})
            if name not in ("Description", "Equipment"):  # these only add to another's
                self.resource.setdefault("class", sys.intern(name))
        elif self.depth == 3 and (name := name.rpartition(".")[2]) in self.wanted:
            if _RESOURCE in attributes:
                other = sys.intern(_key(attributes[_RESOURCE]).lower())
                self.resource[sys.intern(name)] = other
                if name == "PowerSystemResources":  # there may be many, so each points back
                    back = self.found.by_id.setdefault(other, {"id": other})
                    is_place = self.resource.get("class") == "Location"
                    back.setdefault("Location" if is_place else "Assets", self.resource["id"])
            else:
                self.property, self.text = sys.intern(name), []

    def _characters(self, text: str) -> None:
        if self.property:
            self.text.append(text)

    def _end(self, _: str) -> None:
        if self.depth == 3 and self.property:
            text = "".join(self.text).strip()
            if self.property in _FLAGS:
                text = "true" if text.lower() in ("true", "1") else "false"
            self.resource[self.property], self.property = text, None
        self.depth -= 1
