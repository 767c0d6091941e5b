"""The programme beside other ways of spending, other budgets, and Monte Carlo scenarios."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, dot, ratio
from gridkeeper.methods.programme.formulation import formulate
from gridkeeper.methods.programme.greedy import down_the_list
from gridkeeper.methods.programme.linear import UndecidedError
from gridkeeper.methods.programme.problem import SelectionProblem, is_scheduled
from gridkeeper.methods.programme.relaxation import solve_relaxation
from gridkeeper.methods.programme.solver import solve
from gridkeeper.model.labels import id_keys
from gridkeeper.progress import tracked
from gridkeeper.studies.common.stored import AVOIDED_SHARE
from gridkeeper.studies.programme.selection import Selection
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.studies.programme.valuation import Valuation

_WHOLE_SCENARIOS, _WHOLE_BUDGETS = 100, 1000
"""Past this many actions times years, a comparison uses the LP relaxation and may buy fractions."""
VARIED_UP_TO = 100_000
_MULTIPLES = (0.25, 0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 2.0)
_ROUGH_GAP = 1e-3


def strategies(selection: Selection, chosen: Valuation) -> pl.DataFrame:
    """Compare simple rules, each with the programme's budget, or its spending if it has none."""
    problem, work = selection.problem, selection.problem.work
    funded = _with_budget(problem, _budget(problem, chosen))
    lifetime_benefit, share = (
        problem.lifetime_benefit,
        selection.catalogue.actions["risk_share"].fill_null(1).to_numpy(),
    )
    by_ratio = np.argsort(
        -np.where(work.cost > 0, ratio(lifetime_benefit, work.cost), np.inf), kind="stable"
    )
    paying = by_ratio[(lifetime_benefit > work.cost)[by_ratio]]
    at_risk = np.where(share > 0, ratio(work.benefit, share), work.benefit)
    worst = np.lexsort((-work.benefit, -at_risk.round(2)))
    limits = funded.limits
    even = replace(
        limits, ceiling=np.minimum(limits.ceiling, limits.budget / len(selection.regions))
    )
    schedules = {
        "best ratio first": down_the_list(funded, paying),
        "worst first": down_the_list(funded, worst[work.benefit[worst] > 0]),
        "even split by region": down_the_list(replace(funded, limits=even), paying),
    }
    valuations = {"this programme": chosen} | {
        name: Valuation.of(problem, selection.overlaps, schedule)
        for name, schedule in schedules.items()
    }
    rows = [
        (
            name,
            is_scheduled(one.schedule).sum(),
            one.cost.sum(),
            one.benefit.sum(),
            one.net,
            chosen.net - one.net,
        )
        for name, one in valuations.items()
        if len(selection.regions) > 1 or name != "even split by region"
    ]
    figures = dict.fromkeys(("cost", "benefit", "net_benefit", "gain_of_programme"), pl.Float64)
    return pl.DataFrame(
        rows, {"approach": pl.String, "actions_selected": pl.Int64, **figures}, orient="row"
    )


def budgets(problem: SelectionProblem, chosen: Valuation, variables: int) -> pl.DataFrame:
    """The best net benefit for other budgets, with the optimiser's overlaps and no SAIDI target."""
    untargeted = replace(problem.limits, minutes=np.full(problem.years, -np.inf))
    for_net_benefit, budget = (
        replace(problem, limits=untargeted, objective="net_benefit"),
        _budget(problem, chosen),
    )
    rows, divisible = [], in_fractions(problem, _WHOLE_BUDGETS)
    multiples = sorted((1.0, *_MULTIPLES)) if variables <= VARIED_UP_TO and budget.any() else []
    for multiple in tracked(multiples, "Comparing other budgets"):
        if (
            found := _solve_roughly(_with_budget(for_net_benefit, multiple * budget), divisible)
        ) is not None:
            cost = float(dot(dot(found[0], problem.discount), problem.work.cost))
            rows.append((multiple, multiple * budget.sum(), cost, found[1] + cost, found[1]))
    columns = ("budget_share", "budget", "cost", "benefit", "net_benefit")
    table = pl.DataFrame(rows, dict.fromkeys(columns, pl.Float64), orient="row")
    return table.with_columns(buys_fractions=divisible)


def scenarios(
    selection: Selection, settings: ProgrammeSettings, variables: int
) -> tuple[Floats, int]:
    """The share of scenarios in which each action is chosen, and how many had a programme."""
    problem, actions = selection.problem, selection.catalogue.actions
    work, study = problem.work, actions["study"].rank("dense").to_numpy() - 1
    spread = np.maximum(
        actions["benefit_uncertainty"].fill_null(0).to_numpy(), settings.rate_uncertainty
    )
    asset = (
        actions.select(id_keys(pl.coalesce("risk", "asset")).rank("dense") - 1)
        .to_series()
        .to_numpy()
    )
    chosen, solved = np.zeros(len(work)), 0
    avoided = actions[AVOIDED_SHARE].fill_null(0).to_numpy()
    randoms = np.random.default_rng(settings.seed).spawn(
        settings.scenarios if variables <= VARIED_UP_TO else 0
    )
    for random in tracked(randoms, "Choosing again in each scenario"):
        rate = _factor(spread, random.normal(size=asset.max() + 1)[asset])
        price = _factor(settings.price_uncertainty, random.normal())
        of_cost = _factor(settings.cost_uncertainty, random.normal(size=study.max() + 1))[study]
        varied = replace(
            work,
            benefit=work.benefit * ((1 - avoided) * rate * price + avoided * of_cost),
            minutes=work.minutes * rate,
            cost=work.cost * of_cost,
        )
        if (
            found := _solve_roughly(replace(problem, work=varied), in_fractions(problem))
        ) is not None:
            chosen, solved = chosen + np.minimum(found[0].sum(axis=1), 1), solved + 1
    return ratio(chosen, solved, np.nan).round(6), solved


def _factor(spread: Floats | float, deviation: Floats | float) -> Floats:
    """A lognormal factor with a mean of 1."""
    variance = np.log1p(np.square(spread))
    return np.asarray(np.exp(np.sqrt(variance) * deviation - variance / 2))


def _budget(problem: SelectionProblem, chosen: Valuation) -> Floats:
    spent = np.maximum(chosen.spent(problem.work.cost), 0) * (1 + 1e-12)
    stated = np.isfinite(problem.limits.budget) & (problem.objective != "cost")
    return np.where(stated, problem.limits.budget, spent)


def _with_budget(problem: SelectionProblem, budget: Floats) -> SelectionProblem:
    return replace(problem, limits=replace(problem.limits, budget=budget))


def in_fractions(problem: SelectionProblem, up_to: int = _WHOLE_SCENARIOS) -> bool:
    return len(problem.work) * problem.years > up_to


def _solve_roughly(problem: SelectionProblem, divisible: bool) -> tuple[Floats, float] | None:
    """Solve to a loose gap, and return what is bought by action and year, and its value."""
    linear, x = formulate(problem.tightened()).linear, None
    with suppress(UndecidedError):
        if divisible:
            x = (
                fractions.fractional_x
                if (fractions := solve_relaxation(linear.scaled()[0]))
                else None
            )
        else:
            x = whole.chosen.astype(float) if (whole := solve(linear, _ROUGH_GAP)) else None
    if x is None:
        return None
    return x[: len(problem.work) * problem.years].reshape(-1, problem.years), float(
        dot(linear.value, x)
    )
