"""Work that a study proposes, in the one form that a programme chooses from."""

from typing import Any

import polars as pl

from gridkeeper.model.labels import id_keys

MWH, CUSTOMER_MINUTES, HOURS = "MWh", "customer-minute", "hour"
"""The units of a benefit that is not yet money."""
RISK_MODEL_FILE = "risk_model.npz"

SCHEMA = {
    "asset": pl.String,
    "region": pl.String,
    "action": pl.String,
    "cost": pl.Float64,
    "recurring": pl.Boolean,
    "annual_benefit": pl.Float64,
    "benefit_uncertainty": pl.Float64,
    "life_years": pl.Float64,
    "crew_hours": pl.Float64,
    "group": pl.String,
    "currency": pl.String,
    "quantity_saved": pl.Float64,
    "unit": pl.String,
    "customer_minutes_saved": pl.Float64,
    "risk": pl.String,
    "risk_share": pl.Float64,
    "earliest_year": pl.Int64,
    "id": pl.String,
    "requires": pl.String,
    "note": pl.String,
}
DEFAULT_ID = pl.format("{}: {}", "asset", "action")


def actions_from(rows: pl.DataFrame, **columns: Any) -> pl.DataFrame:
    """Each column is an expression on these rows, an array, or one value for all."""
    given = {
        name: (value if isinstance(value, pl.Expr) else pl.lit(value)).cast(SCHEMA[name])
        for name, value in (dict.fromkeys(SCHEMA) | columns).items()
    }
    table = rows.with_columns(**given).select(*SCHEMA).head(rows.height).fill_nan(None)
    turn = pl.int_range(1, pl.len() + 1).over(id_keys(DEFAULT_ID))
    numbered = pl.when(turn > 1).then(pl.format("{} ({})", DEFAULT_ID, turn))
    return table.with_columns(id=pl.coalesce(numbered, DEFAULT_ID))


def feeder_risk(feeder: str) -> pl.Expr:
    """The name by which studies share the risk of a feeder's interruptions."""
    return pl.format("feeder {}", feeder)
