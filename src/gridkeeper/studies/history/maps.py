"""The map of a log's outages, and of its feeders if their lines are known."""

import polars as pl

from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.maps import Map, MapLayer, map_of
from gridkeeper.studies.common.outages.maps import outages_layer


def history_map(
    rows: pl.DataFrame, table: FeederTable | None, by_feeder: pl.DataFrame
) -> Map | None:
    if not table:
        return map_of(True, outages_layer(rows))
    details = by_feeder.select("feeder", "customer_minutes", "saidi_min", "saifi")
    feeders = details.join(table._shapes, on="feeder", maintain_order="left")
    lines = MapLayer("feeders", "Feeders", feeders, "risk", "customer_minutes")
    return map_of(True, lines, outages_layer(rows))
