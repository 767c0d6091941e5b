"""Coordinate systems: everything is brought to longitude and latitude, and measured there."""

import re
from typing import Any

import numpy as np

from gridkeeper.arrays import Floats, totals
from gridkeeper.errors import InputError
from gridkeeper.model.shapes import Vertices, could_be_degrees
from gridkeeper.problems import Problem
from gridkeeper.readers.gis.layer import Layer, require_gis_extra
from gridkeeper.wording import quote

DEGREES = "EPSG:4326"
_UNDEFINED = re.compile(r"^(LOCAL_CS|ENGCRS)|Undefined (geographic|Cartesian) SRS")


def epsg_code(text: str) -> str | None:
    """From a name such as urn:ogc:def:crs:EPSG::4326. No other name is looked up."""
    if re.search(r"(?i)CRS:?84$", text):
        return DEGREES
    code = re.search(r"(?i)(?:^|(EPSG|ESRI)\W+(?:[\d.]*[:/])?)(\d+)$", text.strip())
    return f"{(code[1] or 'EPSG').upper()}:{code[2]}" if code else None


def in_degrees(points: Floats, crs: str, where: object) -> Floats:
    """`crs` is a code, or the WKT that a file holds."""
    if (code := epsg_code(crs)) != DEGREES:
        require_gis_extra(where, "has a projected coordinate system")
        import pyproj

        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        try:
            own = pyproj.CRS(code) if code else pyproj.CRS.from_wkt(crs)
            convert = pyproj.Transformer.from_crs(own, DEGREES, always_xy=True)
        except pyproj.exceptions.ProjError:
            text = f"its coordinate system {quote(crs[:60])} is not known."
            remedy = "Give its code, as in {crs:EPSG:2263}."
            raise InputError(Problem("unknown_crs", text, remedy, at=where)) from None
        converted = np.column_stack(convert.transform(*_axes(points)))
    else:
        converted = points
    if not (np.abs(converted[np.isfinite(points).all(axis=1)]) <= (180, 90)).all():
        text = f"has coordinates that lie outside its coordinate system, {quote(crs[:60])}."
        remedy = "Correct them, or give the right system with {crs:CODE}."
        raise InputError(Problem("unknown_crs", text, remedy, about=where))
    return np.where(np.isfinite(converted), converted, np.nan)


def located(layer: Layer, crs: str | None = None) -> Vertices | None:
    """A layer's shapes in degrees, or None if its system is unknown. `crs` is the user's word."""
    vertices = sound_parts(layer.vertices)
    stated = layer.crs if layer.crs and not _UNDEFINED.search(layer.crs) else None
    if could_be_degrees(vertices.points):
        stated = stated or crs or DEGREES
    elif not stated or epsg_code(stated) == DEGREES:  # the default of some programs
        stated = crs
    if not len(vertices.points):
        return vertices
    return vertices.at(in_degrees(vertices.points, stated, layer.name)) if stated else None


def sound_parts(vertices: Vertices) -> Vertices:
    """Without the parts that have a vertex of NaN, or of the 10³⁸ that means none."""
    is_void = ~(np.abs(vertices.points).max(axis=1) < 1e12)
    return vertices.only(totals(vertices.part, is_void, len(vertices.feature)) == 0)


def lengths_km(lines: Vertices) -> Floats:
    """Each part's length along the ellipsoid, which no projection distorts."""
    import pyproj

    step = lines.steps
    ends = (*_axes(lines.points[step]), *_axes(lines.points[step + 1]))
    metres = np.asarray(pyproj.Geod(ellps="WGS84").inv(*ends)[2])
    return totals(lines.part[step], metres, len(lines.feature)) / 1000


class Plane:
    """Metres east and north of a network's middle, for finding what is near what.

    With no `degrees`, the network's coordinates are unknown, and are taken as metres.
    """

    def __init__(self, degrees: Floats | None) -> None:
        import pyproj

        self._project = None
        if degrees is not None:
            east, north = np.median(degrees, axis=0) if len(degrees) else (0, 0)
            self._project = pyproj.Proj(proj="sterea", lon_0=east, lat_0=north, ellps="WGS84")

    def metres(self, degrees: Floats) -> Floats:
        return self._converted(degrees, inverse=False)

    def degrees(self, metres: Floats) -> Floats:
        return self._converted(metres, inverse=True)

    def _converted(self, points: Floats, inverse: bool) -> Floats:
        if not (self._project and len(points)):
            return points
        found = np.column_stack(self._project(*_axes(points), inverse=inverse))
        return np.where(np.isfinite(found), found, np.nan)

    def lengths_km(self, lines: Vertices) -> Floats:
        return lengths_km(lines) if self._project else np.zeros(len(lines.feature))


def _axes(points: Floats) -> tuple[Any, Any]:
    """pyproj takes an array of one value for a number, which NumPy warns of."""
    x, y = points.T
    return (x.tolist(), y.tolist()) if len(x) == 1 else (x, y)
