"""The feeder study's tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.radial.fmea import Consequences, Fmea
from gridkeeper.methods.radial.placement import Placements
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.studies.common.sums import sum_in_order

SHOWN_PLACES = 5
"""The places listed for each feeder and each kind of device."""
_PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)


@dataclass(frozen=True)
class AvailableFigures:
    """Whether the inputs allow energy not supplied and interruption cost to be given."""

    energy: bool
    cost: bool

    def columns(self, found: Consequences) -> dict[str, pl.Expr]:
        return {
            "ens_mwh": pl.when(self.energy).then(pl.Series(found.energy_mwh)),
            "interruption_cost": pl.when(self.cost).then(pl.Series(found.cost)),
        }


def _quotient(top: pl.Expr, bottom: pl.Expr) -> pl.Expr:
    return pl.when(bottom > 0).then(top / bottom)


def load_points(
    network: RadialNetwork, found: Consequences, available: AvailableFigures
) -> pl.DataFrame:
    rate, hours = pl.lit(pl.Series(found.interruptions)), pl.lit(pl.Series(found.hours))
    return network.load_points.drop("place").with_columns(
        interruptions_per_year=rate,
        duration_h=_quotient(hours, rate),
        unavailability_h=hours,
        momentary_per_year=found.momentaries,
        **available.columns(found),
    )


def indices() -> list[pl.Expr]:
    """The IEEE 1366 indices, as expressions over any group of load points."""
    served = sum_in_order(pl.col("customers"))
    saifi, hours, maifi = (
        _quotient(sum_in_order(pl.col(name) * pl.col("customers")), served)
        for name in ("interruptions_per_year", "unavailability_h", "momentary_per_year")
    )
    return [
        served.alias("customers_served"),
        saifi.alias("saifi"),
        (60 * hours).alias("saidi_min"),
        _quotient(60 * hours, saifi).alias("caidi_min"),
        (1 - hours / HOURS_A_YEAR).clip(0).alias("asai"),
        maifi.alias("maifi"),
        sum_in_order(pl.col("ens_mwh")),
        sum_in_order(pl.col("interruption_cost")),
    ]


def feeders(network: RadialNetwork, parts: pl.DataFrame, loads: pl.DataFrame) -> pl.DataFrame:
    rates = totals(parts["of"].to_numpy(), parts["failures_per_year"].to_numpy(), 0)
    plant = (
        network.sections.with_columns(failures_per_year=rates)
        .group_by("feeder", maintain_order=True)
        .agg(
            pl.len().alias("sections"),
            *(
                sum_in_order(pl.col(name).fill_null(0))
                for name in ("length_km", "failures_per_year")
            ),
        )
    )
    served = loads.group_by("feeder", maintain_order=True).agg(indices())
    return plant.join(served, on="feeder", how="full", coalesce=True, maintain_order="left_right")


def _per_customer(
    network: RadialNetwork, found: Consequences, available: AvailableFigures
) -> dict[str, pl.Expr]:
    served = network.grid.loads.customers.sum()
    figures = {
        "saifi": found.interruptions / served,
        "saidi_min": 60 * found.hours / served,
        "maifi": found.momentaries / served,
    }
    return {
        name: pl.lit(pl.Series(figure)) for name, figure in figures.items()
    } | available.columns(found)


def sections(
    network: RadialNetwork,
    parts: pl.DataFrame,
    fmea: Fmea,
    by_fault: Consequences,
    available: AvailableFigures,
) -> pl.DataFrame:
    """Each section's contribution to the indices.

    The first parts are the sections themselves, and a transformer shares its section's zone.
    """
    of, size = parts["of"].to_numpy(), network.sections.height
    found = Consequences(*(totals(of, values, size) for values in vars(by_fault).values()))
    effects = fmea.effects(network.grid.loads.customers)
    hours = pl.col("saidi_min")
    table = network.sections.select(
        *("section", "feeder", "from_node", "to_node", "length_km"),
        equipment=parts["equipment"].head(size),
        failures_per_year=totals(of, fmea.faults.per_year, size),
        **_per_customer(network, found, available),
        **{f"customers_{name}": values[:size] for name, values in effects.items()},
    )
    risk = pl.col("interruption_cost") if available.cost else hours
    return table.with_columns(
        saidi_share=_quotient(hours, sum_in_order(hours)),
        risk_share=_quotient(risk, sum_in_order(risk)),
    ).sort(risk, descending=True, maintain_order=True)


def new_devices(
    network: RadialNetwork, trials: Mapping[Device, Placements], available: AvailableFigures
) -> pl.DataFrame:
    named = network.sections.select("section", "feeder", "place", "end", "from_node", "to_node")
    ends = pl.concat(
        named.select("section", "feeder", place=place, end=pl.lit(end), node=node)
        for place, end, node in (("place", "head", "from_node"), ("end", "tail", "to_node"))
    )
    tried = pl.concat(
        pl.DataFrame({"place": trial.place, "circuit": trial.circuit}).with_columns(
            device=pl.lit(device.name.lower()),
            replaces_disconnect=network.grid.device[trial.place] == Device.DISCONNECT,
            **{
                f"saved_{name}": one
                for name, one in _per_customer(network, trial.saving, available).items()
            },
        )
        for device, trial in trials.items()
    )
    saving = pl.col("saved_interruption_cost" if available.cost else "saved_saidi_min")
    ranked = (
        tried.join(ends, on="place", maintain_order="left")
        .filter(saving > 1e-9 * saving.max().clip(1e-3))
        .sort(saving.round_sig_figs(10), descending=True, maintain_order=True)
        .filter(pl.int_range(pl.len()).over("feeder", "device") < SHOWN_PLACES)
    )
    return ranked.select(
        "device", "feeder", "section", "end", "node", "replaces_disconnect", "^saved_.*$", "circuit"
    )


def percentiles(yearly: Floats) -> pl.DataFrame:
    """A percentile's error is half the gap between those one binomial deviation to either side."""
    share = np.array(_PERCENTILES if len(yearly) else ()) / 100
    deviation = np.sqrt(share * (1 - share) / max(len(yearly), 1))
    low, middle, high = (
        np.quantile(yearly, np.clip(share + step * deviation, 0, 1)) if len(yearly) else share
        for step in (-1, 0, 1)
    )
    columns = {"share_of_years": share, "saidi_min": middle, "saidi_error_min": (high - low) / 2}
    return pl.DataFrame(columns)


def transfers(network: RadialNetwork) -> pl.DataFrame:
    """A row for each way in which a tie can be used, where a rating limits it."""
    ties, sections = network.grid.ties, network.sections
    spare = np.full(ties.ends.shape, np.inf) if ties.spare_mw is None else ties.spare_mw

    def feeder(ends: Ints) -> pl.Series:
        return pl.Series(ends.ravel()).replace_strict(*sections["end", "feeder"], default=None)

    columns = {
        "tie": network.ties["tie"].gather(np.arange(spare.size) // 2),
        "from_feeder": feeder(ties.ends[:, ::-1]),
        "to_feeder": feeder(ties.ends),
        "spare_mw": spare.ravel(),
    }
    return pl.DataFrame(columns).filter(pl.col("spare_mw").is_finite())
