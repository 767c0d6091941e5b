"""What a customer-minute costs on each feeder and in each zone.

Price = kVA × power factor × utilisation ÷ customers × energy rate ÷ 60, which is equation (4) of
Teera-achariyakul and Rerkpreedapong (2022).
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.model.currency import is_dollars
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.text import id_key
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.plan.settings import THAI_TASKS, PlanSettings, Prices
from gridkeeper.studies.plan.thai_rates import OTHER_ZONE, THAI_RATES
from gridkeeper.wording import count, listing, quote


@dataclass(frozen=True)
class InterruptionPrices:
    zones: pl.DataFrame
    """The feeder table's zones, with `listed`, `energy_rate` and `price_per_customer_minute`."""
    by_feeder: Floats
    """The price of a customer-minute, averaged over each feeder's customers."""
    warnings: tuple[Problem, ...]

    def of_rows(self, zone_names: list[str]) -> tuple[pl.Expr, pl.Expr]:
        """A log row's price, and whether it names a zone that its feeder does not have."""
        codes = {id_key(name): code for code, name in enumerate(zone_names)}
        no_zone = len(zone_names)
        prices = np.repeat(self.by_feeder[:, None], no_zone + 1, axis=1)
        stray = np.zeros(prices.shape, bool)
        zoned = self.zones.select("listed", "zone", _PRICE).drop_nulls()
        stray[zoned["listed"].to_numpy(), :no_zone] = True
        for feeder, name, price in zoned.iter_rows():
            if (code := codes.get(id_key(name))) is not None:
                prices[feeder, code], stray[feeder, code] = price, False
        zone = pl.col("zone").to_physical().cast(pl.Int64).fill_null(no_zone)
        cell = pl.col("listed").cast(pl.Int64) * (no_zone + 1) + zone
        return pl.lit(pl.Series(prices.ravel())).gather(cell), pl.lit(
            pl.Series(stray.ravel())
        ).gather(cell)


_PRICE = pl.col("price_per_customer_minute")
_BY_KVA = ((pl.col("kva") > 0) & (pl.col("customers") > 0)).fill_null(False)


def interruption_prices(table: FeederTable, settings: PlanSettings) -> InterruptionPrices:
    prices = settings.prices
    homes = table.feeders.select("feeder", "region").with_row_index("listed")
    zones = table.zones.join(homes, on="feeder", maintain_order="left").with_columns(by_kva=_BY_KVA)
    places = zones.select("region", "zone", "by_kva").rows()
    rates = {
        place: _energy_rate(prices, *place[:2]) if place[2] else (None, True)
        for place in set(places)
    }
    load_kw = pl.col("kva") * prices.power_factor * prices.utilisation / pl.col("customers")
    zones = zones.with_columns(
        energy_rate=pl.Series([rates[place][0] for place in places], dtype=pl.Float64)
    )
    zones = zones.with_columns(
        price_per_customer_minute=(load_kw * pl.col("energy_rate") / 60).fill_null(
            prices.per_customer_minute
        )
    )
    weight = pl.col("customers").fill_null(0) + 1e-9  # so that zones with no customers tie
    by_feeder = zones.group_by("listed").agg((_PRICE * weight).sum() / weight.sum()).sort("listed")

    warnings = _placeholders(zones, settings)
    if unlisted := sorted({zone for (_, zone, _), (_, own) in rates.items() if zone and not own}):
        warnings.append(
            Problem(
                "missing_energy_rate",
                f"No energy rate is set for the zones {listing(unlisted)}, so they take the rate "
                f"of {quote(OTHER_ZONE)}. Add them under [prices.energy_rates].",
                setting="prices",
                value=unlisted[0],
            )
        )
    regions = {id_key(region) for region in table.feeders["region"].drop_nulls()}
    if strangers := [name for name in prices.energy_rates_by_region if id_key(name) not in regions]:
        warnings.append(
            Problem(
                "unknown_name",
                f"Energy rates are set for {listing(strangers)}, not regions of the feeder table.",
                setting="prices",
                value=strangers[0],
            )
        )
    if zones["kva"].count() and (flat := zones.filter(~pl.col("by_kva"))["feeder"].n_unique()):
        warnings.append(
            Problem(
                "priced_without_kva",
                "Priced per customer-minute, for lack of kVA or customers: "
                f"{count(flat, 'feeder')}.",
            )
        )
    return InterruptionPrices(
        zones, by_feeder["price_per_customer_minute"].to_numpy(), tuple(warnings)
    )


def _energy_rate(prices: Prices, region: str | None, zone: str | None) -> tuple[float, bool]:
    """The rate, and whether it is the zone's own."""
    by_region = {id_key(name): rates for name, rates in prices.energy_rates_by_region.items()}
    layers = (prices.energy_rates, by_region.get(id_key(region or ""), {}))
    rates = {id_key(name): rate for layer in layers for name, rate in layer.items()}
    if zone and id_key(zone) in rates:
        return rates[id_key(zone)], True
    if OTHER_ZONE not in rates:
        which = f"the zone {quote(zone)}" if zone else "feeders that have no zone"
        raise InputError(
            Problem(
                "missing_energy_rate",
                f"No energy rate is set for {which}. Add it under [prices.energy_rates] in the "
                f"study file, or add {OTHER_ZONE} = … to cover every zone not listed.",
                setting="prices",
                value=zone,
            )
        )
    return rates[OTHER_ZONE], False


def _placeholders(zones: pl.DataFrame, settings: PlanSettings) -> list[Problem]:
    """Name the built-in values that this plan really uses."""
    prices, built_in = settings.prices, Prices()
    in_dollars = []
    if any(task in THAI_TASKS for task in settings.tasks):
        in_dollars.append("task costs and effectiveness ([[tasks]])")
    if not zones["by_kva"].all() and prices.per_customer_minute == built_in.per_customer_minute:
        in_dollars.append(f"{prices.per_customer_minute} USD a customer-minute ([prices])")
    if (
        prices.energy_rates == THAI_RATES
        and zones["energy_rate"].is_in([*THAI_RATES.values()]).any()
    ):
        in_dollars.append("energy rates ([prices.energy_rates])")
    if in_dollars and not is_dollars(settings.currency):
        raise InputError(
            Problem(
                "price_in_other_currency",
                f"The currency is {quote(settings.currency)}, but these are still the built-in "
                f"values in US dollars: {'; '.join(in_dollars)}.",
                "Give your own tasks and {prices}.",
                value=settings.currency,
            )
        )
    factors = [
        f"{name.replace('_', ' ')} {getattr(prices, name)} ([prices])"
        for name in ("power_factor", "utilisation")
        if zones["by_kva"].any() and getattr(prices, name) == getattr(built_in, name)
    ]
    if not in_dollars + factors:
        return []
    return [
        Problem(
            PLACEHOLDER,
            f"Placeholder values are in use: {'; '.join(in_dollars + factors)}. The prices come "
            "from a study of Thailand's grid, in dollars.",
            "Before you spend, give your own tasks and {prices}.",
        )
    ]
