"""Why each action was left out, or was funded although it does not pay."""

import numpy as np
from numpy.typing import NDArray

from gridkeeper.arrays import Bools, Floats, totals
from gridkeeper.methods.programme.problem import NO_GROUP, SelectionProblem, is_scheduled

AN_ALTERNATIVE = "An alternative was chosen"


def reasons(problem: SelectionProblem, schedule: Bools) -> list[str | None]:
    work, limits, done = problem.work, problem.limits, is_scheduled(schedule)
    in_best_year = np.where(work.allowed, work.later, -np.inf).max(axis=1)
    net = problem.lifetime_benefit - work.cost + np.nan_to_num(in_best_year, neginf=0)

    def no_room(each: Floats, limit: Floats, by_region: bool = False) -> Bools:
        """Whether each action would break the limit, by action and year."""
        owner = work.region if by_region else np.zeros_like(work.region)
        used = np.array(
            [totals(owner, each * year, len(np.atleast_2d(limit))) for year in schedule.T]
        ).T
        return np.asarray((used - limit)[owner] + each[:, None] > 0)

    def always(blocked: Bools) -> Bools:
        return np.asarray((blocked | ~work.allowed).all(axis=1))

    absent = (work.overlap_sets >= 0) & ~done[work.overlap_sets]
    lost = (
        work.overlap_loss(work.benefit)
        * problem.annuity(work.shortest_life)
        * (absent.sum(axis=1) == 1)
    )
    overlap = totals(work.overlap_sets[absent], lost[absent.nonzero()[0]], len(work))
    crews = no_room(work.crew_hours, limits.crew_hours) | no_room(
        work.crew_hours, limits.region_crew_hours, True
    )
    gain = net + work.cost if problem.objective == "benefit" else net
    tests = {
        "It is forbidden": work.forbidden,
        "It is not due within the programme": ~work.allowed.any(axis=1),
        AN_ALTERNATIVE: (work.group != NO_GROUP) & np.isin(work.group, work.group[done]),
        "The target is met more cheaply without it": np.full(
            len(work), problem.objective == "cost"
        ),
        "It costs more than it saves": gain <= 0,
        "Even alone, it is over a year's budget, ceiling or crew hours": always(problem.too_large),
        "Chosen work already removes much of its risk": (overlap > 0) & (net <= overlap),
        "Its prerequisite is not funded": totals(
            work.needs[:, 0], ~done[work.needs[:, 1]], len(work)
        )
        > 0,
        "Better work leaves too little of its region's ceiling": always(
            no_room(work.cost, limits.ceiling, True)
        ),
        "Better work leaves too little of the budget": always(no_room(work.cost, limits.budget)),
        "Better work leaves too few crew hours": always(crews),
    }
    first = np.select([*tests.values()], [*tests], "In each year, one of the limits stops it")
    return [str(one) or None for one in np.where(done, _despite_a_loss(problem, done, net), first)]


def _despite_a_loss(problem: SelectionProblem, done: Bools, net: Floats) -> NDArray[np.str_]:
    work = problem.work
    tests = {
        "It is mandatory": work.mandatory,
        "": net >= 0,
        "Chosen work requires it": totals(work.needs[:, 1], done[work.needs[:, 0]], len(work)) > 0,
        "The target needs it": np.full(len(work), problem.objective == "cost"),
        "It makes up its region's floor": (problem.limits.floor.max(axis=1) > 0)[work.region],
        "The budget is to be spent": np.full(len(work), problem.objective == "benefit"),
    }
    return np.select([*tests.values()], [*tests], "It helps other work")
