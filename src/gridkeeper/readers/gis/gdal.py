"""GeoPackages, shapefiles and File Geodatabases, through GDAL."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gridkeeper.errors import InputError
from gridkeeper.model.shapes import Vertices
from gridkeeper.problems import Problem
from gridkeeper.readers.gis.layer import MAX_FEATURES, Geometry, Layer, damaged
from gridkeeper.readers.table.archives import archive_around

_FORMATS = {".gpkg": "GeoPackage", ".shp": "shapefile", ".gdb": "File Geodatabase"}
_GEOMETRIES: dict[str, Geometry] = {"Point": "point", "Line": "line", "Polygon": "area"}
_NOT_DATA = ("layer_styles", "qgis_projects")


def gdal_layers(path: Path) -> list[Layer]:
    with _reading(path):
        names = [name for name, _ in pyogrio.list_layers(_address(path))]
        return [_layer(path, name) for name in names if name not in _NOT_DATA]


def _address(path: Path) -> str:
    """As GDAL names a file, where pyogrio would take an exclamation mark for an archive."""
    whole = Path(os.path.abspath(path))  # noqa: PTH100
    if archive := archive_around(whole):
        return f"/vsizip/{{{archive.as_posix()}}}/{whole.relative_to(archive).as_posix()}"
    if "!" in str(whole):
        text = "cannot be opened while its name or its folder's has an exclamation mark. Rename it."
        raise InputError(Problem("cannot_open", text, about=path))
    return str(whole)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of heights and curves, which do no harm
            yield
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError):
        raise damaged(path, _FORMATS[path.suffix.lower()]) from None


def _layer(path: Path, name: str) -> Layer:
    info = pyogrio.read_info(_address(path), layer=name, force_feature_count=True)
    if info["features"] > MAX_FEATURES:
        text = f"has over the limit of {MAX_FEATURES:,} features in {name}. Export a region of it."
        raise InputError(Problem("too_large", text, about=path.name))

    def read(**options: Any) -> Any:
        return pyogrio.raw.read(_address(path), layer=name, datetime_as_string=True, **options)

    def attributes(fields: Sequence[str], rows: int | None) -> pl.DataFrame:
        if not fields:
            return pl.DataFrame()
        with _reading(path):
            meta, _, _, values = read(columns=[*fields], read_geometry=False, max_features=rows)
        columns = dict(zip(meta["fields"], values, strict=True))
        return pl.DataFrame({field: _column(columns[field]) for field in fields})

    def geometries(rows: int | None = None) -> Any:
        with _reading(path):
            stored = read(columns=[], force_2d=True, max_features=rows)[2]
            return shapely.from_wkb(stored, on_invalid="ignore")

    def vertices() -> Vertices:
        if not kind:
            return Vertices(np.zeros((0, 2)), np.zeros(0, int), np.zeros(0, int), info["features"])
        return _vertices(geometries())

    stated = info["geometry_type"] or ""
    if stated == "Unknown":
        stated = next((one.geom_type for one in geometries(100) if one is not None), "")
    kind = next((kind for word, kind in _GEOMETRIES.items() if word in stated), None)
    fields = (*map(str, info["fields"]),)
    return Layer(name, path, kind, info["crs"], info["features"], fields, attributes, vertices)


def _column(values: Any) -> pl.Series:
    if values.dtype != object:
        return pl.Series(values, nan_to_null=True)
    texts = [one if isinstance(one, str) else None for one in values]
    return pl.Series(texts, dtype=pl.String)


def _vertices(geometries: Any) -> Vertices:
    is_area = shapely.get_dimensions(geometries) == 2
    geometries[is_area] = shapely.centroid(geometries[is_area])
    parts, feature = shapely.get_parts(geometries, return_index=True)
    is_filled = ~shapely.is_empty(parts)
    points, part = shapely.get_coordinates(parts[is_filled], return_index=True)
    return Vertices(points, part, feature[is_filled], len(geometries))
