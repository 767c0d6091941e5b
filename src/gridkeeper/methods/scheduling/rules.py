"""The rules that a schedule must keep, and which of them conflict if none can."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.solvers import highs as solver
from gridkeeper.methods.solvers.bounds import Bounds

UNPLACED = -1


class Kind(Enum):
    WINDOW = auto()
    """Its one job starts from week `low` to week `high`."""
    AT_ONCE = auto()
    """At most `high` of its jobs are out in any week."""
    ORDER = auto()
    """Its first job ends before its second starts."""


@dataclass(frozen=True)
class Rule:
    kind: Kind
    jobs: tuple[int, ...]
    words: str
    low: int = 0
    high: int = 0


class Rules:
    """A *job* is one outage, of a whole number of weeks in a row. Weeks are counted from 0."""

    def __init__(self, length: Ints, weeks: int, rules: Sequence[Rule]) -> None:
        self.length, self.weeks, self.rules = length, weeks, rules
        self.starts = np.arange(weeks)
        self.fits: Bools = self.starts + length[:, None] <= weeks
        self.allowed = self.fits.copy()
        """By job and start."""
        self._shared: list[list[Rule]] = [[] for _ in length]
        for rule in rules:
            for job in rule.jobs:
                if rule.kind is Kind.WINDOW:
                    self.allowed[job] &= (rule.low <= self.starts) & (self.starts <= rule.high)
                else:
                    self._shared[job].append(rule)

    def over_each_start(self, job: int, by_week: Floats) -> Floats:
        """The sum over the job's weeks, for each start."""
        running = np.append(0, by_week.cumsum())
        return np.asarray(
            running[np.minimum(self.starts + self.length[job], self.weeks)] - running[:-1]
        )

    def breaches(self, job: int, start: Ints, is_out: Bools) -> Floats:
        """For each start of a job that is not placed, the weeks by which it would break rules."""
        crowded, early_or_late = np.zeros((2, self.weeks))
        for rule in self._shared[job]:
            if rule.kind is Kind.AT_ONCE:
                crowded += is_out[[*rule.jobs]].sum(axis=0) >= rule.high
                continue
            first, second = rule.jobs
            if start[first] != UNPLACED:
                early_or_late += np.maximum(start[first] + self.length[first] - self.starts, 0)
            elif start[second] != UNPLACED:
                early_or_late += np.maximum(self.starts + self.length[first] - start[second], 0)
        return np.asarray(self.over_each_start(job, crowded) + early_or_late)

    def broken_by(self, start: Ints) -> list[Rule]:
        chosen = (self.starts == start[:, None]).ravel().astype(float)
        rows = map(self._rows, self.rules)
        return [
            rule
            for rule, (matrix, most) in zip(self.rules, rows, strict=True)
            if (matrix @ chosen > most).any()
        ]

    def any_schedule(self, rules: Sequence[Rule]) -> Ints | None:
        """Starts that keep these rules, from a MILP with a binary for each job and start."""
        jobs, size = len(self.length), self.fits.size
        once = csr_array((np.ones(size), (np.arange(size) // self.weeks, np.arange(size))))
        rows = [(once, 1), *map(self._rows, rules)]
        high = np.concatenate([np.full(matrix.shape[0], float(most)) for matrix, most in rows])
        low = np.where(np.arange(len(high)) < jobs, 1, -np.inf)
        highs, matrix = solver.new_highs(), csc_array(vstack([matrix for matrix, _ in rows]))
        solver.load_lp(
            highs,
            np.zeros(size),
            matrix,
            Bounds(np.zeros(size), self.fits.ravel().astype(float)),
            Bounds(low, high),
        )
        highs.changeColsIntegrality(size, np.arange(size, dtype=np.int32), np.ones(size, np.uint8))
        solver.run_cancellable(highs)
        if not solver.has_feasible_solution(highs):
            return None
        return np.asarray(np.reshape(highs.getSolution().col_value, (jobs, -1)).argmax(axis=1))

    def _rows(self, rule: Rule) -> tuple[csr_array, int]:
        """The rule as: matrix @ binaries ≤ a number. A row for each week makes the LP tight."""
        week, start, blocks = self.starts[:, None], self.starts, []
        if rule.kind is Kind.WINDOW:
            blocks, most = [((start < rule.low) | (start > rule.high))[None]], 0
        elif rule.kind is Kind.AT_ONCE:
            blocks, most = (
                [(start <= week) & (week < start + self.length[job]) for job in rule.jobs],
                rule.high,
            )
        else:  # the first is not yet over in a week, or else the second has begun by then
            blocks, most = [week < start + self.length[rule.jobs[0]], start <= week], 1
        row, column = np.hstack(blocks).nonzero()
        column = np.array(rule.jobs)[column // self.weeks] * self.weeks + column % self.weeks
        return csr_array((np.ones(len(row)), (row, column)), (len(blocks[0]), self.fits.size)), most

    def conflict(self) -> list[Rule]:
        """Rules that cannot all hold, though any fewer of them can. Blocks are dropped first."""
        kept, block = [*self.rules], len(self.rules)
        while block > 1:
            block, at = -(-block // 2), 0
            while at < len(kept):
                rest = kept[:at] + kept[at + block :]
                kept, at = (rest, at) if self.any_schedule(rest) is None else (kept, at + block)
        return kept
