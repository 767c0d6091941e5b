"""Overhauls as actions. Each removes a share of a component's outages, and so of their cost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from gridkeeper.arrays import dot, ratio, totals
from gridkeeper.errors import InputError
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.outage_risk.contingencies import distinct
from gridkeeper.methods.programme.joint_risk import RiskModel, SolvedStates
from gridkeeper.model.actions import actions_from
from gridkeeper.model.assumptions import SHARE, YOURS, Assumption
from gridkeeper.model.network import Buses
from gridkeeper.problems import Problem
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.supply.settings import OverhaulSettings
from gridkeeper.studies.common.supply.system import Supply
from gridkeeper.wording import quote, suggestion

_PLACEHOLDER_USD_A_MW, _PLACEHOLDER_USD_A_BRANCH = 30_000, 500_000
_OF_A_UNIT, _OF_A_BRANCH = "^Overhaul the .*unit .*at bus", "^Overhaul the (branch|three-winding)"


@dataclass(frozen=True)
class Overhauls:
    actions: pl.DataFrame
    risk_model: RiskModel
    assumptions: list[Assumption]


def check_names(parts: pl.DataFrame, settings: OverhaulSettings) -> None:
    if problems := [
        Problem(
            "unknown_name",
            f"overhaul_costs: {quote(name)} is no component that can "
            f"fail.{suggestion(name, parts['component'])}",
            setting="overhaul_costs",
            value=name,
        )
        for name in settings.overhaul_costs
        if name not in parts["component"]
    ]:
        raise InputError(*problems)


def proposed(
    supply: Supply,
    lost_load: Indices,
    values: pl.DataFrame,
    case: str,
    settings: OverhaulSettings,
    assumed: Assumed,
) -> Overhauls:
    """`values` has a row for each mode. Those whose value is lost in its error are not proposed."""
    worthwhile = (
        values.with_row_index("mode")
        .filter(
            pl.col("kind").is_in(["unit", "branch"]),
            pl.col("total_value") > pl.col("total_value_error"),
        )
        .sort("total_value", descending=True, maintain_order=True)
    )
    terms = _terms(worthwhile, supply.network.buses, settings, assumed).filter(
        pl.col("effectiveness") > 0
    )
    risk = pl.format("{} of {}", "component", pl.lit(case))
    table = actions_from(
        terms,
        asset=pl.col("component"),
        action=pl.format("Overhaul the {}", "description"),
        recurring=False,
        annual_benefit=pl.col("total_value") * pl.col("effectiveness"),
        benefit_uncertainty=pl.when(pl.col("total_value_error") > 0).then(
            pl.col("total_value_error") / pl.col("total_value")
        ),
        currency=assumed.settings.currency,
        group=pl.format("overhaul of {}", risk),
        risk=risk,
        risk_share=pl.col("effectiveness"),
        **{name: pl.col(name) for name in ("region", "cost", "life_years", "crew_hours", "note")},
    )
    model = _risk_model(tuple(table["id"]), terms, lost_load)
    return Overhauls(table, model, [*_assumptions(table, settings, assumed)])


def _risk_model(ids: tuple[str, ...], terms: pl.DataFrame, lost_load: Indices) -> RiskModel:
    """Lost load is reweighted from the sampled shortfalls. The rest of each value simply adds."""
    tally, modes, each = lost_load.tally, terms["mode"].to_numpy(), np.arange(terms.height)
    before = lost_load.convolution.system.modes.unavailability[modes]
    is_out = tally.is_out[:, modes]
    weight = (tally.weight * tally.cost)[: len(is_out)]
    weight *= ratio(lost_load.cost.value, weight.sum())
    is_out, weight = np.pad(is_out, ((0, 1), (0, 0))), np.append(weight, 0)  # so never empty
    members = -np.sort(-np.where(is_out, each, -1))[:, : is_out.sum(axis=1).max()]
    different, which = distinct(members.astype(np.int32), each)
    states = SolvedStates(different, totals(which, weight, len(different)))
    of_states = dot(np.where(is_out, 1, -before / (1 - before)).T, weight)
    after = before * (1 - terms["effectiveness"].to_numpy())
    return RiskModel(
        ids, states, before, each, each, after, terms["total_value"].to_numpy() - of_states
    )


def _assumptions(
    overhauls: pl.DataFrame, settings: OverhaulSettings, assumed: Assumed
) -> Iterator[Assumption]:
    for key, name, usual, pattern in (
        ("unit_overhaul", "Overhaul of a unit", _PLACEHOLDER_USD_A_MW, _OF_A_UNIT),
        ("branch_overhaul", "Overhaul of a branch", _PLACEHOLDER_USD_A_BRANCH, _OF_A_BRANCH),
    ):
        these = overhauls.filter(pl.col("action").str.contains(pattern))
        if these.height:
            cost, _ = getattr(settings, key).priced(usual, assumed.per_dollar)
            of_cost, of_life = assumed.of_work(
                key, name, cost, pattern, "a MW" * (pattern == _OF_A_UNIT)
            )
            if these["asset"].is_in([*settings.overhaul_costs]).all():
                of_cost = replace(
                    of_cost, value=None, basis=YOURS, source=None, setting="overhaul_costs"
                )
            yield from (of_cost, of_life)
            yield assumed.setting(
                f"{key}.effectiveness", f"{name}: effectiveness", SHARE, "benefit", pattern
            )


def _terms(
    parts: pl.DataFrame, buses: Buses, settings: OverhaulSettings, assumed: Assumed
) -> pl.DataFrame:
    rows = []
    area = dict(zip(buses.number.tolist(), buses.area.tolist(), strict=True))
    for name, kind, bus, mw in parts["component", "kind", "bus", "pmax_mw"].iter_rows():
        work = settings.unit_overhaul if kind == "unit" else settings.branch_overhaul
        usual = _PLACEHOLDER_USD_A_MW if kind == "unit" else _PLACEHOLDER_USD_A_BRANCH
        cost, note = work.priced(usual, assumed.per_dollar)
        if kind == "unit":
            cost = cost * mw if cost and mw else None
        if name in settings.overhaul_costs:
            cost, note = settings.overhaul_costs[name], None
        rows.append(
            (f"Area {area[bus]}", note, cost, work.life_years, work.crew_hours, work.effectiveness)
        )
    figures = dict.fromkeys(("cost", "life_years", "crew_hours", "effectiveness"), pl.Float64)
    schema = {"region": pl.String, "note": pl.String, **figures}
    return parts.hstack(pl.DataFrame(rows, schema, orient="row"))
