"""GeoJSON (RFC 7946). GDAL does not read it here, since GDAL would fetch a linked `crs`."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.model.shapes import Vertices
from gridkeeper.readers.gis.layer import Geometry, Layer, damaged
from gridkeeper.readers.table.encoding import decode_leniently

_KINDS: dict[str, Geometry] = {"Point": "point", "LineString": "line", "Polygon": "area"}
Feature = dict[str, Any]


def geojson_layers(data: bytes, path: Path) -> list[Layer]:
    """A file gives a layer for each kind of shape, and for each value of an attribute `layer`."""
    try:
        document = json.loads(decode_leniently(data, path.name, None))
        groups: dict[tuple[str, Geometry | None], list[Feature]] = {}
        for feature in document["features"]:
            own = feature.get("properties") or {}
            name = str(own.get("layer") or own.get("Layer") or path.stem)
            groups.setdefault((name, _kind(feature.get("geometry"))), []).append(feature)
        for name, _ in [key for key in groups if not key[1]]:  # some features have no shape
            if drawn := [key for key in groups if key[0] == name and key[1]]:
                groups[max(drawn, key=lambda key: len(groups[key]))] += groups.pop((name, None))
        uses = Counter(name for name, _ in groups)
        crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
        return [
            _layer(f"{name} {kind}s" if uses[name] > 1 else name, path, crs, kind, some)
            for (name, kind), some in groups.items()
        ]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise damaged(path, "GeoJSON file") from None


def _kind(geometry: dict[str, Any] | None) -> Geometry | None:
    return _KINDS.get(geometry["type"].removeprefix("Multi")) if geometry else None


def _layer(
    name: str, path: Path, crs: object, kind: Geometry | None, features: list[Feature]
) -> Layer:
    table, vertices = attributes_of(features), vertices_of(features)

    def attributes(fields: Sequence[str], rows: int | None) -> pl.DataFrame:
        return table[:rows].select(table[:rows][field] for field in fields)

    stated = crs if isinstance(crs, str) else None
    return Layer(
        name, path, kind, stated, len(features), (*table.columns,), attributes, lambda: vertices
    )


def attributes_of(features: list[Feature]) -> pl.DataFrame:
    rows = [feature.get("properties") or {} for feature in features]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    if "id" not in map(str.lower, names) and features and "id" in features[0]:
        columns["id"] = [feature.get("id") for feature in features]
    return pl.DataFrame({name: _column(values) for name, values in columns.items()})


def _column(values: list[Any]) -> pl.Series:
    types = {*map(type, values)} - {type(None)}
    if float in types and types <= {int, float}:
        return pl.Series(values, dtype=pl.Float64, strict=False)
    if types == {bool}:
        return pl.Series(values)
    return pl.Series([None if one is None else str(one) for one in values], dtype=pl.String)


def vertices_of(features: list[Feature]) -> Vertices:
    points, sizes, owners = list[Any](), [], []
    for at, feature in enumerate(features):
        for part in filter(None, _parts(feature.get("geometry"))):
            points += (vertex[:2] for vertex in part)
            sizes.append(len(part))
            owners.append(at)
    xy = np.array(points, float).reshape(sum(sizes), 2)
    return Vertices(
        xy, np.repeat(np.arange(len(sizes)), sizes), np.array(owners, int), len(features)
    )


def _parts(geometry: dict[str, Any] | None) -> Iterator[list[Any]]:
    if not (geometry and (kind := _kind(geometry)) and geometry["coordinates"]):
        return
    is_multiple = geometry["type"].startswith("Multi")
    for one in geometry["coordinates"] if is_multiple else [geometry["coordinates"]]:
        if kind == "area":
            yield [np.mean(one[0][1:], axis=0).tolist()]
        else:
            yield one if kind == "line" else [one]
