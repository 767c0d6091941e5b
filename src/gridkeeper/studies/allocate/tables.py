"""The allocation study's tables."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.allocation.game import Round
from gridkeeper.methods.allocation.problem import Hardening, Objective, Plan
from gridkeeper.methods.graph.exact import SupplyUnreliability
from gridkeeper.model.graph import NamedGraph
from gridkeeper.studies.allocate.formulation import Measures
from gridkeeper.studies.allocate.pairs import Pairs
from gridkeeper.studies.allocate.planning import Plans

_PARTS_IN_A_ROUND = 40


def parts(
    named: NamedGraph, spent: Floats, after: Floats, other: Plan | None, objective: Objective
) -> pl.DataFrame:
    """A row for each part that can fail."""
    before = named.unreliability
    table = named.parts.select(
        "part",
        "kind",
        spent=spent,
        reliability_before=1 - before,
        reliability_after=1 - after,
        unreliability_after=after,
        birnbaum=objective.gradient(before)[1],
        spent_by_other_method=other.spent if other else pl.lit(None, pl.Float64),
    )
    return table.filter(before > 0).sort("spent", "birnbaum", descending=True, maintain_order=True)


def upgrades(named: NamedGraph, rows: pl.DataFrame, bought: Bools) -> pl.DataFrame:
    table = rows.with_columns(parts=named.parts["part"].gather(rows["index"]))
    listed = table.group_by("upgrade", maintain_order=True).agg(
        pl.col("parts").str.join(", "), pl.col("price").sum()
    )
    return listed.with_columns(selected=bought).sort(
        "selected", descending=True, maintain_order=True
    )


def _outcomes(rows: list[tuple[str, float | None, Plan]]) -> pl.DataFrame:
    cells = [
        (name, budget, one.cost, 1 - one.unreliability, one.unreliability, one.proven)
        for name, budget, one in rows
    ]
    figures = dict.fromkeys(("budget", "spent", "reliability", "unreliability"), pl.Float64)
    return pl.DataFrame(
        cells, {"method": pl.String, **figures, "proven_optimal": pl.Boolean}, orient="row"
    )


def methods(planned: Plans, chosen: str) -> pl.DataFrame:
    (other,) = planned.curve.keys() - {chosen}
    plans = {chosen: planned.chosen, other: planned.other}
    return _outcomes([(name, None, plan) for name, plan in plans.items() if plan]).drop("budget")


def budgets(planned: Plans) -> pl.DataFrame:
    return _outcomes(
        [(name, *one) for name, plans in planned.curve.items() for one in plans.items()]
    )


def _played(planned: Plans) -> Iterator[tuple[int, Round, float]]:
    """Yield each round with its number and its spending. The last stops where the plan does."""
    for number, game_round in enumerate(planned.rounds, 1):
        yield number, game_round, min(game_round.most, planned.played_to - game_round.before.sum())


def rounds(planned: Plans, objective: Objective, hardening: Hardening) -> pl.DataFrame:
    rows = [
        (
            number,
            one.value,
            spent,
            one.before.sum() + spent,
            1 - objective(hardening.failing(one.before + spent * one.strategy)),
        )
        for number, one, spent in _played(planned)
    ]
    figures = dict.fromkeys(("game_value", "spent", "spent_so_far", "reliability"), pl.Float64)
    return pl.DataFrame(rows, {"round": pl.Int64, **figures}, orient="row")


def round_parts(named: NamedGraph, planned: Plans) -> pl.DataFrame:
    """For each round, the parts in the game's strategy and the most damaging of the rest."""
    rows, names = [], named.parts["part"].to_list()
    for number, one, spent in _played(planned):
        shown = min(
            max(np.count_nonzero(one.strategy), _PARTS_IN_A_ROUND), np.count_nonzero(one.damage)
        )
        for part in np.argsort(-one.damage, kind="stable")[:shown].tolist():
            damage, share = one.damage[part], one.strategy[part]
            rows.append((number, names[part], damage, 1 - damage, share, share * spent))
    figures = dict.fromkeys(("damage", "payoff", "strategy", "spent"), pl.Float64)
    return pl.DataFrame(rows, {"round": pl.Int64, "part": pl.String, **figures}, orient="row")


def pair_gains(pairs: Pairs) -> pl.DataFrame:
    """The gain in reliability of each source–load pair, where it is known."""
    if not pairs.measured:
        return _gained(pairs.names.clear(), np.zeros(0), np.zeros(0))
    return _gained(pairs.names, *pairs.measured)


def load_gains(named: NamedGraph, measures: Measures, after: Floats) -> pl.DataFrame:
    """The gain in reliability of each load, where it is known exactly."""
    if not isinstance(measure := measures.if_possible("supply"), SupplyUnreliability):
        return _gained(named.loads.clear(), np.zeros(0), np.zeros(0))
    return _gained(named.loads, measure.by_load(named.unreliability), measure.by_load(after))


def _gained(names: pl.DataFrame, before: Floats, after: Floats) -> pl.DataFrame:
    table = names.with_columns(
        reliability_before=1 - before,
        reliability_after=1 - after,
        gain=np.maximum(before - after, 0),
    )
    return table.sort("gain", descending=True, maintain_order=True)
