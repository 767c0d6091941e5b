"""The section [prices] of a study file, as a table of prices with a class for each zone.

A customer-minute then costs kVA × power factor × utilisation ÷ customers × energy rate ÷ 60, which
is equation (4) of Teera-achariyakul and Rerkpreedapong (2022).
"""

from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import STAND_IN, Assumption
from gridkeeper.model.prices import PriceTable, price_rows
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.plan.settings import Prices
from gridkeeper.studies.plan.thai_rates import OTHER_ZONE, THAI, THAI_RATES
from gridkeeper.wording import count, listing, quote


def as_price_table(
    zones: pl.DataFrame, prices: Prices, assumed: Assumed
) -> tuple[PriceTable, list[Assumption], list[Problem]]:
    """`zones` has each one's `feeder`, `region` and `zone`, and whether it is priced `by_kva`."""
    currency, by_kva = assumed.settings.currency, zones.filter("by_kva")
    places = sorted({*by_kva["region", "zone"].rows()}, key=repr)
    rates = {place: _energy_rate(prices, *place) for place in places}
    flat = zones.filter(~pl.col("by_kva"))

    assumptions = []
    if flat.height:
        unit = f"{currency} a customer-minute"
        key = "prices.per_customer_minute"
        assumptions.append(
            assumed.setting(key, "Price of a customer-minute", unit, "benefit", source=THAI)
        )
    if rates:
        used = [rate for rate, _ in rates.values()]
        of_rates = assumed.setting(
            "prices.energy_rates", "Energy rates", None, "benefit", source=THAI
        )
        if of_rates.basis == STAND_IN and {*used}.isdisjoint(THAI_RATES.values()):
            of_rates = assumed.setting(
                "prices.energy_rates_by_region", "Energy rates", None, "benefit"
            )
        assumptions.append(of_rates)

    rows = _rows(prices, {zone for (_, zone) in rates if zone}, bool(rates), bool(flat.height))
    columns = {"prices.per_customer_minute": "average_kw" if rates else "per_customer_minute"}
    marked = frozenset(
        columns.get(one.setting or "", "per_kwh") for one in assumptions if one.basis == STAND_IN
    )
    table = PriceTable(rows, currency, assumed.price_year, "", placeholders=marked)
    unlisted = sorted({zone for (_, zone), (_, own) in rates.items() if zone and not own})
    warnings = _cautions(prices, zones, unlisted, flat)
    return replace(table, source=THAI if marked else ""), assumptions, warnings


def _rows(prices: Prices, zones: set[str], by_kva: bool, some_flat: bool) -> pl.DataFrame:
    if not by_kva:
        everyone = {"customer_class": "all customers"}
        return price_rows([everyone | {"per_customer_minute": prices.per_customer_minute}])

    def row(zone: str, region: str | None, rate: float) -> dict[str, object]:
        # With no kVA, a customer has the load at which this rate gives the price of a minute.
        load = 60 * prices.per_customer_minute / rate if some_flat and rate else None
        share = float(zone == OTHER_ZONE) if region is None else None
        names = {"customer_class": zone, "region": region}
        return names | {"per_kwh": rate, "average_kw": load, "share": share}

    general = _by_key(prices.energy_rates)
    fallback = general.get(OTHER_ZONE, 60 * prices.per_customer_minute)
    named = {*map(id_key, zones), OTHER_ZONE}
    rows = [row(zone, None, general.get(zone, fallback)) for zone in sorted(named)]
    for region, own in prices.energy_rates_by_region.items():
        merged = general | _by_key(own)
        for zone in sorted(named):
            if (rate := merged.get(zone, merged.get(OTHER_ZONE, fallback))) != general.get(
                zone, fallback
            ):
                rows.append(row(zone, region, rate))
    return price_rows(rows)


def _by_key(rates: dict[str, float]) -> dict[str, float]:
    return {id_key(name): rate for name, rate in rates.items()}


def _energy_rate(prices: Prices, region: str | None, zone: str | None) -> tuple[float, bool]:
    """The rate, and whether it is the zone's own."""
    by_region = {id_key(name): rates for name, rates in prices.energy_rates_by_region.items()}
    rates = _by_key(prices.energy_rates) | _by_key(by_region.get(id_key(region or ""), {}))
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


def _cautions(
    prices: Prices, zones: pl.DataFrame, unlisted: list[str], flat: pl.DataFrame
) -> list[Problem]:
    cautions = []
    if unlisted:
        text = (
            f"No energy rate is set for the zones {listing(unlisted)}, so they take the rate of "
            f"{quote(OTHER_ZONE)}. Add them under [prices.energy_rates]."
        )
        cautions.append(Problem("missing_energy_rate", text, setting="prices", value=unlisted[0]))
    regions = {id_key(region) for region in zones["region"].drop_nulls().unique()}
    if strangers := [name for name in prices.energy_rates_by_region if id_key(name) not in regions]:
        text = f"Energy rates are set for {listing(strangers)}, not regions of the feeder table."
        cautions.append(Problem("unknown_name", text, setting="prices", value=strangers[0]))
    if zones["kva"].count() and flat.height:
        feeders = count(flat["feeder"].n_unique(), "feeder")
        text = f"Priced per customer-minute, for lack of kVA or customers: {feeders}."
        cautions.append(Problem("priced_without_kva", text))
    return cautions
