"""Which kind of export a path stands for, and its network."""

import os
import re
from dataclasses import replace
from pathlib import Path

from gridkeeper.confinement import permitted
from gridkeeper.model.shapes import Vertices
from gridkeeper.model.source import Source
from gridkeeper.readers.exports.cim import cim_export
from gridkeeper.readers.exports.cyme import cyme_export
from gridkeeper.readers.exports.export import Export
from gridkeeper.readers.gis.coordinates import in_degrees
from gridkeeper.readers.gis.files import digest_of, gis_files, joint_digest, opened
from gridkeeper.readers.gis.layer import require_gis_extra
from gridkeeper.readers.table.archives import TABLE_SUFFIXES, files_in, packed_file
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.table_sets import goes_by_name
from gridkeeper.settings.exports import ExportSettings

CIM_SUFFIXES, _CYME = (".xml", ".rdf", ".cim"), (".txt",)
_LOADS_NOTE = "Each load's power is taken as both its average and its peak."


def open_export(
    given: object, request: Request, settings: ExportSettings, main: Layout
) -> Export | None:
    """None if it is not a GIS, a CIM model or a CYME export. `main` is the study's own table."""
    if not isinstance(given, str | os.PathLike) or _holds_another_network(Path(given), main):
        return None
    path, supply_points = permitted(Path(given)), settings.supply_points
    if files := gis_files(path):
        require_gis_extra(path.name)
        from gridkeeper.readers.exports.gis import gis_export  # it needs the extra

        return gis_export(files, request, settings, supply_points)
    if found := [one for one in _files(path, CIM_SUFFIXES) if is_cim(one)]:
        export, crs = cim_export(found, _source(path, found, request), supply_points)
        return _in_degrees(export, settings.crs or crs)
    if found := _cyme_files(path):
        export = cyme_export(found, _source(path, found, request), supply_points)
        return _in_degrees(export, settings.crs)
    return None


def _holds_another_network(path: Path, main: Layout) -> bool:
    """A folder of tables, or of another program's files, may have a GIS file among them."""
    files = files_in(path, (*TABLE_SUFFIXES, ".dss", ".m", ".raw")) or []
    return any(
        not file.name.lower().endswith(TABLE_SUFFIXES)
        or goes_by_name(file.name.split(".")[0], main)
        for file in files
    )


def _files(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    if (found := files_in(path, suffixes)) is not None:
        return found
    return [path] * (path.suffix.lower() in suffixes and bool(packed_file(path) or path.is_file()))


def _start(file: Path) -> bytes:
    with opened(file) as content:
        return content.read(20_000).replace(b"\0", b"").replace(b"\r", b"\n")


def is_cim(file: Path) -> bool:
    return bool(re.search(rb"(?i)iec\.ch/TC57|cim\.ucaiug\.io|<!DOCTYPE rdf", _start(file)))


def is_cyme(file: Path) -> bool:
    return bool(re.search(rb"(?im)^CYME_VERSION\s*=|^\[[A-Z ]+\]\s+FORMAT_\w+=", _start(file)))


def holds_cyme_network(file: Path) -> bool:
    return is_cyme(file) and bool(re.search(rb"(?i)\[(NODE|SECTION|HEADNODES)\]", _start(file)))


def _cyme_files(path: Path) -> list[Path]:
    """A network's file comes with those of equipment and loads that lie beside it."""
    named = [one for one in _files(path, _CYME) if is_cyme(one)]
    if named != [path]:
        return named
    beside = [
        one for one in _files(path.parent, _CYME) if one.parent == path.parent and is_cyme(one)
    ]
    networks = [*filter(holds_cyme_network, beside)]
    others = [one for one in beside if one not in networks]
    return [path, *others] if path in networks else beside


def _source(path: Path, files: list[Path], request: Request) -> Source:
    parts = tuple((one, digest_of(one)) for one in files)
    read = [f"Its files are {', '.join(one.name for one in files)}."] * bool(files[1:])
    options = request.options.updated({"columns": {}, "sheet": None})
    notes = (*read, _LOADS_NOTE)
    return Source(
        request.name, path, joint_digest(parts), None, None, {}, (), notes, options, (), parts
    )


def _in_degrees(export: Export, crs: str | None) -> Export:
    if not crs:
        return export
    name, drawn = export.sources[0].name, Vertices.of(export.links["shape"])
    shapes = drawn.at(in_degrees(drawn.points, crs, name)).shapes()
    return replace(
        export,
        links=export.links.with_columns(shape=shapes),
        position=in_degrees(export.position, crs, name),
        is_geographic=True,
    )
