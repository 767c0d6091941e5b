"""What each asset's failure does to customers: from the register, or from a feeder study."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from gridkeeper.arrays import dot
from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import Assumption
from gridkeeper.model.labels import id_keys
from gridkeeper.problems import Problem
from gridkeeper.studies.common.economics.assumed import Assumed, warn_of_table
from gridkeeper.studies.lifetimes.model import FeederStudy
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.wording import count, listing

MEASURES = ("consequence", "lost_mwh", "customer_minutes")
"""Of one failure. The first that the assets have is the one by which their risk is ranked."""


@dataclass
class Consequences:
    rows: pl.DataFrame
    assumptions: list[Assumption] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def ranking_measure(assets: pl.DataFrame) -> str | None:
    return next((one for one in MEASURES if assets[one].count()), None)


def with_consequences(
    rows: pl.DataFrame, study: FeederStudy | None, assumed: Assumed, settings: LifetimeSettings
) -> Consequences:
    """Adds the MEASURES. An asset with none of its own takes the mean of its class."""
    hours = settings.outage_h
    rows = rows.with_columns(
        lost_mwh=pl.col("load_mw") * hours, customer_minutes=pl.col("customers") * hours * 60
    )
    found = Consequences(rows)
    if any(rows[one].count() for one in MEASURES[1:]):
        found.assumptions.append(assumed.setting("outage_h", "Length of an outage", "h", "benefit"))
    stated = rows["consequence"].drop_nulls()
    if stated.len() and stated.is_in([float(one) for one in range(11)]).all() and stated.sum():
        text = f"The consequences look like scores, but are taken as {settings.currency}."
        found.warnings.append(Problem("implausible_value", text, "Give them in money."))
    if study:
        _from_feeder_study(found, study, settings.currency)
    _priced(found, assumed, hours)
    own, alive = pl.col(*MEASURES), found.rows.filter("in_service")
    measure = ranking_measure(alive)
    if measure and (lacking := alive.filter(pl.col(measure).is_null())["asset"]).len():
        text = (
            f"{count(len(lacking), 'asset')} with no consequence of their own take the mean of "
            f"their class, if it has one: {listing(lacking)}."
        )
        found.warnings.append(Problem("missing_value", text))
    found.rows = found.rows.with_columns(
        own.fill_null(own.filter("in_service").mean().over("asset_class"))
    )
    return found


def _from_feeder_study(found: Consequences, study: FeederStudy, currency: str) -> None:
    """An asset is the section of its name. Where two share it, the study added a word to one."""
    if study.sections["interruption_cost"].count() and study.currency != currency:
        text = f"The feeder study is in {study.currency}, and this one in {currency}."
        raise InputError(Problem("mixed_currencies", text, "Give both the same {currency}."))
    rate, name = pl.col("failures_per_year"), id_keys(pl.col("section"))
    each = study.sections.filter(rate > 0).select(
        key=name,
        consequence=pl.col("interruption_cost").cast(pl.Float64) / rate,
        lost_mwh=pl.col("ens_mwh").cast(pl.Float64) / rate,
        customer_minutes=pl.col("saidi_min") * study.customers / rate,
    )
    key, asset = pl.col("key"), id_keys(pl.col("asset"))
    units, lines = (
        each.filter(key.str.contains(prefix)).with_columns(key.str.replace(prefix, ""))
        for prefix in (r"^transformer\.?", r"^line\.")
    )
    is_line = pl.col("asset_class").str.contains(r"(?i)line|cable|conductor").fill_null(False)
    rows = found.rows.with_columns(key=asset)
    has_none = pl.all_horizontal(pl.col(*MEASURES).is_null())
    for known, test in ((units, ~is_line), (each, pl.lit(True)), (lines, pl.lit(True))):
        once = known.unique("key", keep="first")
        rows = rows.with_columns(
            pl.coalesce(
                one,
                pl.when(test, has_none).then(
                    key.replace_strict(once["key"], once[one], default=None)
                ),
            )
            for one in MEASURES
        )
    keys = pl.concat([each, units, lines])["key"]
    if not rows.filter("in_service")["key"].is_in(keys.implode()).any():
        text = (
            f"No asset is named after a section of the feeder study. The register has "
            f"{listing(rows['asset'][:3])}, and the study {listing(study.sections['section'][:3])}."
        )
        raise InputError(Problem("unknown_name", text, "Name the ids with {columns.asset:HEADER}."))
    found.rows = rows.drop("key")


def _priced(found: Consequences, assumed: Assumed, hours: float) -> None:
    """Lost energy is priced first, and then customers."""
    cost, mwh, minutes = map(pl.col, MEASURES)

    def unpriced(measure: pl.Expr) -> bool:
        return bool(found.rows.select((cost.is_null() & measure.is_not_null()).any()).item())

    prices, rests_on = assumed.prices, list[Assumption]()
    if unpriced(mwh) and (prices or assumed.interruption_price):
        rests_on += (price := assumed.lost_load())
        found.rows = found.rows.with_columns(cost.fill_null(mwh * price[0].value))
    if unpriced(minutes) and prices:
        assumed.require_mix("With no class for its customers, the study")
        length = np.array(60.0 * hours)
        each = float(dot(prices.mix, np.array([one.cost_each(length) for one in prices.classes])))
        a_minute = each / length + prices.per_minute(prices.mix, np.array(np.nan))
        rests_on += assumed.of_table(prices.usual_hour, True, True)
        found.rows = found.rows.with_columns(cost.fill_null(minutes * float(a_minute)))
    found.assumptions += rests_on
    found.warnings += warn_of_table(rests_on)
    if not found.rows["consequence"].count() and (unpriced(mwh) or unpriced(minutes)):
        text = "The consequences have no price, so they rank the assets but move no replacement."
        remedy = "Give {interruption_price}, or {prices}." if unpriced(mwh) else "Give {prices}."
        found.warnings.append(Problem("missing_setting", text, remedy))
