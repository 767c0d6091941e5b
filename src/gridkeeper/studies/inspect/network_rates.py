"""Making each asset fail as often as its network says.

Of an asset's failure rate λ, the share p follows deterioration. Its model's chain is run at the
speed that gives pλ with no maintenance, and the other failures come whatever is done.
"""

import numpy as np
import polars as pl

from gridkeeper.studies.inspect.planner import maintenance_model_of
from gridkeeper.studies.inspect.settings import InspectionSettings

_MOST_SPEEDS = 40
_STEP = 1.15
"""Each speed is a chain to solve, so many of them are rounded down to powers of this."""
_SLOWEST = 1e-6


def follows_network(settings: InspectionSettings) -> pl.Expr:
    following = [
        name
        for name, model in settings.models.items()
        if (settings.failure_rates or model.rates_from) == "network"
    ]
    return pl.col("model").is_in(following) & (pl.col("failures_per_year") > 0).fill_null(False)


def with_rates(assets: pl.DataFrame, settings: InspectionSettings) -> pl.DataFrame:
    """Add `rate_factor`, the chain's speed, and `other_failures`, or null at a model's rates."""

    def of_model(values: dict[str, float]) -> pl.Expr:
        return pl.col("model").replace_strict(values, return_dtype=pl.Float64)

    models = settings.models
    own = pl.col("size") * of_model(
        {name: maintenance_model_of(one, 1).chain.failures_per_year for name, one in models.items()}
    )
    share = of_model({name: one.preventable_share for name, one in models.items()})
    rate = pl.when(follows_network(settings)).then("failures_per_year")
    speed = (share * rate / own).clip(_SLOWEST).round_sig_figs(9)
    if assets.select(pl.struct("model", speed.alias("speed")).n_unique()).item() > _MOST_SPEEDS:
        speed = _STEP ** (speed.log() / np.log(_STEP)).floor()
    return assets.with_columns(rate_factor=speed, other_failures=(rate - speed * own).clip(0))
