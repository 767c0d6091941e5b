"""The joint benefit of actions, each of which lowers some parts' probabilities of failure."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridkeeper.arrays import Bools, Floats, Ints, dot, ratio, totals
from gridkeeper.methods.graph.bdd import BinaryDecisionDiagram
from gridkeeper.methods.graph.questions import IS_BAD
from gridkeeper.methods.outage_risk.contingencies import member_values
from gridkeeper.progress import heartbeat

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SolvedStates:
    """Solved contingencies. Their costs do not depend on their probabilities, so can be reused."""

    members: Ints
    """The failed components of each contingency, padded with −1."""
    weight: Floats
    """Each contingency's probability times its cost."""

    def reweighted(self, before: Floats, after: Floats) -> float:
        """The expected cost at new unavailabilities, by each contingency's likelihood ratio."""
        working = (1 - after) / (1 - before)
        factors = member_values(after / before / working, self.members, padding=1.0).prod(axis=1)
        return float(working.prod() * dot(factors, self.weight))


@dataclass(frozen=True)
class RiskModel:
    """A study's risk as a function of the actions chosen. Of two on one part, the better holds.

    The names of its fields, and of those of `risk`, are the keys of risk_model.npz.
    """

    ids: tuple[str, ...]
    risk: SolvedStates | BinaryDecisionDiagram
    before: Floats
    """Each part's probability of failure with no action."""
    action: Ints
    """`action`, `part` and `after` have a row for each part that an action improves."""
    part: Ints
    after: Floats
    additive: Floats | None = None
    """A further risk of each part, such as dearer fuel, in proportion to its own probability."""

    def left(self, chosen: Bools) -> float:
        """The residual risk once the chosen actions are done."""
        heartbeat()
        failure_probability, rows = self.before.copy(), chosen[self.action]
        np.minimum.at(failure_probability, self.part[rows], self.after[rows])
        if isinstance(self.risk, BinaryDecisionDiagram):
            return self.risk.expectation(failure_probability, IS_BAD)
        further = (
            0 if self.additive is None else dot(self.additive, failure_probability / self.before)
        )
        return self.risk.reweighted(self.before, failure_probability) + float(further)

    def arrays(self) -> dict[str, Any]:
        """The arrays to store in risk_model.npz."""
        own: dict[str, Any] = {key: one for key, one in vars(self).items() if one is not None}
        own["format_version"] = FORMAT_VERSION
        risk = own.pop("risk")
        if isinstance(risk, SolvedStates):
            return {**own, **vars(risk)}
        successors = np.vstack([np.zeros((0, 2), np.int32), *risk.successors]).astype(np.int32)
        return {
            **own,
            **vars(risk),
            "successors": successors,
            "sizes": [*map(len, risk.successors)],
        }

    @staticmethod
    def of(stored: Mapping[str, NDArray[Any]]) -> "RiskModel":
        risk: SolvedStates | BinaryDecisionDiagram
        if "members" in stored:
            risk = SolvedStates(stored["members"], stored["weight"])
        else:
            steps = np.split(stored["successors"], stored["sizes"].astype(int).cumsum())[:-1]
            risk = BinaryDecisionDiagram(
                int(stored["outcomes"]), stored["variable"], steps, int(stored["start"])
            )
        arrays = stored.keys() & {"before", "action", "part", "after", "additive"}
        return RiskModel(
            tuple(stored["ids"].tolist()), risk, **{key: stored[key] for key in arrays}
        )


@dataclass(frozen=True)
class SharedRisk:
    """Each action removes a share of one risk. Those of one study add, and the rest multiply.

    Studies may see risks of different sizes W under one name. The smaller is then taken as a part
    of the larger, so that a large share of a small risk never passes for that share of a large one.
    With the studies in falling order of W, together they remove

        W₁ s₁ + W₂ s₂ (1 − s₁) + W₃ s₃ (1 − s₁)(1 − s₂) + …
    """

    amount: Floats
    """What each action removes alone."""
    share: Floats
    study: Ints

    def left(self, chosen: Bools) -> float:
        """The risk that remains once the chosen actions are done."""
        whole = np.zeros(self.study.max() + 1)
        np.maximum.at(whole, self.study, self.amount / self.share)
        order = np.argsort(-whole, kind="stable")
        removed = np.minimum(ratio(totals(self.study, self.amount * chosen, 0), whole), 1)[order]
        untouched = np.cumprod(np.append(1, 1 - removed[:-1]))
        return float(whole.max() - dot(whole[order] * removed, untouched))


@dataclass(frozen=True)
class TwoStudies:
    """Two studies' work on the parts of one network, whose solved states value it all together.

    Work on one line also lowers the risk of the line parallel to it. Where the studies put
    different money on the same fall in risk, the overlap is counted at the lower.
    """

    states: SolvedStates
    before: Floats
    part: Ints
    share: Floats
    """The share of its part's probability of failure that each action removes."""
    amount: Floats
    is_first: Bools
    """Whether each action is of the first study."""

    def left(self, chosen: Bools) -> float:
        return float(self.amount.sum() - self.amount[chosen].sum() * (1 - self.lost(chosen)))

    def lost(self, chosen: Bools) -> float:
        """The share of the two studies' benefits that is counted twice."""
        sides = chosen & self.is_first, chosen & ~self.is_first
        if not (sides[0].any() and sides[1].any()):
            return 0.0
        apart = np.array([self._removed(side) for side in sides])
        money = np.array([ratio(self.amount[one].sum(), self._alone[one].sum()) for one in sides])
        twice = np.clip(apart.sum() - self._removed(*sides), 0, max(apart.min(), 0))
        return float(ratio(twice * money.min(), dot(apart, money)))

    def _removed(self, *sides: Bools) -> float:
        heartbeat()
        after = self.before.copy()
        for side in sides:
            best = np.zeros(len(after))
            np.maximum.at(best, self.part[side], self.share[side])
            after *= 1 - best
        return float(self.states.weight.sum()) - self.states.reweighted(self.before, after)

    @cached_property
    def _alone(self) -> Floats:
        every = np.arange(len(self.part))
        return np.array([max(self._removed(every == one), 0) for one in every])


@dataclass(frozen=True)
class PairedWork:
    """Actions whose benefits add, less a stated loss for each of some pairs of them."""

    amount: Floats
    pairs: Ints
    loss: Floats

    def left(self, chosen: Bools) -> float:
        return float(self.amount[~chosen].sum() + self.loss[chosen[self.pairs].all(axis=1)].sum())
