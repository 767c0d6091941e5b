"""The greedy baseline: fund actions down a ranked list. It ignores floors and targets."""

from collections import defaultdict
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

import numpy as np

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.programme.problem import NO_GROUP, SelectionProblem, is_scheduled
from gridkeeper.progress import heartbeat


def down_the_list(problem: SelectionProblem, order: Ints) -> Bools:
    """Year by year, fund the mandatory work, and then each action in `order` that still fits."""
    work, limits = problem.work, problem.limits
    cost, hours, region, group = (
        values.tolist() for values in (work.cost, work.crew_hours, work.region, work.group)
    )
    needs: dict[int, list[int]] = defaultdict(list)
    for action, prerequisite in work.needs.tolist():
        needs[action].append(prerequisite)
    first = np.flatnonzero(work.mandatory).tolist()
    due = set(first)
    for action in first:
        first += [needed for needed in needs[action] if needed not in due]
        due.update(needs[action])
    with suppress(CycleError):
        first = [*TopologicalSorter({action: needs[action] for action in first}).static_order()]
    listed = np.array([*dict.fromkeys([*first, *order.tolist()])], int)

    schedule = np.zeros((len(work), problem.years), bool)
    for year in range(problem.years):
        heartbeat()
        done = is_scheduled(schedule) & ~work.recurring
        closed = set(work.group[done].tolist()) - {NO_GROUP}
        money, crew = float(limits.budget[year]), float(limits.crew_hours[year])
        region_money, region_crew = (
            values[:, year].tolist() for values in (limits.ceiling, limits.region_crew_hours)
        )
        on_offer = work.allowed[:, year] & ~work.forbidden & ~done
        for action in listed[on_offer[listed]].tolist():
            at = region[action]
            fits = cost[action] <= min(money, region_money[at]) and hours[action] <= min(
                crew, region_crew[at]
            )
            if (
                fits
                and group[action] not in closed
                and all(done[needed] for needed in needs[action])
            ):
                schedule[action, year] = done[action] = True
                closed |= {group[action]} - {NO_GROUP}
                money, crew = money - cost[action], crew - hours[action]
                region_money[at] -= cost[action]
                region_crew[at] -= hours[action]
    return schedule
