"""The indices of IEEE 1366, as expressions over any grouping of the interruptions."""

import polars as pl

from gridkeeper.studies.common.outages.interruptions import FORCED, MINUTES
from gridkeeper.studies.common.sums import total

OUTAGE_MINUTES = pl.col("outage_minutes")
"""The sum of the outages' durations, which ranks them in a log that has no customers."""


def sums(counted: bool, has_minutes: bool) -> list[pl.Expr]:
    """The totals behind the indices. They are unknown where the log has no such figures."""
    sustained = pl.col("sustained")
    customers = pl.col("customers")
    kinds = {
        "sustained": sustained,
        "ordinary": sustained & ~pl.col("major"),
        "planned": sustained & pl.col("planned"),
        "underlying": FORCED & ~pl.col("major"),
        "momentary": ~sustained,
        "ordinary_momentary": ~sustained & ~pl.col("major"),
    }
    unknown = pl.lit(1.0 if counted else None, pl.Float64)
    minutes = pl.lit(1.0 if has_minutes else None, pl.Float64)
    durations = total(pl.col("duration_min") * sustained).alias("outage_minutes")
    return [durations] * (not has_minutes) + [
        column
        for kind, rows in kinds.items()
        for column in (
            rows.sum().alias(f"{kind}_rows"),
            (total(MINUTES * rows) * minutes).alias(f"{kind}_minutes"),
            ((customers * rows).sum() * unknown).alias(f"{kind}_customers"),
        )
    ]


def indices(served: pl.Expr, years: pl.Expr, days: pl.Expr) -> list[pl.Expr]:
    """The indices from `sums`. They are yearly averages, but a part year is not scaled up."""
    served = served.replace(0, None)

    def per_customer(name: str) -> pl.Expr:
        return pl.col(name) / served / pl.max_horizontal(years, 1)

    def caidi(kind: str) -> pl.Expr:
        return pl.col(f"{kind}_minutes") / pl.col(f"{kind}_customers").replace(0, None)

    def asai(kind: str) -> pl.Expr:
        return 1 - pl.col(f"{kind}_minutes") / served / (days * 1440)

    named = {
        "sustained_rows": pl.col("sustained_rows"),
        "customers_interrupted": pl.col("sustained_customers"),
        "customer_minutes": pl.col("sustained_minutes"),
        "saidi_min": per_customer("sustained_minutes"),
        "saifi": per_customer("sustained_customers"),
        "caidi_min": caidi("sustained"),
        "asai": asai("sustained"),
        "maifi": per_customer("momentary_customers"),
        "customer_minutes_without_med": pl.col("ordinary_minutes"),
        "saidi_without_med_min": per_customer("ordinary_minutes"),
        "saifi_without_med": per_customer("ordinary_customers"),
        "caidi_without_med_min": caidi("ordinary"),
        "asai_without_med": asai("ordinary"),
        "maifi_without_med": per_customer("ordinary_momentary_customers"),
        "planned_customer_minutes": pl.col("planned_minutes"),
        "planned_saidi_min": per_customer("planned_minutes"),
        "planned_saifi": per_customer("planned_customers"),
        "underlying_customer_minutes": pl.col("underlying_minutes"),
        "underlying_saidi_min": per_customer("underlying_minutes"),
        "momentary_rows": pl.col("momentary_rows"),
    }
    return [*(index.alias(name) for name, index in named.items()), pl.col("^outage_minutes$")]
