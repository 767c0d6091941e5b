"""A layer as a sheet, so that its attributes get roles just as a table's columns do."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from gridkeeper.arrays import totals
from gridkeeper.model.shapes import SHAPE
from gridkeeper.readers.gis.coordinates import lengths_km, located
from gridkeeper.readers.gis.layer import Layer
from gridkeeper.readers.table.frames import simplified
from gridkeeper.readers.table.sheet import HEAD_ROWS, Sheet, head_of


def layer_sheet(layer: Layer) -> Sheet:
    def cells(fields: Sequence[str], rows: int | None) -> pl.DataFrame:
        read = layer.attributes(fields, rows)
        plain = read.select(simplified(pl.nth(at), kind) for at, kind in enumerate(read.dtypes))
        # A database pads an empty text with a space.
        return plain.with_columns(pl.col(pl.String).str.strip_chars().replace("", None))

    def scan(positions: Sequence[int], _: int) -> pl.LazyFrame:
        if not layer.fields:
            return pl.LazyFrame({"0": np.arange(layer.size)})
        read = cells([layer.fields[at] for at in positions], None)
        return pl.LazyFrame(dict(zip(map(str, positions), read, strict=True)))

    def shapes() -> pl.DataFrame:
        found = located(layer)
        if found is None:
            return pl.DataFrame(schema={"shape": SHAPE, "true_km": pl.Float64}).clear(layer.size)
        km = totals(found.feature, lengths_km(found), layer.size)
        return pl.DataFrame({"shape": found.shapes(), "true_km": km})

    head = [[*layer.fields] or ["feature"], *head_of(cells(layer.fields, HEAD_ROWS))]
    return Sheet(
        head,
        scan,
        name=layer.name,
        notes=layer.notes,
        is_plain=True,
        known_columns=layer.known_columns,
        geometry=layer.geometry,
        shapes=shapes if layer.geometry else None,
    )
