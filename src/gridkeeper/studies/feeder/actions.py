"""New devices as actions. Those on one circuit would save the same outages, so are alternatives."""

import polars as pl

from gridkeeper.model.actions import CUSTOMER_MINUTES, MWH, actions_from, feeder_risk
from gridkeeper.studies.common.sums import sum_in_order
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.studies.feeder.tables import AvailableFigures

_PLACEHOLDER_USD = {"disconnect": 12_000, "recloser": 60_000}


def proposed(
    devices: pl.DataFrame,
    sections: pl.DataFrame,
    served: float,
    available: AvailableFigures,
    settings: FeederSettings,
) -> pl.DataFrame:
    kinds = {"disconnect": settings.new_disconnect, "recloser": settings.new_recloser}
    terms = pl.DataFrame(
        [
            (
                name,
                *work.priced(_PLACEHOLDER_USD[name], settings.currency),
                work.life_years,
                work.crew_hours,
            )
            for name, work in kinds.items()
        ],
        ["device", "cost", "note", "life_years", "crew_hours"],
        orient="row",
    )
    measure = "interruption_cost" if available.cost else "saidi_min"
    whole = sections.group_by("feeder").agg(whole=sum_in_order(pl.col(measure)))
    rows = devices.join(terms, on="device", maintain_order="left")
    minutes = pl.col("saved_saidi_min") * served
    return actions_from(
        rows.join(whole, on="feeder", maintain_order="left"),
        asset=pl.col("feeder"),
        action=pl.format("Add a {} at the {} of {}", "device", "end", "section"),
        recurring=False,
        annual_benefit=pl.col("saved_interruption_cost"),
        group=pl.format("new device on {}", pl.col("feeder").first().over("circuit")),
        currency=settings.currency,
        quantity_saved=pl.col("saved_ens_mwh") if available.energy else minutes,
        unit=MWH if available.energy else CUSTOMER_MINUTES,
        customer_minutes_saved=minutes,
        risk=feeder_risk("feeder"),
        risk_share=(pl.col(f"saved_{measure}") / pl.col("whole")).clip(0, 1),
        **{name: pl.col(name) for name in terms.columns[1:]},
    )
