"""The GIS files that a path stands for: one file, a folder, a wildcard or a zip archive."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.gis import bdgd
from gridkeeper.readers.gis.geojson import geojson_layers
from gridkeeper.readers.gis.layer import Layer, damaged, require_gis_extra
from gridkeeper.readers.table.archives import archive_around, files_in, open_packed, packed_file

GIS_SUFFIXES = (".gpkg", ".geojson", ".shp", ".gdb")
MAX_GEOJSON_BYTES = 500_000_000
_GDB_TABLE = ".gdbtable"
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIGNATURES = {".gpkg": ("GeoPackage", b"SQLite format 3"), ".shp": ("shapefile", b"\0\0'\n")}
"""GDAL picks its driver by content, and some drivers follow links. So the content is checked."""


@dataclass(frozen=True)
class GisFiles:
    path: Path
    datasets: tuple[Path, ...]

    @cached_property
    def layers(self) -> list[Layer]:
        require_gis_extra(self.path.name)
        found = [layer for dataset in self.datasets for layer in _layers(dataset) if layer.size]
        return bdgd.recognised(found) if bdgd.is_bdgd(found) else found

    @cached_property
    def parts(self) -> tuple[tuple[Path, str], ...]:
        """Each file with its SHA-256. An archive counts as one."""
        files = (one for dataset in self.datasets for one in _files_of(dataset))
        return tuple(
            (one, digest_of(one)) for one in sorted({archive_around(f) or f for f in files})
        )

    @property
    def sha256(self) -> str:
        return joint_digest(self.parts)


def gis_files(given: object) -> GisFiles | None:
    """None if it stands for no GIS file."""
    if not isinstance(given, str | os.PathLike):
        return None
    path = permitted(Path(given))
    found = files_in(path, (*GIS_SUFFIXES, _GDB_TABLE, ".json"))
    if found is None and not (os.path.isfile(path) or packed_file(path)):  # noqa: PTH113
        return None
    datasets = dict.fromkeys(filter(None, map(dataset_of, [path] if found is None else found)))
    return GisFiles(path, (*datasets,)) if datasets else None


def dataset_of(file: Path) -> Path | None:
    suffix = file.suffix.lower()
    if suffix == _GDB_TABLE:
        return file.parent if file.parent.suffix.lower() == ".gdb" else None
    if suffix == ".json":
        with opened(file) as content:
            start = content.read(2000)
        is_geojson = re.search(rb'"(FeatureCollection|features)"', start.replace(b"\0", b""))
        return file if is_geojson and b"pandapower" not in start else None
    return file if suffix in GIS_SUFFIXES[:3] else None


@contextmanager
def opened(file: Path) -> Iterator[IO[bytes]]:
    """A file, which may be in a zip archive."""
    packed = packed_file(permitted(file))
    try:
        with open_packed(*packed) if packed else file.open("rb") as content:
            yield content
    except OSError as error:
        text = f"cannot be opened: {error.strerror}. Check its name, and that it is not locked."
        raise InputError(Problem("cannot_open", text, about=file)) from None


def whole_of(file: Path, most_bytes: int, remedy: str) -> bytes:
    packed = packed_file(file)
    with opened(file) as content:
        if (packed[1].file_size if packed else file.stat().st_size) > most_bytes:
            text = f"is larger than the limit of {most_bytes / 1e6:,.0f} MB. {remedy}"
            raise InputError(Problem("too_large", text, about=file.name))
        return content.read()


def digest_of(file: Path) -> str:
    digest = hashlib.sha256()
    with opened(file) as content:
        while block := content.read(1 << 22):
            digest.update(block)
    return digest.hexdigest()


def joint_digest(parts: tuple[tuple[Path, str], ...]) -> str:
    digests = [digest for _, digest in parts]
    return hashlib.sha256("".join(digests).encode()).hexdigest() if digests[1:] else digests[0]


def _files_of(dataset: Path) -> list[Path]:
    if dataset.suffix.lower() == ".gdb":
        return [*map(permitted, files_in(dataset, ("",)) or [])]
    if dataset.suffix.lower() != ".shp":
        return [dataset]
    beside = (dataset.with_suffix(one) for each in _SHAPEFILE for one in (each, each.upper()))
    return [one for one in beside if packed_file(permitted(one)) or one.is_file()]


def _layers(dataset: Path) -> list[Layer]:
    suffix = dataset.suffix.lower()
    if suffix in (".json", ".geojson"):
        data = whole_of(dataset, MAX_GEOJSON_BYTES, "Save it as a GeoPackage.")
        return geojson_layers(data, dataset)
    present = {one.suffix.lower() for one in _files_of(dataset)}
    if suffix in _SIGNATURES:
        kind, signature = _SIGNATURES[suffix]
        with opened(dataset) as content:
            if not (start := content.read(100)).startswith(signature):
                raise damaged(dataset, kind)
        if suffix == ".gpkg" and start[68:70] != b"GP":
            raise damaged(dataset, kind)
    if suffix == ".shp" and (absent := [one for one in _SHAPEFILE[:3] if one not in present]):
        raise damaged(dataset, "shapefile", f"Put its {' and '.join(absent)} file beside it.")

    from gridkeeper.readers.gis.gdal import gdal_layers  # it needs the extra

    return gdal_layers(dataset)
