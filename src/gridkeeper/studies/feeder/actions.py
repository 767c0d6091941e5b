"""New devices as actions. Those on one circuit would save the same outages, so are alternatives."""

from collections.abc import Iterator

import polars as pl

from gridkeeper.model.actions import CUSTOMER_MINUTES, MWH, actions_from, feeder_risk
from gridkeeper.model.assumptions import Assumption
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.sums import sum_in_order
from gridkeeper.studies.common.work import Work
from gridkeeper.studies.feeder.tables import AvailableFigures

DEVICE_ACTION = pl.format("Add a {} at the {} of {}", "device", "end", "section")
_PLACEHOLDER_USD = {"disconnect": 12_000, "recloser": 60_000}


def proposed(
    devices: pl.DataFrame,
    sections: pl.DataFrame,
    served: float,
    available: AvailableFigures,
    assumed: Assumed,
) -> pl.DataFrame:
    settings, kinds = assumed.settings, _kinds(assumed)
    terms = pl.DataFrame(
        [
            (
                name,
                *work.priced(_PLACEHOLDER_USD[name], assumed.per_dollar),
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
        action=DEVICE_ACTION,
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


def assumptions_of(actions: pl.DataFrame, assumed: Assumed) -> Iterator[Assumption]:
    for name, work in _kinds(assumed).items():
        if actions["action"].str.contains(pattern := f"^Add a {name} ").any():
            cost, _ = work.priced(_PLACEHOLDER_USD[name], assumed.per_dollar)
            yield from assumed.of_work(f"new_{name}", f"New {name}", cost, pattern)


def _kinds(assumed: Assumed) -> dict[str, Work]:
    return {name: getattr(assumed.settings, f"new_{name}") for name in _PLACEHOLDER_USD}
