"""A result's map: as data for the report's own drawing, and as GeoJSON files for a GIS."""

import base64
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gridkeeper.model.maps import MAP_FORMAT, Map, MapLayer
from gridkeeper.model.shapes import KM_A_DEGREE, Vertices
from gridkeeper.reports.charts import HEAT, LogScale
from gridkeeper.reports.page import Page

MAX_FEATURES = 200_000
"""Of each layer in the report, the riskiest first. The files have them all."""
_DIGITS, _DEGREE_DECIMALS = 5, 7
_ON_NO_EARTH = 'LOCAL_CS["Coordinates of a drawing",UNIT["unknown",1]]'
_ROWS_AT_ONCE = 50_000


def map_data(whole: Map, page: Page) -> dict[str, Any]:
    layers = [layer for layer in whole.layers if layer.look != "site"]
    shown = [_most_telling(layer) for layer in layers]
    drawn = [Vertices.of(features["shape"]) for features in shown]
    origin = np.median(np.concatenate([one.points for one in drawn]), axis=0)
    # Within one utility, km east and north of its middle keep shapes true enough to look at.
    scale = KM_A_DEGREE * np.array([np.cos(np.radians(origin[1])), 1]) if whole.is_geographic else 1
    return {
        "inKm": whole.is_geographic,
        "colours": HEAT,
        "layers": [
            _layer_data(layer, features, one.at((one.points - origin) * scale), page)
            for layer, features, one in zip(layers, shown, drawn, strict=True)
        ],
    }


def _most_telling(layer: MapLayer) -> pl.DataFrame:
    features = layer.features
    if layer.value and features.height > MAX_FEATURES:
        features = features.sort(layer.value, descending=True, nulls_last=True, maintain_order=True)
    return features.head(MAX_FEATURES)


def _layer_data(
    layer: MapLayer, features: pl.DataFrame, drawn: Vertices, page: Page
) -> dict[str, Any]:
    details = features.drop("shape").with_columns(
        pl.col(pl.Float64).fill_nan(None).round_sig_figs(_DIGITS),
        pl.col(pl.Date, pl.Datetime).dt.to_string("%F"),
    )
    data = {
        "title": layer.title,
        "look": layer.look,
        "shown": layer.is_shown,
        "beyond": layer.features.height - features.height,
        "points": _packed(drawn.points, "<f4"),
        "starts": _packed(drawn.starts, "<u4"),
        "owners": _packed(drawn.feature, "<u4"),
        "columns": [
            {"name": one.name, **asdict(page.style_of(one)), "values": one.to_list()}
            for one in details
            if one.count()
        ],
    }
    if layer.value:
        values = features[layer.value].fill_null(0).to_numpy()
        scale = LogScale.of(values)
        heat = np.minimum(scale.share(values) * len(HEAT), len(HEAT) - 1)
        ends = [float(scale.low), float(scale.high)]
        data |= {"heat": _packed(heat, "u1"), "value": layer.value, "range": ends}
    return data


def _packed(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def write_geojson(whole: Map, folder: Path) -> None:
    folder.mkdir()
    for order, layer in enumerate(whole.layers):
        about = {name: value for name, value in vars(layer).items() if name != "features"}
        own = {"format_version": MAP_FORMAT, "order": order, "is_geographic": whole.is_geographic}
        head: dict[str, Any] = {"type": "FeatureCollection", "gridkeeper": own | about}
        if not whole.is_geographic:
            head["crs"] = {"type": "name", "properties": {"name": _ON_NO_EARTH}}
        with (folder / f"{layer.name}.geojson").open("w", encoding="utf-8", newline="\n") as file:
            file.write(json.dumps(head)[:-1] + ', "features": [\n')
            for at, rows in enumerate(layer.features.iter_slices(_ROWS_AT_ONCE)):
                file.write(",\n" * bool(at) + ",\n".join(_features(rows)))
            file.write("\n]}\n")


def _features(rows: pl.DataFrame) -> pl.Series:
    drawn = Vertices.of(rows["shape"])
    drawn = drawn.at(drawn.points.round(_DEGREE_DECIMALS))
    is_line = np.diff(drawn.starts) > 1
    shapes = pl.DataFrame({"lines": drawn.only(is_line).shapes(), "points": drawn.shapes()})

    def geometry(kind: str, coordinates: pl.Expr) -> pl.Expr:
        return pl.struct(type=pl.lit(kind), coordinates=coordinates).struct.json_encode()

    lines, point = pl.col("lines"), pl.col("points").list.first().list.first()
    geometries = shapes.select(
        pl.when(lines.is_null())
        .then(geometry("Point", point))
        .otherwise(geometry("MultiLineString", lines))
    )
    details = rows.drop("shape").with_columns(pl.col(pl.Float64).round_sig_figs(10))
    properties = details.select(pl.struct(pl.all()).struct.json_encode())
    form = ('{"type":"Feature","properties":', ',"geometry":', "}")
    return form[0] + properties.to_series() + form[1] + geometries.to_series() + form[2]
