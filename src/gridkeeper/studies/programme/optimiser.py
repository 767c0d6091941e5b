"""Solves the mixed-integer programme, or names the limits that make it infeasible."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.programme.conflict import irreducible_infeasible_subset
from gridkeeper.methods.programme.formulation import Formulation, Rule, formulate
from gridkeeper.methods.programme.linear import UndecidedError
from gridkeeper.methods.programme.solver import solve
from gridkeeper.problems import Problem
from gridkeeper.studies.programme.selection import Selection
from gridkeeper.wording import quote

_SHOWN = 8


@dataclass(frozen=True)
class Choice:
    schedule: Bools
    gap: float
    shadow_price: Floats
    """The shadow price of each year's budget: the gain from one more unit, in that year's money."""
    variables: int


def choose(selection: Selection, gap: float) -> Choice:
    problem, model = selection.problem, formulate(selection.problem.tightened())
    try:
        found = solve(model.linear, gap)
    except UndecidedError:
        raise InputError(
            Problem(
                "search_undecided",
                "The limits are so tight that no programme was found, though one may exist. Leave "
                "more room between the floors, the ceilings and the budget.",
            )
        ) from None
    if found is None:
        stated = formulate(problem)
        raise InputError(*_conflict(selection, stated, irreducible_infeasible_subset(stated)))
    prices, budgets = np.zeros(problem.years), model.rule == Rule.BUDGET.value
    prices[model.year[budgets]] = found.shadow_price[budgets]
    schedule = found.chosen[: len(problem.work) * problem.years].reshape(-1, problem.years)
    return Choice(schedule, found.gap, prices / problem.discount, len(found.chosen))


def _conflict(selection: Selection, model: Formulation, rows: Ints) -> list[Problem]:
    by_rule: dict[Rule, dict[str, None]] = defaultdict(dict)
    for row in rows.tolist():
        if len(lines := by_rule[Rule(model.rule[row])]) <= 1000:
            lines[_described(selection, model, row)] = None
    shown = []
    for lines in by_rule.values():
        shown += [f"  {line}" for line in list(lines)[:_SHOWN]]
        if len(lines) > _SHOWN:
            shown.append("  … and more of that kind")
    alone = "This cannot hold. Relax it:"
    heading = alone if len(shown) == 1 else "These cannot all hold. Relax one of them:"
    return [
        Problem("conflicting_limits", heading),
        *(Problem("limit_in_conflict", line) for line in shown),
    ]


def _described(selection: Selection, model: Formulation, row: int) -> str:
    work, actions = selection.problem.work, selection.catalogue.actions
    rule, subject, linear = Rule(model.rule[row]), int(model.subject[row]), model.linear
    limit = linear.high[row] if np.isfinite(linear.high[row]) else linear.low[row]
    when = f" in year {model.year[row] + 1}" if selection.problem.years > 1 else ""
    money = f"{limit:,.12g} {selection.catalogue.currency}"
    match rule:
        case Rule.BUDGET:
            return f"the budget of {money}{when}"
        case Rule.CREW_HOURS:
            return f"the limit of {limit:,.12g} crew hours{when}"
        case Rule.TARGET:
            assert selection.saidi is not None
            now, served = selection.saidi
            return f"the SAIDI target of {now - limit / served:.6g} min{when}, from {now:.6g}"
        case Rule.FLOOR | Rule.CEILING:
            return (
                f"the {rule.name.lower()} of {money} for {quote(selection.regions[subject])}{when}"
            )
        case Rule.REGION_CREW_HOURS:
            return (
                f"the limit of {limit:,.12g} crew hours for "
                f"{quote(selection.regions[subject])}{when}"
            )
        case Rule.MANDATORY | Rule.FORBIDDEN:
            name = quote(actions["id"][subject])
            return f"{name}, which costs {work.cost[subject]:,.12g}, is {rule.name.lower()}"
        case Rule.YEARS_ALLOWED:
            return f"{quote(actions['id'][subject])} cannot be done{when or ' this year'}"
        case Rule.ALTERNATIVES:
            group = actions["group"].filter(work.group == subject)[0]
            return f"only one of the group {quote(group)} can be chosen"
        case _:
            action, prerequisite = actions["id"].gather(work.needs[subject])
            return f"{quote(action)} requires {quote(prerequisite)}"
