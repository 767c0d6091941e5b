"""The search for the best schedule.

Ruin and recreate (Schrimpf et al., 2000): a few jobs are taken out and put back, each at its best
start, and the result is accepted as in simulated annealing. A branch and bound then tries to prove
the best one optimal. It rests on the objective being supermodular: a job never costs less beside
other jobs than it does alone.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.adequacy.system import PowerSystem
from gridkeeper.methods.scheduling.board import Board, Placing
from gridkeeper.methods.scheduling.rules import UNPLACED
from gridkeeper.methods.scheduling.weekly import weekly_reserve
from gridkeeper.progress import advance, begin_stage, heartbeat

_MOST_RUINED = 9
_RUNS, _STEPS_A_JOB = 2, 250
_HOT, _COLD = 0.4, 0.02
"""Temperatures, as shares of what a job adds on average."""
_PROOF_JOBS, _PROOF_NODES = 12, 6000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Found:
    start: Ints | None
    """None if no schedule was found that keeps the rules and the cap."""
    is_proven: bool
    bound: float
    """No schedule has a lower objective."""


def levelised(system: PowerSystem, placing: Placing, mw: Floats) -> Ints:
    """The classic rule: the largest job first, where it leaves the greatest least reserve."""
    board, rules = Board(placing), placing.rules
    reserve = weekly_reserve(system)
    is_free = rules.allowed.sum(axis=1) > 1
    for job in np.lexsort([-rules.length, -mw, is_free]).tolist():
        length = rules.length[job]
        least = np.array([reserve[first : first + length].min() for first in rules.starts])
        start = int(np.lexsort([-least, board.choices(job)[2]])[0])
        board.place(job, start)
        reserve[start : start + length] -= mw[job]
    return board.start


def best_schedule(
    placing: Placing, firsts: list[Ints], steps: int, random: np.random.Generator
) -> Found:
    """It starts from the best of `firsts`."""
    board = Board(placing)
    alone = [_added(board, job) for job in range(len(board.start))]
    least = np.array(
        [np.where(np.isfinite(breaches), added, np.inf).min() for added, breaches in alone]
    )
    bound = board.objective + float(least.sum())
    first = min(firsts, key=lambda start: _score(Board(placing, start)))
    if len(least) <= _PROOF_JOBS:
        begin_stage("Searching every schedule")
        first = _annealed(placing, first, least, min(steps, 10 * len(least)), random)
        proof = _Proof(placing, least, first)
        if proof.is_complete():
            return Found(proof.best, True, proof.objective)
        first = first if proof.best is None else proof.best
    each = min(steps // _RUNS, _STEPS_A_JOB * len(least))
    begin_stage("Searching for the best schedule", _RUNS * each)
    runs = [_annealed(placing, first, least, each, random) for _ in range(_RUNS)]
    best = min(runs, key=lambda start: _score(Board(placing, start)))
    return Found(None if _score(Board(placing, best))[0] else best, False, bound)


def _added(board: Board, job: int) -> tuple[Floats, Floats]:
    risk, money, breaches = board.choices(job)
    return risk + money / board.placing.price, breaches


def _score(board: Board) -> tuple[float, float]:
    """How far the rules and the cap are broken, and then the objective."""
    start, breaches = board.start.copy(), 0.0
    for job, first in enumerate(start.tolist()):
        board.place(job, UNPLACED)
        breaches += _added(board, job)[1][first]
    board.arrange(start)
    return round(breaches, 9), board.objective


def _annealed(
    placing: Placing, first: Ints, size: Floats, steps: int, random: np.random.Generator
) -> Ints:
    board, rules = Board(placing, first), placing.rules
    movable = np.flatnonzero(rules.allowed.sum(axis=1) > 1)
    if not len(movable):
        return first
    interest = np.sqrt(np.abs(size[movable]) + 1e-3 * np.abs(size).max() + _ROUNDING)
    current = best = _score(board)
    best_start, scale = first.copy(), abs(board.objective - Board(placing).objective) / len(size)
    for temperature in scale * np.geomspace(_HOT, _COLD, steps):
        advance()
        before, (breaches, _) = board.start.copy(), current
        jobs = _ruined(board, movable, interest, random)
        for job in jobs:
            board.place(job, UNPLACED)
            if breaches:
                breaches -= _added(board, job)[1][before[job]]
        for job in sorted(jobs, key=lambda job: -abs(size[job]) * random.lognormal(0, 0.5)):
            added, broken = _added(board, job)
            noisy = added - temperature * random.gumbel(size=rules.weeks) / 2
            start = int(np.lexsort([noisy, broken.round(9)])[0])
            board.place(job, start)
            breaches += broken[start]
        new = max(round(breaches, 7), 0), board.objective
        if new < (current[0], current[1] + temperature * random.exponential()):
            current = new
        else:
            board.arrange(before)
        if current < (best[0], best[1] - _ROUNDING * (1 + abs(best[1]))):
            best, best_start = current, board.start.copy()
    return _settled(Board(placing, best_start))


def _ruined(
    board: Board, movable: Ints, interest: Floats, random: np.random.Generator
) -> list[int]:
    """Jobs near either of two others, which may then change places. Large ones matter most."""
    middle = (board.start + board.rules.length / 2)[movable]
    apart = np.abs(middle[:, None] - random.choice(middle, 2, p=interest / interest.sum())).min(
        axis=1
    )
    nearest = np.argsort(apart + random.exponential(4, len(apart)) - 2 * np.log(interest))
    jobs: list[int] = movable[nearest[: random.integers(2, _MOST_RUINED + 1)]].tolist()
    return jobs


def _settled(board: Board) -> Ints:
    """Move single jobs for as long as that helps."""
    has_moved = True
    while has_moved:
        has_moved = False
        for job, now in enumerate(board.start.tolist()):
            board.place(job, UNPLACED)
            added, broken = _added(board, job)
            added[now] -= _ROUNDING * (1 + abs(board.objective))
            start = int(np.lexsort([added, broken.round(9)])[0])
            board.place(job, start)
            has_moved |= start != now
    return board.start


class _Proof:
    def __init__(self, placing: Placing, least: Floats, incumbent: Ints) -> None:
        self.board, self.nodes = Board(placing), 0
        self.order = np.lexsort([-least, placing.rules.allowed.sum(axis=1) > 1]).tolist()
        self.least_to_come = np.append(least[self.order][::-1].cumsum()[::-1], 0)
        breaches, objective = _score(Board(placing, incumbent))
        self.best: Ints | None = None if breaches else incumbent
        self.objective = np.inf if breaches else objective

    def is_complete(self, depth: int = 0) -> bool:
        """Try every start of the next job that could still win. False if that takes too long."""
        board, self.nodes = self.board, self.nodes + 1
        heartbeat()
        if depth == len(self.order):
            self.best, self.objective = board.start.copy(), board.objective
            return True
        job = self.order[depth]
        added, broken = _added(board, job)
        bound = board.objective + added + self.least_to_come[depth + 1]
        for start in np.argsort(bound, kind="stable").tolist():
            if bound[start] + _ROUNDING * (1 + abs(bound[start])) >= self.objective:
                break
            if not broken[start]:
                board.place(job, start)
                if self.nodes > _PROOF_NODES or not self.is_complete(depth + 1):
                    return False
        board.place(job, UNPLACED)
        return True
