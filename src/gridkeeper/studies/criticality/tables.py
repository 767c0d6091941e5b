"""The tables of the ranking and its workings."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, ratio
from gridkeeper.methods.outage_risk.consequence import Status
from gridkeeper.methods.outage_risk.contingencies import departure_rate
from gridkeeper.methods.outage_risk.risk import Risk
from gridkeeper.model.system import Periods
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.studies.common.supply.parts import finite
from gridkeeper.studies.criticality.assessment import Assessment, LevelRisk

SHOWN_STATES = 500
_STATUS = pl.Series([status.name.lower().replace("_", " ") for status in Status])


def _shares(risk: Risk, variance: Risk | None = None) -> dict[str, Floats]:
    spread = variance or Risk.zero(len(risk.shapley))
    return {
        "shapley": risk.shapley,
        "weighted_shapley": risk.weighted_shapley,
        "shapley_error": np.sqrt(spread.shapley),
        "weighted_shapley_error": np.sqrt(spread.weighted_shapley),
    }


def _mean_cost(assessment: Assessment, weights: Floats, order: int) -> Floats:
    """The consequence of each state of an order, averaged over the year."""
    rows = assessment.enumeration.rows(order)
    costs = np.array([level.listed.cost[rows] for level in assessment.levels])
    return np.asarray((costs * weights[:, None]).sum(axis=0))


def ranking(
    assessment: Assessment, parts: pl.DataFrame, weights: Floats, risk: Risk, variance: Risk
) -> pl.DataFrame:
    alone = (
        _mean_cost(assessment, weights, 1) if assessment.order else np.full(parts.height, np.nan)
    )

    def rank(value: pl.Expr) -> pl.Expr:
        return value.round_sig_figs(6).rank("min", descending=True).cast(pl.Int64)

    table = finite(
        parts.with_columns(
            **_shares(risk, variance),
            risk_share=ratio(risk.shapley, risk.cost),
            cost_per_year=risk.shapley * HOURS_A_YEAR,
            n1_consequence=alone,
        )
    ).with_columns(rank=rank(pl.col("shapley")), n1_rank=rank(pl.col("n1_consequence")))
    first = ["component", "kind", "bus", "pmax_mw", "shapley", "weighted_shapley", "rank"]
    return table.select(*first, pl.exclude(first)).sort(
        "shapley", descending=True, maintain_order=True
    )


def orders(assessment: Assessment, periods: Periods, levels: list[LevelRisk]) -> pl.DataFrame:
    """The risk by order and period, as in Table I of Pourahmadi et al."""
    listed, rows = assessment.enumeration, []
    for name, level in zip(periods.name, levels, strict=True):
        for order, risk in enumerate(level.by_order):
            at, sampled = listed.rows(order), order > assessment.order
            rows.append(
                {
                    "load_level": level.base.load_level,
                    "order": order,
                    "consequence_sum": None if sampled else level.listed.cost[at].sum(),
                    "expected_cost_per_h": risk.cost,
                    "expected_cost_error_per_h": level.variance.cost**0.5 if sampled else 0.0,
                    "period": name,
                    "and_higher": sampled,
                    "states": None if sampled else at.stop - at.start,
                    "probability": assessment.higher.probability
                    if sampled
                    else listed.probability[at].sum(),
                    "lolp": risk.loss_probability,
                }
            )
    return pl.DataFrame(rows, infer_schema_length=None)


def shares_by_order(assessment: Assessment, parts: pl.DataFrame) -> pl.DataFrame:
    """Each component's share by order, as in Table II of Pourahmadi et al."""
    table = pl.concat(
        parts.select("component")
        .with_columns(
            load_level=level.base.load_level, order=order, and_higher=order > assessment.order
        )
        .with_columns(**_shares(risk, level.variance if order > assessment.order else None))
        for level in assessment.levels
        for order, risk in enumerate(level.by_order)
    )
    return table.filter(pl.col("order") > 0)


def shares_by_period(
    parts: pl.DataFrame, periods: Periods, levels: list[LevelRisk]
) -> pl.DataFrame:
    """Each component's share by period, as in Figure 1 of Pourahmadi et al."""
    return pl.concat(
        parts.select("component")
        .with_columns(period=pl.lit(name), load_level=pl.lit(level.base.load_level))
        .with_columns(**_shares(level.risk, level.variance))
        for name, level in zip(periods.name, levels, strict=True)
    )


def by_period(assessment: Assessment, periods: Periods, levels: list[LevelRisk]) -> pl.DataFrame:
    load_mw = assessment.system.network.buses.load_mw.sum()
    rows = [
        {
            "period": name,
            "load_level": level.base.load_level,
            "hours": share * HOURS_A_YEAR,
            "load_mw": load_mw * level.base.load_level,
            "base_cost_per_h": level.base.energy_cost,
            "reserve_mw": level.base.reserve.sum(),
            "reserve_cost_per_h": level.base.reserve_cost,
            **indices(assessment, level.risk, level.variance, share * HOURS_A_YEAR),
        }
        for name, share, level in zip(periods.name, periods.share, levels, strict=True)
    ]
    return finite(pl.DataFrame(rows))


def indices(assessment: Assessment, risk: Risk, variance: Risk, hours: float) -> dict[str, float]:
    """The reliability indices. Energy is over `hours`, frequency is yearly, and NaN is unknown."""
    timed = np.nan if np.isnan(assessment.system.failing_repair_rate).any() else HOURS_A_YEAR
    figures = {
        "expected_cost_per_h": risk.cost,
        "expected_cost_error_per_h": variance.cost**0.5,
        "lolp": risk.loss_probability,
        "lolp_error": variance.loss_probability**0.5,
        "eens_mwh": risk.shed_mw * hours,
        "eens_error_mwh": variance.shed_mw**0.5 * hours,
        "lolf_per_year": risk.loss_frequency * timed,
        "lolf_error_per_year": variance.loss_frequency**0.5 * timed,
    }
    studied = len(assessment.levels[0].by_order) > 1
    return figures if studied else dict.fromkeys(figures, np.nan)


def pairs(assessment: Assessment, parts: pl.DataFrame, weights: Floats) -> pl.DataFrame:
    """The pairs whose joint outage costs most beyond their separate ones.

    This is the dividend, equation (21) of Pourahmadi et al.
    """
    rows = assessment.enumeration.rows(2)
    members = assessment.enumeration.states[rows, :2].reshape(-1, 2)
    together, apart = (
        _mean_cost(assessment, weights, 2),
        _mean_cost(assessment, weights, 1)[members].sum(axis=1),
    )
    extra = np.where(together > 1.001 * apart + 1, together - apart, 0)
    worst = np.argsort(-extra, kind="stable")[: min(SHOWN_STATES, np.count_nonzero(extra))]
    both_out = assessment.system.failing_unavailability[members[worst]].prod(axis=1)
    return pl.DataFrame(
        {
            "first": parts["component"].gather(members[worst, 0]),
            "second": parts["component"].gather(members[worst, 1]),
            "consequence_together": together[worst],
            "consequence_apart": apart[worst],
            "interaction": extra[worst],
            "probability_both_out": both_out,
            "expected_interaction": extra[worst] * both_out,
        }
    )


def _named(states: Ints, parts: pl.DataFrame) -> pl.Series:
    names = parts["component"].extend_constant(None, 1)
    columns = [names.gather(column % len(names)).alias(str(i)) for i, column in enumerate(states.T)]
    if not columns:
        return pl.repeat("", len(states), eager=True)
    joined = pl.concat_str(pl.all(), separator=" + ", ignore_nulls=True)
    return pl.DataFrame(columns).select(joined).to_series()


def outage_states(assessment: Assessment, parts: pl.DataFrame) -> pl.DataFrame:
    """Every enumerated contingency, with equations (16) to (19) of Pourahmadi et al."""
    listed, system = assessment.enumeration, assessment.system
    unavailability, repair = system.failing_unavailability, system.failing_repair_rate
    rate = HOURS_A_YEAR * departure_rate(
        listed.states, repair * unavailability / (1 - unavailability), repair
    )
    common = pl.DataFrame(
        {
            "components": _named(listed.states, parts),
            "order": listed.order,
            "probability": listed.probability,
            "departure_rate_per_year": rate,
            "frequency_per_year": listed.probability * rate,
        }
    ).fill_nan(None)
    return pl.concat(
        common.with_columns(
            load_level=level.base.load_level,
            consequence=level.listed.cost,
            load_shed_mw=level.listed.shed_mw,
            expected_cost_per_h=listed.probability * level.listed.cost,
            status=_STATUS.gather(level.listed.status),
        )[1:]
        for level in assessment.levels
    )


def failed_states(
    assessment: Assessment, parts: pl.DataFrame, states: pl.DataFrame
) -> pl.DataFrame:
    """The contingencies, enumerated or sampled, that the chosen model could not solve."""
    columns = ["components", "load_level", "status", "consequence", "load_shed_mw", "probability"]
    failed = pl.col("status").is_in(_STATUS[Status.REACTIVE_SHORTFALL :].implode())
    tables = [
        states.filter(failed)
        .select(columns)
        .sort("probability", descending=True, maintain_order=True)
    ]
    for level in assessment.levels:
        if level.sequences and (at := level.sampled.status >= Status.REACTIVE_SHORTFALL).any():
            prefixes = level.sequences.prefixes[at]
            table = pl.DataFrame(
                {
                    "components": _named(np.sort(prefixes, axis=1), parts),
                    "load_level": level.base.load_level,
                    "status": _STATUS.gather(level.sampled.status[at]),
                    "consequence": level.sampled.cost[at],
                    "load_shed_mw": level.sampled.shed_mw[at],
                }
            )
            tables.append(table.filter((prefixes >= 0).sum(axis=1) > assessment.order))
    return pl.concat(tables, how="diagonal").unique(columns[:2], keep="first", maintain_order=True)
