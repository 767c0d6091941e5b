"""One layer of a GIS file, whatever its format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.shapes import Vertices
from gridkeeper.model.text import words
from gridkeeper.problems import Problem

MAX_FEATURES = 20_000_000
_OTHER_LINES = (
    r"secondary|service|low voltage|transmission|road|street|river|boundar|parcel|conduit|trench|"
    r"\b(sec|lv|bt|guys?|ducts?|fib(er|re))\b"
)
Geometry = Literal["point", "line", "area"]


@dataclass(frozen=True)
class Layer:
    name: str
    path: Path
    geometry: Geometry | None
    crs: str | None
    size: int
    fields: tuple[str, ...]
    attributes: Callable[[Sequence[str], int | None], pl.DataFrame]
    """These fields of every feature, or of only so many."""
    read_vertices: Callable[[], Vertices]
    role: str | None = None
    """What it holds in a network, if its schema is known."""
    known_columns: tuple[tuple[str, str], ...] = ()
    """The attribute that fills each role in that schema."""
    notes: tuple[str, ...] = ()

    @cached_property
    def vertices(self) -> Vertices:
        """In the layer's own coordinates. An area is given by its middle."""
        return self.read_vertices()

    def field(self, name: str) -> str | None:
        """The field of this name, in whatever case it is written."""
        return next((one for one in self.fields if one.lower() == name.lower()), None)


def spaced(name: str) -> str:
    """The words of a name such as PriOHLine."""
    return " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)))


def may_be_primary(name: str) -> bool:
    """Whether a layer of lines with this name could be the medium-voltage network."""
    return not re.search(_OTHER_LINES, spaced(name))


def require_gis_extra(name: object, what: str = "is a GIS file") -> None:
    if not all(map(find_spec, ("pyogrio", "pyproj", "shapely"))):
        text = f'{what}. To read it: pip install ".[gis]"'
        raise InputError(Problem("missing_extra", text, about=name))


def damaged(path: Path, kind: str, remedy: str = "Export it again.") -> InputError:
    return InputError(Problem("damaged_file", f"is not a sound {kind}. {remedy}", about=path.name))
