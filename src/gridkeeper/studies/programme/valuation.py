"""The present value of a schedule, allowing for the overlaps between its actions."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, dot
from gridkeeper.methods.programme.problem import SelectionProblem, Work, is_scheduled
from gridkeeper.studies.programme.matching import Overlaps
from gridkeeper.studies.programme.overlap import joint_shares


@dataclass(frozen=True)
class Valuation:
    """The present values of each action's cost, its separate benefit and its joint benefit."""

    schedule: Bools
    cost: Floats
    separate: Floats
    benefit: Floats
    shares: Floats
    """The share of its yearly benefit that each action gives, by action and year."""
    shares_of_minutes: Floats

    @staticmethod
    def of(problem: SelectionProblem, overlaps: Overlaps, schedule: Bools) -> "Valuation":
        work, done = problem.work, is_scheduled(schedule)
        separate = benefit = (work.later * schedule * problem.discount).sum(axis=1)
        relevant, of_minutes = (
            [overlap for overlap in each if done[overlap.members].sum() > 1]
            for each in (overlaps.of_benefit, overlaps.of_minutes)
        )
        shares, minutes = [], []
        earlier = joint = np.zeros(len(work))
        for year in range(problem.years + int(work.life[done].max(initial=0))):
            serving = problem.in_service(schedule, year)
            if not np.array_equal(serving, earlier):
                earlier, joint = serving, joint_shares(relevant, serving)
            discounted = work.benefit / (1 + problem.discount_rate) ** year
            separate, benefit = separate + discounted * serving, benefit + discounted * joint
            if year < problem.years:
                shares.append(joint)
                minutes.append(joint_shares(of_minutes, serving))
        return Valuation(
            schedule,
            problem.present_cost(schedule),
            separate,
            benefit,
            np.array(shares).T,
            np.array(minutes).T,
        )

    @property
    def net(self) -> float:
        return float(self.benefit.sum() - self.cost.sum())

    def spent(self, each: Floats) -> Floats:
        """Sum a cost, such as money or crew hours, over the actions paid for in each year."""
        return dot(self.schedule.T.astype(float), each)

    def gained(self, work: Work) -> tuple[Floats, Floats]:
        """The benefit and the customer-minutes saved, by the actions in service in each year."""
        return dot(self.shares.T, work.benefit), dot(self.shares_of_minutes.T, work.minutes)
