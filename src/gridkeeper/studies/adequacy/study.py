"""From a case and its year to the load that is lost, and to the value of each component."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import polars as pl

from gridkeeper.arrays import dot
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.adequacy.estimates import Estimate
from gridkeeper.model.assumptions import table_of
from gridkeeper.model.identity import identity_of
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.adequacy import tables
from gridkeeper.studies.adequacy.inputs import AdequacyInputs
from gridkeeper.studies.common.economics.assumed import LOST_LOAD, warn_of_table
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.supply import overhauls
from gridkeeper.studies.common.supply.completing import price_assumptions
from gridkeeper.studies.common.supply.sampling import Sampling, production_cost, sample_lost_load
from gridkeeper.studies.common.supply.values import component_values
from gridkeeper.studies.common.supply.year import (
    lost_load_cautions,
    sampling_warnings,
    studied_year,
)

_NO_COSTS = Problem(
    "missing_cost",
    "The case has no costs, so the components are valued on lost load alone.",
    "Add a column cost_per_mwh to {units}.",
)


@dataclass(frozen=True, repr=False, eq=False)
class AdequacyResult(PricedResult):
    """The reliability of supply over a year. A name with `error` is a standard error.

    Attributes:
        lole_h, eens_mwh: The loss-of-load expectation, and the expected energy not served, a year.
        lolf_per_year, duration_h: The number of shortfalls a year, and their mean length.
        network_eens_mwh: The part of the EENS that there would not be with no network limits.
        firm_capacity_mw: The firm capacity that would bring the LOLE down to `target_lole_h`.
        production_cost, congestion_cost: The yearly cost of generation, and the network's part.
        lost_load_cost: The yearly cost of the energy not served.
        components: What each component's forced outages cost a year, in lost load and in fuel.
        by_bus, by_month, by_hour, by_week, by_year: Where and when load is lost.
        limits: The branches whose ratings hold power back when load is lost.
        spread: How the simulated years differ, with no network.
        actions: The overhauls that are proposed to a programme.
    """

    study: ClassVar[str] = "adequacy"

    currency: str
    network_id: str
    peak_load_mw: float
    energy_mwh: float
    weather_years: int
    samples: int
    lole_h: float
    lole_error_h: float
    eens_mwh: float
    eens_error_mwh: float
    lolf_per_year: float | None
    lolf_error_per_year: float | None
    duration_h: float | None
    duration_error_h: float | None
    network_eens_mwh: float | None
    network_eens_error_mwh: float | None
    target_lole_h: float
    firm_capacity_mw: float
    firm_capacity_error_mw: float
    lost_load_cost: float
    lost_load_cost_error: float
    production_cost: float | None
    production_cost_error: float | None
    congestion_cost: float | None
    congestion_cost_error: float | None
    components: pl.DataFrame
    by_bus: pl.DataFrame
    by_month: pl.DataFrame
    by_hour: pl.DataFrame
    by_week: pl.DataFrame
    by_year: pl.DataFrame
    limits: pl.DataFrame
    firm_capacity: pl.DataFrame
    spread: pl.DataFrame
    actions: pl.DataFrame
    _has_planned_outages: bool
    _has_storage: bool
    _branches_fail: bool


def run(inputs: AdequacyInputs, runner: Runner) -> AdequacyResult:
    settings, year, assumed = inputs.settings, inputs.year, inputs.assumed
    has_network, calendar = settings.network == "dc", year.year.load.calendar
    studied = studied_year(year, settings, has_network)
    supply, system = studied.supply, studied.supply.with_planned(inputs.planned)
    overhauls.check_names(pl.DataFrame({"component": year.parts.names}), settings)

    found = sample_lost_load(
        system, Sampling(settings.precision, settings.max_samples, settings.seed), runner
    )
    production = production_cost(system, settings.seed, runner)
    spread = tables.spread(system, calendar, settings)
    begin_stage("Building the tables")
    values = component_values(supply, found, production)
    proposed = overhauls.proposed(supply, found, values, inputs.sources[0].name, settings, assumed)
    of_prices = price_assumptions(supply.network, year.data, assumed, studied.warnings)
    price = next((one for one in of_prices if one.name == LOST_LOAD), None)

    chronological, costed = system.is_chronological, studied.has_costs
    estimates: dict[tuple[str, str], Estimate | None] = {
        ("lole_h", "lole_error_h"): found.lole,
        ("eens_mwh", "eens_error_mwh"): found.eens,
        ("lolf_per_year", "lolf_error_per_year"): found.frequency if chronological else None,
        ("duration_h", "duration_error_h"): found.duration if chronological else None,
        ("network_eens_mwh", "network_eens_error_mwh"): found.network_eens if has_network else None,
        ("firm_capacity_mw", "firm_capacity_error_mw"): found.firm_capacity(settings.target_lole_h),
        ("lost_load_cost", "lost_load_cost_error"): found.cost,
        ("production_cost", "production_cost_error"): production.cost if costed else None,
        ("congestion_cost", "congestion_cost_error"): production.congestion
        if costed and has_network
        else None,
    }
    figures: dict[str, Any] = {
        name: float(figure) if np.isfinite(figure) else None
        for names, one in estimates.items()
        for name, figure in zip(
            names, np.array([one.value, one.error] if one else [np.nan] * 2), strict=True
        )
    }
    return AdequacyResult(
        warnings=(
            *lost_load_cautions(found),
            *[_NO_COSTS] * (not costed),
            *studied.warnings,
            *studied.of_price,
            *warn_of_table(of_prices),
            *sampling_warnings(found, settings),
            *production.warnings,
        ),
        _settings=settings,
        _sources=inputs.sources,
        _prices=assumed.shown_prices(price.value, price.basis) if price else None,
        _risk_model=proposed.risk_model,
        price_year=assumed.price_year,
        assumptions=table_of([*of_prices, *proposed.assumptions]),
        currency=settings.currency,
        network_id=identity_of(inputs.case._network),
        peak_load_mw=float(system.demand.total.max()),
        energy_mwh=float(dot(system.demand.total, system.hours.weight)),
        weather_years=len(calendar.year_names),
        samples=0 if found.is_exact else found.samples,
        target_lole_h=settings.target_lole_h,
        **figures,
        components=tables.components(values),
        by_bus=tables.by_bus(found, supply.network),
        **tables.by_time(found, calendar),
        limits=tables.limits(found, supply.network),
        firm_capacity=tables.firm_capacity(found, figures["firm_capacity_mw"]),
        spread=spread,
        actions=proposed.actions,
        _has_planned_outages=bool(inputs.planned),
        _has_storage=bool(len(system.stores)),
        _branches_fail=bool(system.modes.parts[:, system.branches].nnz),
    )
