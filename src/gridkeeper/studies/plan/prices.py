"""What an interruption costs on each feeder and in each of its zones."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, dot, ratio, totals
from gridkeeper.model.assumptions import PUBLISHED, SHARE, Assumption
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.prices import PriceTable
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.plan.energy_rates import as_price_table
from gridkeeper.studies.plan.settings import Prices
from gridkeeper.wording import count, listing

_BY_KVA = ((pl.col("kva") > 0) & (pl.col("customers") > 0)).fill_null(False)


@dataclass(frozen=True)
class InterruptionPrices:
    """A place is a row of `zones`, or after those a whole feeder."""

    table: PriceTable
    zones: pl.DataFrame
    """The feeder table's zones, with `listed`, `energy_rate` and `price_per_customer_minute`."""
    weights: Floats
    """The share of each place's customers in each class."""
    per_minute: Floats
    """The price of a customer-minute at each place, besides any for each customer interrupted."""
    assumptions: list[Assumption]
    warnings: list[Problem]

    @property
    def prices_momentary(self) -> bool:
        return any(one.prices_momentary for one in self.table.classes)

    def of_rows(self, zone_names: list[str]) -> tuple[pl.Expr, pl.Expr]:
        """A log row's place, and whether it names a zone that its feeder does not have."""
        codes = {id_key(name): code for code, name in enumerate(zone_names)}
        no_zone, feeders = len(zone_names), np.arange(self.zones.height, len(self.weights))
        places = np.repeat(feeders[:, None], no_zone + 1, axis=1).astype(np.int32)
        stray = np.zeros(places.shape, bool)
        zoned = self.zones.with_row_index().select("index", "listed", "zone").drop_nulls()
        stray[zoned["listed"].to_numpy(), :no_zone] = True
        for place, feeder, name in zoned.iter_rows():
            if (code := codes.get(id_key(name))) is not None:
                places[feeder, code], stray[feeder, code] = place, False
        zone = pl.col("zone").to_physical().cast(pl.Int64).fill_null(no_zone)
        cell = pl.col("listed").cast(pl.Int64) * (no_zone + 1) + zone
        place, is_stray = (pl.lit(pl.Series(one.ravel())).gather(cell) for one in (places, stray))
        return place, is_stray

    def cost(self, place: Ints, customers: Floats, minutes: Floats) -> tuple[Floats, Floats]:
        """Each outage's cost, and the fleet's cost for each customer of each class, in all.

        Where supply comes back in steps, every customer is taken to wait for the average time.
        """
        money, by_class = minutes * self.per_minute[place], np.zeros(len(self.table.classes))
        for at, one in enumerate(self.table.classes):
            if len(one.durations_min) and self.weights[:, at].any():
                each = customers * one.cost_each(ratio(minutes, customers))
                money, by_class[at] = money + each * self.weights[place, at], each.sum()
        return money, by_class

    def by_feeder(self, by_class: Floats, per_minute: float = 1.0) -> Floats:
        """Each feeder's usual price, from each class's cost for customers over some measure."""
        whole = slice(self.zones.height, None)
        return per_minute * self.per_minute[whole] + dot(self.weights[whole], by_class)


def interruption_prices(feeders: FeederTable, own: Prices, assumed: Assumed) -> InterruptionPrices:
    homes = feeders.feeders.select("feeder", "region").with_row_index("listed")
    zones = feeders.zones.join(homes, on="feeder", maintain_order="left")
    zones = zones.with_columns(by_kva=_BY_KVA)
    table, assumptions = assumed.shown_prices(), list[Assumption]()
    if table:
        weights, unclassed, warnings = _weights(zones, feeders.classes, table)
        warnings += _unused(own, table, zones)
    else:
        table, assumptions, warnings = as_price_table(zones, own, assumed)
        weights, unclassed, _ = _weights(zones, feeders.classes.clear(), table)
    weights = table.in_regions(weights, zones["region"].to_list())

    per_kwh = dot(weights, table.average_kw * [one.per_kwh for one in table.classes])
    load = pl.col("kva") * own.power_factor * own.utilisation / pl.col("customers")
    kw_each = zones.select(pl.when("by_kva").then(load)).to_series().to_numpy()
    per_minute = table.per_minute(weights, kw_each)
    size = zones["customers"].fill_null(0).to_numpy() + 1e-9  # so that zones with none tie
    if not assumptions:
        an_hour = float(np.average(table.cost_of_an_hour(weights, kw_each), weights=size))
        assumptions = _assumptions(table, an_hour, zones, unclassed, assumed)
    by_kva = (per_kwh > 0) & ~np.isnan(kw_each)
    if by_kva.any():
        assumptions += [
            assumed.setting("prices.power_factor", "Power factor", SHARE, "benefit"),
            assumed.setting("prices.utilisation", "Average load ÷ kVA", SHARE, "benefit"),
        ]
    rate = np.where(by_kva, ratio(per_kwh, dot(weights, table.average_kw)), np.nan)
    zones = zones.with_columns(
        energy_rate=pl.Series(rate).fill_nan(None), price_per_customer_minute=per_minute
    )

    listed = zones["listed"].to_numpy()
    share = size / totals(listed, size, 0)[listed]
    mixes = np.column_stack([totals(listed, share * one, 0) for one in weights.T])
    return InterruptionPrices(
        table,
        zones,
        np.vstack([weights, mixes]),
        np.append(per_minute, totals(listed, share * per_minute, 0)),
        assumptions,
        warnings,
    )


def _weights(
    zones: pl.DataFrame, classes: pl.DataFrame, table: PriceTable
) -> tuple[Floats, Floats, list[Problem]]:
    """Each zone's share of customers in each class, and the share that takes the table's mix."""
    width = len(table.classes)
    counts = np.zeros((zones.height, width + 1))

    def index(names: pl.Series, find: dict[str, int | None]) -> Ints:
        known = {name: at for name, at in find.items() if at is not None}
        return names.replace_strict(known, default=width, return_dtype=pl.Int64).to_numpy()

    places = zones.select("feeder", "zone").with_row_index("place")
    given = classes.join(places, on=["feeder", "zone"], nulls_equal=True, maintain_order="left")
    nearest = {name: table.nearest(name) for name in given["customer_class"].unique().sort()}
    cells = given["place"].to_numpy(), index(given["customer_class"], nearest)
    np.add.at(counts, cells, given["customers"].to_numpy())
    by_zone = index(zones["zone"], {name: table.named(name) for name in zones["zone"].drop_nulls()})
    bare = np.flatnonzero(counts.sum(axis=1) == 0)
    counts[bare, by_zone[bare]] = 1

    shares, warnings = counts / counts.sum(axis=1, keepdims=True), []
    if strangers := [name for name, at in nearest.items() if at is None]:
        text = (
            f"The table of prices has no class like {listing(strangers)}, so those customers take "
            "its average."
        )
        warnings.append(
            Problem("unknown_name", text, "Add it to {price_table}.", value=strangers[0])
        )
    return shares[:, :-1] + np.outer(shares[:, -1], table.mix), shares[:, -1], warnings


def _assumptions(
    table: PriceTable, an_hour: float, zones: pl.DataFrame, unclassed: Floats, assumed: Assumed
) -> list[Assumption]:
    uses_kw = any(one.per_kwh for one in table.classes) and not zones["by_kva"].all()
    if not assumed.prices:
        return [*assumed.lost_load(), *assumed.of_customers(table, False, uses_kw)]
    if unclassed.any():
        bare = zones.filter(unclassed > 0)["feeder"].unique(maintain_order=True)
        assumed.require_mix(
            f"With no classes for {count(len(bare), 'feeder')}, such as {listing(bare[:1])}, the "
            "plan"
        )
    return [*assumed.of_table(an_hour, bool(unclassed.any()), uses_kw)]


def _unused(own: Prices, table: PriceTable, zones: pl.DataFrame) -> list[Problem]:
    cautions = []
    if own.changed().keys() - {"power_factor", "utilisation"}:
        text = "The prices under [prices] are not used, since other prices were given."
        cautions.append(Problem("unused_settings", text, setting="prices"))
    regions = {id_key(region) for region in zones["region"].drop_nulls().unique()}
    named = dict.fromkeys(
        one.region for one in table.classes if one.region and table.basis != PUBLISHED
    )
    if strangers := [name for name in named if id_key(name) not in regions]:
        text = f"Prices are given for {listing(strangers)}, not regions of the feeder table."
        cautions.append(Problem("unknown_name", text, setting="price_table", value=strangers[0]))
    return cautions
