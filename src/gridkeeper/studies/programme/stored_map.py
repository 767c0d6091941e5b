"""A result folder's map, loaded back from its GeoJSON files."""

import json
from pathlib import Path

from gridkeeper.confinement import permitted
from gridkeeper.model.maps import MAP_FOLDER, MAP_FORMAT, Map, MapLayer
from gridkeeper.readers.gis.geojson import attributes_of, vertices_of


def map_in(folder: Path) -> Map | None:
    """A file that a GIS has saved anew is no longer one of its layers, and is passed over."""
    layers, is_geographic = {}, True
    for path in sorted((folder / MAP_FOLDER).glob("*.geojson")):
        try:
            document = json.loads(permitted(path).read_bytes())
            about, features = dict(document["gridkeeper"]), document["features"]
            if about.pop("format_version") == MAP_FORMAT:
                order, is_geographic = about.pop("order"), about.pop("is_geographic")
                rows = attributes_of(features).with_columns(shape=vertices_of(features).shapes())
                layers[order] = MapLayer(features=rows, **about)
        except (OSError, ValueError, KeyError, TypeError):
            continue
    return Map(tuple(layers[at] for at in sorted(layers)), is_geographic) if layers else None
