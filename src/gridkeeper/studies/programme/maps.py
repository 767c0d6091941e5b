"""The funded work, over the maps of the studies that proposed it."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from gridkeeper.model.maps import Map, MapLayer, map_of
from gridkeeper.model.shapes import middles_of
from gridkeeper.studies.programme.proposals import Proposals

_DETAILS = ("asset", "action", "study", "year", "cost", "net_benefit")


def programme_map(proposals: Sequence[Proposals], funded: pl.DataFrame) -> Map | None:
    mapped = [(one, found) for one in proposals if one.map and (found := one.map())]
    if not mapped:
        return None
    # Drawings have no common origin, so only those of one network can share a map.
    is_geographic = any(found.is_geographic for _, found in mapped)
    first = mapped[0][0]
    mapped = [
        (one, found)
        for one, found in mapped
        if found.is_geographic or (not is_geographic and _of_one_network(one, first))
    ]
    backdrop: list[MapLayer] = []
    work: list[pl.DataFrame] = []
    for number, (one, found) in enumerate(mapped, 1):
        own = [
            layer for layer in found.layers if layer.look in ("plain", "risk") and layer.is_shown
        ]
        is_new = not any(_of_one_network(one, other) for other, _ in mapped[: number - 1])
        backdrop += (
            replace(
                layer,
                name=f"{number}_{layer.name}",
                title=f"{layer.title} ({one.name})",
                is_shown=is_new,
            )
            for layer in own
        )
        chosen = funded.filter(study=one.name).select(_DETAILS)
        work += (_placed(chosen, layer.features) for layer in found.layers if layer.look == "site")
    layers = [MapLayer("funded", "Funded work", pl.concat(work), "work")] if work else []
    return map_of(is_geographic, *backdrop, *layers)


def _of_one_network(one: Proposals, other: Proposals) -> bool:
    same = one.network and other.network and one.network.identity == other.network.identity
    return one is other or bool(same)


def _placed(chosen: pl.DataFrame, sites: pl.DataFrame) -> pl.DataFrame:
    """A site with no action is that of all the work on its asset."""
    sites = sites.select(
        pl.col("asset", "action").cast(pl.String), shape=middles_of(sites["shape"])
    )
    own = sites.drop_nulls("action").unique(["asset", "action"], keep="first")
    shared = sites.filter(pl.col("action").is_null()).unique("asset", keep="first")
    return (
        chosen.join(own, on=["asset", "action"], how="left", maintain_order="left")
        .join(shared["asset", "shape"], on="asset", how="left", maintain_order="left")
        .select(*_DETAILS, shape=pl.coalesce("shape", "shape_right"))
    )
