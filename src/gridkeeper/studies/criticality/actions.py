"""Overhauls as actions. Each lowers an outage rate, which reweights the states already solved."""

from collections.abc import Iterator
from dataclasses import replace
from math import comb

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, alike, evened, ratio, totals
from gridkeeper.errors import InputError
from gridkeeper.methods.outage_risk.contingencies import distinct, stacked
from gridkeeper.methods.programme.joint_risk import RiskModel, SolvedStates
from gridkeeper.model.actions import actions_from
from gridkeeper.model.assumptions import SHARE, YOURS, Assumption
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.studies.criticality.assessment import Assessment
from gridkeeper.studies.criticality.inputs import CriticalityInputs
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.wording import quote, suggestion

_PLACEHOLDER_USD_A_MW, _PLACEHOLDER_USD_A_BRANCH = 30_000, 500_000
_OF_A_UNIT, _OF_A_BRANCH = "^Overhaul the .*unit .*at bus", "^Overhaul the (branch|three-winding)"
_STATES_KEPT = 200_000
_COPPER_PLATE_ENTRIES = 100_000
_COPPER_PLATE_PAIRS = 20
"""The copper-plate samples that are drawn for each sample that was solved."""


def check_names(parts: pl.DataFrame, settings: CriticalitySettings) -> None:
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
    assessment: Assessment, weights: Floats, parts: pl.DataFrame, inputs: CriticalityInputs
) -> tuple[pl.DataFrame, RiskModel]:
    """Propose the overhauls of largest benefit, as many as keep the risk model small to store."""
    settings, case = inputs.settings, inputs.sources[0].name
    terms, before = _terms(parts, assessment, inputs), assessment.system.failing_unavailability
    after = before * (1 - terms["effectiveness"].to_numpy())
    solved = _solved(assessment, weights, settings.seed)
    sampled = solved[1:]
    twins = alike(*(level.twins for level in assessment.levels), after)
    benefit = evened(
        sum((_risk_reduction(states, before, after) for states in solved), 0 * before), twins
    )
    variance = sum((_variance(sample, before, after) for sample in sampled), 0 * before)
    error = np.sqrt(evened(variance, twins) / np.bincount(twins)[twins])

    most = next(n for n in range(len(before), -1, -1) if comb(n, assessment.order) <= _STATES_KEPT)
    kept = np.argsort(-benefit, kind="stable")[: min(most, int((benefit > 0).sum()))]
    table = actions_from(
        terms[kept],
        asset=pl.col("component"),
        action=pl.format("Overhaul the {}", "description"),
        recurring=False,
        annual_benefit=HOURS_A_YEAR * benefit[kept],
        benefit_uncertainty=ratio(error, benefit)[kept] if sampled else None,
        currency=settings.currency,
        risk=pl.format("{} of {}", "component", pl.lit(case)),
        risk_share=pl.col("effectiveness"),
        **{name: pl.col(name) for name in ("region", "cost", "life_years", "crew_hours", "note")},
    )
    states, each = _projected(solved, kept, len(before)), np.arange(len(kept))
    return table, RiskModel(tuple(table["id"]), states, before[kept], each, each, after[kept])


def assumptions_of(overhauls: pl.DataFrame, inputs: CriticalityInputs) -> Iterator[Assumption]:
    settings, assumed = inputs.settings, inputs.assumed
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


def _terms(parts: pl.DataFrame, assessment: Assessment, inputs: CriticalityInputs) -> pl.DataFrame:
    settings, buses, rows = inputs.settings, assessment.system.network.buses, []
    area = dict(zip(buses.number.tolist(), buses.area.tolist(), strict=True))
    for name, kind, bus, mw in parts["component", "kind", "bus", "pmax_mw"].iter_rows():
        work = settings.unit_overhaul if kind == "unit" else settings.branch_overhaul
        usual = _PLACEHOLDER_USD_A_MW if kind == "unit" else _PLACEHOLDER_USD_A_BRANCH
        cost, note = work.priced(usual, inputs.assumed.per_dollar)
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


def _solved(assessment: Assessment, weights: Floats, seed: int) -> list[SolvedStates]:
    """Weighted states for the year: the enumerated ones, then two samples that estimate the rest.

    As for the shares, the copper plate is a control variate: it prices a large sample, and the
    solved sample corrects it. Subtracting a constant from every cost changes no difference, and
    removes more of the noise.
    """
    levels, listed = (
        list(zip(weights.tolist(), assessment.levels, strict=True)),
        assessment.enumeration,
    )
    cost = sum(weight * level.listed.cost for weight, level in levels)
    members, errors = [], []
    for weight, level in levels:
        if level.sequences:
            samples = len(level.sequences.states) // 2
            members.append(level.sequences.states[:samples])
            true = level.sequences.along(level.sampled.cost)[:samples]
            errors.append(
                weight / samples * (true - level.copper_plate.along(members[-1])[0])[:, -1]
            )
    if not members:
        return [SolvedStates(listed.states, listed.probability * cost)]
    higher = assessment.higher
    pairs = min(
        _COPPER_PLATE_PAIRS * sum(map(len, members)), _COPPER_PLATE_ENTRIES / higher.mean_order
    )
    many = higher.draw(int(pairs) + 1, np.random.default_rng(seed))
    rough = np.sum(
        [weight * level.copper_plate.along(many)[0][:, -1] for weight, level in levels], axis=0
    )
    return [
        SolvedStates(listed.states, listed.probability * (cost - rough.mean())),
        SolvedStates(many, higher.probability / len(many) * (rough - rough.mean())),
        SolvedStates(stacked(members), higher.probability * np.concatenate(errors)),
    ]


def _variance(sample: SolvedStates, before: Floats, after: Floats) -> Floats:
    total, squares = (_risk_reduction(sample, before, after, power) for power in (1, 2))
    return np.asarray(np.maximum(squares - total**2 / len(sample.weight), 0))


def _risk_reduction(states: SolvedStates, before: Floats, after: Floats, power: int = 1) -> Floats:
    """The fall in expected cost when each component alone is improved."""
    weight, (state, place) = states.weight**power, (states.members >= 0).nonzero()
    failed = totals(states.members[state, place], weight[state], len(before))
    if_failed, if_working = 1 - after / before, 1 - (1 - after) / (1 - before)
    return np.asarray(if_failed**power * failed + if_working**power * (weight.sum() - failed))


def _projected(parts: list[SolvedStates], kept: Ints, components: int) -> SolvedStates:
    """Merge the states that differ only in components which are not kept."""
    number = np.full(components + 1, -1, np.int32)
    number[kept] = np.arange(len(kept))
    members, weights = list[Ints](), []
    for part in parts:
        rows = number[part.members]
        different, which = distinct(rows, np.arange(len(kept)))
        members.append(different)
        weights.append(totals(which, part.weight, len(different)))
    return SolvedStates(stacked(members), np.concatenate(weights))
