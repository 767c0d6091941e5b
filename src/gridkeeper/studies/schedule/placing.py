"""What each request would add to the risk and the cost of each week, and the schedule that follows.

The search prices generation exactly, and the network by a few estimates. So each schedule that it
finds is assessed in full. Where a week is worse than it thought, the outages to blame are priced
together, and it searches again.
"""

from dataclasses import replace

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.adequacy.batches import mean_price
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.scheduling.board import Board, Placing
from gridkeeper.methods.scheduling.network import beyond_the_control, worse_together
from gridkeeper.methods.scheduling.rules import Rules
from gridkeeper.methods.scheduling.search import Found, best_schedule
from gridkeeper.methods.scheduling.weekly import cost_spectrum, risk_spectrum
from gridkeeper.model.year import OutageRequest
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.supply.sampling import ROUGH, Sampling, sample_lost_load
from gridkeeper.studies.common.supply.system import Supply
from gridkeeper.studies.schedule.settings import ScheduleSettings

_TIE_BREAK_MWH = 1e-3
"""Among weeks in which an outage adds no risk that the samples show, low load is safest."""
_ROUNDS, _WEEKS_A_ROUND = 12, 4
_MOST_PRICED = 30
"""The sets of outages that may be sampled in search of those to blame."""
_SURPRISE = 0.01
"""A week is worse than was thought if it is so by this share of the year's risk."""
_STILL_TO_BLAME = 0.6


class Planner:
    def __init__(
        self,
        supply: Supply,
        requests: list[OutageRequest],
        rules: Rules,
        settings: ScheduleSettings,
        runner: Runner,
    ) -> None:
        self.supply, self.requests, self.settings, self.runner = supply, requests, settings, runner
        system, self._assessed = supply.system, dict[tuple[object, ...], Indices]()
        self._missed_by: dict[frozenset[int], Floats] = {}
        self.is_sampled = bool(system.grid or len(system.stores))
        generates = (system.fleet.capacity > 0)[: len(supply.network.units)]
        units = np.array(
            [one.part if generates[one.part : one.part + 1].any() else -1 for one in requests]
        )
        self.mw = np.where(units >= 0, system.fleet.capacity[units], 0)
        begin_stage("Finding each week's risk")
        self.placing = Placing(
            rules,
            risk_spectrum(system, units),
            cost_spectrum(system, units) if settings.objective == "cost" else None,
            mean_price(system),
            {},
            settings.max_week_eens_mwh or np.inf,
        )
        if self.is_sampled:
            self._price_branches_and_stores()
        self._most_priced = len(self._missed_by) + _MOST_PRICED

    def assessed(self, start: Ints | None) -> Indices:
        """The year with these starts, or with no outages."""
        weeks = () if start is None else tuple(start.tolist())
        if weeks not in self._assessed:
            placed = [
                replace(one, start=week) for one, week in zip(self.requests, weeks, strict=False)
            ]
            settings = self.settings
            self._assessed[weeks] = self._sampled(placed, settings.precision, settings.max_samples)
        return self._assessed[weeks]

    def best(self, firsts: list[Ints]) -> Found:
        steps, random = self.settings.search_steps, np.random.default_rng(self.settings.seed)
        found = best_schedule(self.placing, firsts, steps, random)
        for _ in range(_ROUNDS):
            if found.start is None or not self._has_learned_from(found.start):
                break
            firsts = [*firsts, found.start]
            found = best_schedule(self.placing, firsts, steps // 4, random)
        return found

    def surprises(self, start: Ints) -> list[int]:
        """The weeks with outages that are riskier than the search thinks, the worst first."""
        if not self.is_sampled:
            return []
        board, hours = Board(self.placing, start), self.supply.system.hours
        eens = self.assessed(start).by_time(hours.week, board.rules.weeks)[1]
        least, thought, cap = eens.value - 2 * eens.error, board.weekly_risk, self.placing.week_cap
        is_worse = (least > thought + _SURPRISE * thought.sum()) | (
            (least > cap) & (thought <= cap)
        )
        weeks = np.flatnonzero(is_worse & board.is_out.any(axis=0)).tolist()
        return sorted(weeks, key=lambda week: thought[week] - least[week])

    def _has_learned_from(self, start: Ints) -> bool:
        is_out, further = Board(self.placing, start).is_out, self.placing.further
        sets = {}
        for week in self.surprises(start)[::-1]:
            sets[tuple(np.flatnonzero(is_out[:, week]).tolist())] = week
        has_learned = False
        for jobs, week in [*sets.items()][::-1][:_WEEKS_A_ROUND]:
            if len(self._missed_by) >= self._most_priced:
                break
            blamed, whole = jobs, self._unexplained(jobs)[week]
            if whole <= _TIE_BREAK_MWH:
                continue
            for job in sorted(jobs, key=lambda job: (not self.mw[job], self.mw[job])):
                rest = tuple(other for other in blamed if other != job)
                if rest and self._unexplained(rest)[week] >= _STILL_TO_BLAME * whole:
                    blamed = rest
            further[blamed] = further.get(blamed, 0) + self._unexplained(blamed)
            has_learned = True
        return has_learned

    def _price_branches_and_stores(self) -> None:
        system, further = self.supply.system, self.placing.further
        out = self.supply.takes_out[[one.part for one in self.requests]].toarray() > 0
        further[()], peak = self._missed(()), system.weekly_peak
        first = system.branches.start if system.grid else system.branches.stop
        for job in np.flatnonzero(out[:, first:].any(axis=1)).tolist():
            further[job,] = self._unexplained((job,)) + _TIE_BREAK_MWH * peak / peak.max()
        for one, other, mwh in worse_together(system, out):
            further[one, other] = mwh

    def _unexplained(self, jobs: tuple[int, ...]) -> Floats:
        priced = (mwh for some, mwh in self.placing.further.items() if {*some} <= {*jobs})
        return np.asarray(np.maximum(self._missed(jobs) - sum(priced), 0))

    def _missed(self, jobs: tuple[int, ...]) -> Floats:
        """By week, the EENS that the convolution misses while these jobs are out."""
        parts = frozenset(self.requests[job].part for job in jobs)
        if parts not in self._missed_by:
            all_year = [OutageRequest("", part, self.placing.rules.weeks, 0) for part in parts]
            found = self._sampled(all_year, ROUGH, self.settings.max_samples // 10)
            self._missed_by[parts] = beyond_the_control(found)
        return self._missed_by[parts]

    def _sampled(self, outages: list[OutageRequest], precision: float, most: int) -> Indices:
        """No frequency is wanted, so only stores need the hours in order."""
        system = self.supply.with_planned(outages)
        if not len(system.stores):
            system = replace(system, hours=replace(system.hours, since_new_year=None))
        return sample_lost_load(
            system, Sampling(precision, most, self.settings.seed), self.runner, by_mode=False
        )
