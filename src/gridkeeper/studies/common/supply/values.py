"""The yearly value of each component's availability: what its forced outages cost."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, alike, evened
from gridkeeper.methods.adequacy.estimates import Estimate
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.adequacy.system import PowerSystem
from gridkeeper.studies.common.supply.sampling import Production
from gridkeeper.studies.common.supply.system import Supply


def component_values(supply: Supply, lost_load: Indices, production: Production) -> pl.DataFrame:
    """A row for each mode. Identical units on one bus get the mean of their estimates."""
    twins = _twins(lost_load.convolution.system)
    mwh, money = lost_load.by_mode()

    def columns(name: str, error: str, estimate: Estimate) -> dict[str, Floats]:
        return {name: evened(estimate.value, twins), error: evened(estimate.error, twins)}

    return supply.modes.drop("to_bus", "case_row").with_columns(
        **columns("eens_mwh", "eens_error_mwh", mwh),
        **columns("lost_load_value", "lost_load_value_error", money),
        **columns("fuel_value", "fuel_value_error", production.by_mode),
        **columns("total_value", "total_value_error", money + production.by_mode),
    )


def _twins(system: PowerSystem) -> Ints:
    fleet, unit, offers = system.fleet, system.own_unit, system.fleet.offers
    if not len(unit):
        return unit
    curves = [
        (*offers.share[offers.unit == one], *offers.price[offers.unit == one]) for one in unit
    ]
    is_alone = (unit < 0) | ~fleet.is_steady[unit] | (system.modes.parts.sum(axis=0)[unit] > 1)
    return alike(
        np.where(is_alone, np.arange(len(unit)), -1),
        fleet.bus[unit],
        fleet.capacity[unit],
        np.array([*map(curves.index, curves)]),
        system.modes.probability,
        system.modes.lost_if_derated,
        system.planned[:, unit].T,
    )
