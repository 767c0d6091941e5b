"""What an outage costs the customers of a radial network."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, ratio
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.fmea import DamageFunction
from gridkeeper.model.assumptions import YOURS, Assumption
from gridkeeper.model.labels import id_keys
from gridkeeper.model.outage_log import MOMENTARY_MIN
from gridkeeper.model.prices import CustomerClass, PriceTable, kind_of
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.problems import MISREAD, Problem
from gridkeeper.studies.common.economics.assumed import Assumed, warn_of_table
from gridkeeper.wording import count, listing

_AN_INSTANT_MIN = 1e-6
_MOST_KW_EACH, _FAR_BELOW = 20, 20
"""A network of such large customers, priced so far below the value of lost load, is miscounted."""


@dataclass(frozen=True)
class Pricing:
    damages: list[DamageFunction]
    assumptions: list[Assumption]
    warnings: list[Problem] = field(default_factory=list)


def pricing_of(network: RadialNetwork, assumed: Assumed) -> Pricing:
    """By the table of prices, or else by the damage costs and the price of lost load."""
    if assumed.prices:
        return _by_class(network, assumed.prices, assumed)
    damages = damages_of(network, assumed.interruption_price)
    unpriced, rests_on = _unpriced(network), []
    if damages and not unpriced.all():
        source = "the damage costs of each sector"
        rests_on.append(
            Assumption("Cost of interruptions", None, None, YOURS, source, "damage", "benefit")
        )
    if damages and unpriced.any():
        rests_on += assumed.lost_load()
    return Pricing(damages, rests_on)


def _by_class(network: RadialNetwork, prices: PriceTable, assumed: Assumed) -> Pricing:
    points = network.load_points
    customers, kw = points["customers"].to_numpy(), 1000 * points["average_mw"].to_numpy()
    weights, is_unclassed = _weights(points["sector"], ratio(kw, customers, np.nan), prices)
    if is_unclassed.any():
        assumed.require_mix(
            f"With no class for {count(int(is_unclassed.sum()), 'load point')}, the study"
        )

    # A load with no customers counted still pays for its energy.
    counted = np.where((customers == 0) & (kw > 0), 1e-12, customers)
    each_hour = 60 * counted * prices.per_minute(weights, ratio(kw, counted, np.nan))
    damages = [
        DamageFunction(np.ones(1), np.ones(1), each_hour),
        *(
            _for_each_customer(one, customers * weights[:, at])
            for at, one in enumerate(prices.classes)
        ),
    ]
    used = [one for one in damages if one.weight.any() and one.cost.any()]
    an_hour = sum(float(one(np.ones(1))[0] * one.weight.sum()) for one in used)
    uses_kw = bool(np.isnan(kw).any()) and any(one.per_kwh for one in prices.classes)
    rests_on = [*assumed.of_table(an_hour / customers.sum(), bool(is_unclassed.any()), uses_kw)]
    cautions = _cautions(network, points.filter(is_unclassed), prices, an_hour)
    return Pricing(used, rests_on, [*warn_of_table(rests_on), *cautions])


def _weights(sectors: pl.Series, kw_each: Floats, prices: PriceTable) -> tuple[Floats, Bools]:
    """Each load point's share of customers in each class, and whether it takes the usual mix."""
    width, names = len(prices.classes), sectors.fill_null("")
    nearest = {name: prices.nearest(name) for name in names.unique()}
    index = names.replace_strict(nearest, return_dtype=pl.Int64).fill_null(width).to_numpy()
    weights = np.vstack([np.eye(width), prices.mix])[index]
    if (by_load := prices.of_businesses(kw_each)) is not None:
        vague = [
            name
            for name in nearest
            if prices.named(name) is None and kind_of(name) not in (None, "residential")
        ]
        is_sized = names.is_in(vague).to_numpy() & ~np.isnan(kw_each)
        weights[is_sized] = by_load[is_sized]
    return weights, index == width


def _cautions(
    network: RadialNetwork, unclassed: pl.DataFrame, prices: PriceTable, an_hour: float
) -> Iterator[Problem]:
    """`an_hour` is the cost of an hour without supply to the whole network."""
    if len(strangers := unclassed["sector"].drop_nulls().unique().sort()):
        text = (
            f"The table of prices has no class like {listing(strangers)}, so those customers take "
            "its average."
        )
        yield Problem("unknown_name", text, "Add it to {price_table}.", value=strangers[0])
    if network.damage.height:
        text = "The network's damage costs are not used, since a table of prices was given."
        yield Problem("unused_input", text, setting="price_table")
    load_mw, customers = network.load_points.select(pl.sum("average_mw", "customers")).row(0)
    is_large = load_mw * 1000 > _MOST_KW_EACH * customers
    if is_large and an_hour < load_mw * prices.lost_load / _FAR_BELOW:
        text = (
            "The prices are for each customer, and the average one draws "
            f"{1000 * load_mw / customers:,.0f} kW, so a lost MWh costs only "
            f"{an_hour / load_mw:,.0f}. Check that the load points count their customers."
        )
        yield Problem(MISREAD, text, "Or price their energy with {interruption_price}.")


def _for_each_customer(one: CustomerClass, customers: Floats) -> DamageFunction:
    """The class's own curve, with a point on each side of each of its steps."""
    steps = _AN_INSTANT_MIN, MOMENTARY_MIN, MOMENTARY_MIN + _AN_INSTANT_MIN
    own = one.durations_min[np.abs(one.durations_min - MOMENTARY_MIN) > _AN_INSTANT_MIN]
    minutes = np.unique([*steps, *own[own > 0], max(own, default=0) + 60])
    return DamageFunction(minutes / 60, one.cost_each(minutes), customers)


def _unpriced(network: RadialNetwork) -> pl.Series:
    """Whether each load point has no damage costs."""
    sectors = network.damage.select(id_keys(pl.col("sector"))).to_series()
    listed = id_keys(pl.col("sector")).is_in(sectors.implode()).fill_null(False)
    return network.load_points.select(~(listed | sectors.has_nulls())).to_series()


def damages_of(network: RadialNetwork, price_per_mwh: float | None) -> list[DamageFunction]:
    """The customer damage functions, if any. A damage table with no sectors covers every load."""
    loads, damages = network.grid.loads, []
    if network.load_points["peak_mw"].has_nulls():
        return []
    key = id_keys(pl.col("sector"))
    of_load = network.load_points.select(key).to_series()
    for (sector,), curve in network.damage.group_by(key.alias("key"), maintain_order=True):
        members = True if sector is None else (of_load == sector).fill_null(False).to_numpy()
        hours, cost = curve["duration_min"].to_numpy() / 60, curve["cost_per_kw"].to_numpy()
        damages.append(DamageFunction(hours, cost, 1000 * loads.peak_mw * members))
    rest = _unpriced(network)
    if price_per_mwh and rest.any():
        weight = loads.average_mw * rest.to_numpy()
        damages.append(DamageFunction(np.ones(1), np.array([price_per_mwh]), weight))
    elif damages and rest.any():
        missing = network.load_points.filter(rest)
        raise InputError(
            Problem(
                "missing_damage_costs",
                "The damage costs have no sector "
                f"{listing(missing['sector'].fill_null('').unique().sort())}, for "
                f"{count(missing.height, 'load point')} such as "
                f"{listing(missing['load_point'][:3])}.",
                "Add it, or price their energy with {interruption_price}.",
            )
        )
    return [damage for damage in damages if damage.weight.any()]
