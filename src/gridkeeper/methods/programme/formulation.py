"""The selection as a mixed-integer linear programme (MILP), with x of 0 or 1.

    maximise value · x  subject to  low ≤ A x ≤ high

x has an entry for each action and year, which is 1 if it is paid for then. After those comes one
for each overlapping set and year, which is 1 if all of the set is in service.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import reduce
from operator import add

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron, vstack

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.programme.linear import LinearProgramme
from gridkeeper.methods.programme.problem import NO_GROUP, SelectionProblem
from gridkeeper.progress import heartbeat


class Rule(Enum):
    """The kinds of constraint. Limits on money, hours and minutes come before logical rules."""

    BUDGET = auto()
    CREW_HOURS = auto()
    TARGET = auto()
    FLOOR = auto()
    CEILING = auto()
    REGION_CREW_HOURS = auto()
    MANDATORY = auto()
    FORBIDDEN = auto()
    YEARS_ALLOWED = auto()
    ALTERNATIVES = auto()
    PREREQUISITE = auto()
    DEFINITION = auto()
    """A constraint that only defines what the variables mean."""


@dataclass(frozen=True)
class Formulation:
    linear: LinearProgramme
    rule: Ints
    subject: Ints
    """What each row is about: its region, action, group or prerequisite."""
    year: Ints


@dataclass(frozen=True)
class _Rows:
    """The constraints of one rule, by subject and then year. Those outside `only` are dropped."""

    rule: Rule
    matrix: csr_array
    low: Floats | float = -np.inf
    high: Floats | float = np.inf
    only: Bools | bool = True


def formulate(problem: SelectionProblem) -> Formulation:
    value, years = _value(problem), problem.years
    matrices, columns = [], []
    for rows in (*_limits(problem), *_logic(problem), *_overlaps(problem)):
        heartbeat()
        shape = (rows.matrix.shape[0] // years, years)
        low, high, only = (
            np.broadcast_to(side, shape) for side in (rows.low, rows.high, rows.only)
        )
        kept = only & (np.isfinite(low) | np.isfinite(high))
        matrices.append(_widened(rows.matrix[np.flatnonzero(kept)], len(value)))
        columns.append(
            (low[kept], high[kept], np.full(kept.sum(), rows.rule.value), *kept.nonzero())
        )
    matrix = csr_array(vstack(matrices))
    matrix.eliminate_zeros()
    lows, highs, rule, subject, year = map(np.concatenate, zip(*columns, strict=True))
    is_logical = rule >= Rule.MANDATORY.value
    return Formulation(LinearProgramme(value, matrix, lows, highs, is_logical), rule, subject, year)


def _value(problem: SelectionProblem) -> Floats:
    """The objective's coefficients.

    A set that is in service in the last year goes on overlapping to the end of its shortest life.
    """
    work = problem.work
    benefit_weight = 0.0 if problem.objective == "cost" else 1.0
    cost_weight = 0.0 if problem.objective == "benefit" else 1.0
    net_value = problem.lifetime_benefit * benefit_weight - work.cost * cost_weight
    lost = np.outer(work.overlap_loss(work.benefit), problem.discount) * benefit_weight
    left = work.shortest_life - (problem.years - 1)
    lost[:, -1] *= problem.annuity(np.maximum(left, 1))
    by_year = net_value[:, None] + work.later * benefit_weight
    return np.append(by_year * problem.discount, -lost)


def _limits(problem: SelectionProblem) -> Iterator[_Rows]:
    work, limits = problem.work, problem.limits
    by_region = _membership(work.region, len(limits.floor))

    def yearly(rows: Floats | csr_array) -> csr_array:
        return _each_year(csr_array(rows), problem)

    yield _Rows(Rule.BUDGET, yearly(work.cost[None]), high=limits.budget)
    yield _Rows(Rule.CREW_HOURS, yearly(work.crew_hours[None]), high=limits.crew_hours)
    spending, hours = (
        yearly(by_region @ diags_array(amount)) for amount in (work.cost, work.crew_hours)
    )
    yield _Rows(Rule.FLOOR, spending, low=limits.floor)
    yield _Rows(Rule.CEILING, spending, high=limits.ceiling)
    yield _Rows(Rule.REGION_CREW_HOURS, hours, high=limits.region_crew_hours)
    saved = yearly(work.minutes[None]) @ _service_matrix(problem, work.life)
    double_counted = yearly(work.overlap_loss(work.minutes)[None])
    yield _Rows(Rule.TARGET, csr_array(hstack([saved, -double_counted])), low=limits.minutes)


def _logic(problem: SelectionProblem) -> Iterator[_Rows]:
    work, last = problem.work, np.arange(problem.years) == problem.years - 1
    done = _service_matrix(problem, np.where(work.recurring, 1, np.inf))
    decisive = work.recurring[:, None] | last
    once = ~work.recurring[:, None] & last & (problem.years > 1)
    yield _Rows(Rule.DEFINITION, done, high=1, only=once)
    due = work.mandatory[:, None] & np.where(work.recurring[:, None], work.allowed, last)
    yield _Rows(Rule.MANDATORY, done, low=1, only=due)
    yield _Rows(Rule.FORBIDDEN, done, high=0, only=work.forbidden[:, None] & decisive)
    yield _Rows(
        Rule.YEARS_ALLOWED, _service_matrix(problem, np.ones(len(work))), high=0, only=~work.allowed
    )

    groups = _membership(work.group, work.group.max(initial=NO_GROUP) + 1)
    each_year = (groups @ work.recurring.astype(float) > 0)[:, None]
    yield _Rows(
        Rule.ALTERNATIVES, _each_year(groups, problem) @ done, high=1, only=each_year | last
    )
    action, prerequisite = (_rows_of(problem, actions, done) for actions in work.needs.T)
    yield _Rows(Rule.PREREQUISITE, action - prerequisite, high=0)


def _overlaps(problem: SelectionProblem) -> Iterator[_Rows]:
    """Linearise "all of the set is in service", on the side that the optimum would violate."""
    work = problem.work
    in_service = _service_matrix(problem, np.ceil(work.life))
    members = [_rows_of(problem, actions, in_service) for actions in work.overlap_sets.T]
    lost = np.column_stack([work.overlap_loss(work.benefit), work.overlap_loss(work.minutes)])
    hurts, helps = lost.max(axis=1)[:, None] > 0, lost.min(axis=1)[:, None] < 0
    set_variables = eye_array(members[0].shape[0])
    size = (work.overlap_sets >= 0).sum(axis=1)[:, None]
    yield _Rows(
        Rule.DEFINITION,
        csr_array(hstack([reduce(add, members), -set_variables])),
        high=size - 1,
        only=hurts,
    )
    for member, actions in zip(members, work.overlap_sets.T, strict=True):
        yield _Rows(
            Rule.DEFINITION,
            csr_array(hstack([-member, set_variables])),
            high=0,
            only=helps & (actions >= 0)[:, None],
        )


def _service_matrix(problem: SelectionProblem, life: Floats) -> csr_array:
    """The matrix that turns what is paid for into each action's share of each year in service."""
    ages = (
        kron(diags_array(np.clip(life - age, 0, 1)), eye_array(problem.years, k=-age), "csr")
        for age in range(problem.years)
    )
    return csr_array(reduce(add, ages))


def _membership(owner: Ints, owners: int) -> csr_array:
    member = np.flatnonzero(owner >= 0)
    return csr_array((np.ones(len(member)), (owner[member], member)), shape=(owners, len(owner)))


def _each_year(rows: csr_array, problem: SelectionProblem) -> csr_array:
    return csr_array(kron(rows, eye_array(problem.years), "csr"))


def _rows_of(problem: SelectionProblem, actions: Ints, rows: csr_array) -> csr_array:
    """The rows of these actions, and empty ones for −1."""
    return csr_array(
        _each_year(csr_array(_membership(actions, len(problem.work)).T), problem) @ rows
    )


def _widened(rows: csr_array, columns: int) -> csr_array:
    return csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], columns))
