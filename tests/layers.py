"""A small utility as GIS layers, drawn in metres, whose indices can be worked out by hand.

source ─ A1 ─┬─ A2 ─ T1 ─ A3 ─╳─ B1 ─ source
             │fuse                 └ T3 at its east end
             L1 ─ T2
"""

import json

import numpy as np
import pyogrio
import pyproj
import shapely

HOME = pyproj.CRS("+proj=aeqd +lat_0=40.7 +lon_0=-74 +ellps=WGS84")
LINE, UNIT = 0.065, 0.015
SAIFI = (100 * (3 * LINE + UNIT) + 50 * (3.5 * LINE + UNIT) + 30 * (LINE + UNIT)) / 180
_HOURS = (
    100 * (3 * LINE * 5 + UNIT * 15)
    + 50 * (3.5 * LINE * 5 + UNIT * 15)
    + 30 * (LINE * 5 + UNIT * 15)
)
SAIDI_MIN = 60 * _HOURS / 180


def line(name, *points, feeder="A", **more):
    return shapely.LineString(points), {"id": name, "feeder": feeder, **more}


def point(name, x, y, **more):
    return shapely.Point(x, y), {"id": name, **more}


def utility():
    return {
        "lines": [
            line("A1", (0, 0), (1000, 0)),
            line("A2", (2000, 0), (1000, 0)),
            line("A3", (2000, 0), (3000, 0)),
            line("L1", (1000, 0), (1000, -500)),
            line("B1", (4000, 0), (3000, 0), feeder="B"),
        ],
        "switches": [
            point("F1", 1000, 0, type="fuse", state="closed"),
            point("tie", 3000, 0, type="switch", state="open"),
        ],
        "transformers": [
            point("T1", 2000, 3, customers=100, peak_kw=1000),
            point("T2", 1000, -500, customers=50, peak_kw=500),
            point("T3", 3000.6, 1, customers=30, peak_kw=300, feeder="B"),
        ],
        "substations": [point("west", -20, 0), point("east", 4010, 10)],
    }


def saved(layers, path, crs="EPSG:4326", driver=None):
    """A path with no suffix becomes a folder, with a shapefile or a GeoJSON file for each layer."""
    convert = pyproj.Transformer.from_crs(HOME, crs, always_xy=True).transform
    if not path.suffix:
        path.mkdir()
    for name, features in layers.items():
        shapes = shapely.transform([shape for shape, _ in features], convert, interleaved=False)
        fields = [*dict.fromkeys(key for _, row in features for key in row)]
        if driver == "GeoJSON":
            rows = [
                {
                    "type": "Feature",
                    "geometry": shape and shape.__geo_interface__,
                    "properties": row,
                }
                for shape, (_, row) in zip(shapes, features, strict=True)
            ]
            text = json.dumps({"type": "FeatureCollection", "features": rows})
            (path / f"{name}.geojson").write_text(text)
            continue
        texts = [
            [None if key not in row else str(row[key]) for _, row in features] for key in fields
        ]
        kind = next((shape.geom_type for shape in shapes if shape), None)
        pyogrio.raw.write(
            path if path.suffix else path / f"{name}.shp",
            shapely.to_wkb(shapes) if kind else None,
            [np.array(one, object) for one in texts],
            fields,
            layer=name,
            geometry_type="MultiLineString" if kind == "LineString" else kind,
            promote_to_multi=kind == "LineString",
            crs=crs if kind else None,
            driver=driver,
        )
    return path
