"""The tables of where and when load is lost."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.adequacy.estimates import Estimate
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.adequacy.shedding import usual_load
from gridkeeper.methods.adequacy.system import PowerSystem
from gridkeeper.methods.adequacy.years import simulate_years
from gridkeeper.model.case import branch_names
from gridkeeper.model.network import Network
from gridkeeper.model.year import Calendar
from gridkeeper.progress import begin_stage
from gridkeeper.studies.adequacy.settings import AdequacySettings

_CURVE_POINTS = 21
_RETURN_PERIODS = {
    "The median year": 0.5,
    "1 year in 5": 0.8,
    "1 year in 10": 0.9,
    "1 year in 20": 0.95,
    "1 year in 100": 0.99,
}
_YEARS_STREAM = 100
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


def _indices(lole: Estimate, eens: Estimate) -> dict[str, Floats]:
    return {
        "lole_h": lole.value,
        "lole_error_h": lole.error,
        "eens_mwh": eens.value,
        "eens_error_mwh": eens.error,
    }


def components(values: pl.DataFrame) -> pl.DataFrame:
    ranked = values.sort("total_value", descending=True, maintain_order=True)
    return ranked.select(
        "component", "own_name", pl.exclude("component", "own_name")
    ).with_row_index("rank", 1)


def by_bus(found: Indices, network: Network) -> pl.DataFrame:
    buses, energy = network.buses, usual_load(found.convolution.system)
    own = {"bus": buses.number, "name": buses.name, "area": buses.area, "energy_mwh": energy}
    return (
        pl.DataFrame(own | _indices(*found.by_bus()))
        .filter(pl.col("energy_mwh") > 0)
        .with_columns(
            pl.col("name").replace("", None),
            unserved_ppm=1e6 * pl.col("eens_mwh") / pl.col("energy_mwh"),
        )
        .sort("eens_mwh", descending=True, maintain_order=True)
    )


def by_time(found: Indices, calendar: Calendar) -> dict[str, Any]:
    system = found.convolution.system

    def table(name: str, group: Ints, labels: Sequence[object]) -> pl.DataFrame:
        peak = np.zeros(len(labels))
        np.maximum.at(peak, group, system.demand.total)
        whole = pl.DataFrame(
            {name: labels, "peak_load_mw": peak, **_indices(*found.by_time(group, len(labels)))}
        )
        return whole[np.unique(group)]

    share = totals(calendar.year, calendar.weight, 0) / calendar.weight.sum()
    turns = len(share) if calendar.is_whole_years else 1 / share
    return {
        "by_month": table("month", calendar.month, _MONTHS.split()),
        "by_hour": table("hour", calendar.hour_of_day, range(24)),
        "by_week": table("week", calendar.week, range(1, calendar.week.max() + 2)),
        "by_year": table("weather_year", calendar.year, calendar.year_names).with_columns(
            pl.col("^(lole|eens).*$") * turns
        ),
    }


def limits(found: Indices, network: Network) -> pl.DataFrame:
    grid, lines, number = found.convolution.system.grid, network.dc_lines, network.buses.number
    links = [
        f"DC line from {start} to {end}"
        for ends in ((lines.from_bus, lines.to_bus), (lines.to_bus, lines.from_bus))
        for start, end in zip(number[ends[0]], number[ends[1]], strict=True)
    ]
    hours, held_back, relief = (found.by_limit()[at] for at in range(3))
    table = pl.DataFrame(
        {
            "branch": pl.Series([*branch_names(network), *links] if grid else [], dtype=pl.String),
            "rating_mw": np.append(grid.rating, grid.links.limit_mw) if grid else np.zeros(0),
            "binding_h": hours.value,
            "binding_error_h": hours.error,
            "eens_mwh": held_back.value,
            "eens_error_mwh": held_back.error,
            "saved_mwh_per_mw": relief.value,
        }
    )
    return table.filter(pl.col("binding_h") > 0).sort(
        "eens_mwh", descending=True, maintain_order=True
    )


def firm_capacity(found: Indices, needed_mw: float) -> pl.DataFrame:
    """The LOLE as firm capacity is added, to well past what the target needs."""
    far = max(1.5 * needed_mw, float(found.firm_capacity(found.lole.value.item() / 20).value))
    added = np.unique(np.linspace(0, far, _CURVE_POINTS).round(1))
    points = [found.lole_with(mw) for mw in added]
    return pl.DataFrame(
        {
            "firm_capacity_mw": added,
            "lole_h": [float(one.value) for one in points],
            "lole_error_h": [float(one.error) for one in points],
        }
    )


def spread(system: PowerSystem, calendar: Calendar, settings: AdequacySettings) -> pl.DataFrame:
    schema = {
        "years": pl.String,
        **dict.fromkeys(("unserved_mwh", "short_h", "short_days"), pl.Float64),
    }
    if not (settings.simulated_years and system.is_chronological and calendar.is_whole_years):
        return pl.DataFrame(schema=schema)
    begin_stage("Simulating whole years")
    random = np.random.default_rng([settings.seed, _YEARS_STREAM])
    years = np.array([*vars(simulate_years(system, settings.simulated_years, random)).values()])
    rows = [
        ("The mean", *years.mean(axis=1)),
        ("The mean's standard error", *(years.std(axis=1) / np.sqrt(years.shape[1]))),
        *((name, *np.quantile(years, share, axis=1)) for name, share in _RETURN_PERIODS.items()),
    ]
    return pl.DataFrame(rows, schema, orient="row")
