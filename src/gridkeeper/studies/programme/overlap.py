"""Overlaps of actions on the same risk: term by term for the optimiser, in full for its choice.

A risk model gives only the share by which a set falls short of the sum of its separate benefits.
That share is applied to the benefits as they stand, so it holds whatever prices, rates or edits
have done to them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, combinations, pairwise

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.methods.programme.joint_risk import (
    PairedWork,
    RiskModel,
    SharedRisk,
    TwoStudies,
)

IN_FULL = 6
"""With up to this many actions on a risk, the optimiser knows the overlap of every set of them."""
PAIRED = 30
"""With more actions, it knows only the overlap of each pair among this many of the largest."""
NEGLIGIBLE = 0.002
"""An overlap is ignored below this share of the smaller benefit in the pair."""
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Overlap:
    model: RiskModel | SharedRisk | PairedWork | TwoStudies
    size: int
    members: Ints
    """The actions' rows in the catalogue."""
    places: Ints
    """The same actions' positions in the risk model."""

    def kept(self, among: Bools) -> float:
        """The joint benefit of these members, as a share of the sum of their separate benefits."""
        if among.sum() < 2:
            return 1.0
        return float(ratio(self._removed(among), self._alone[among].sum(), 1.0))

    def terms(self, benefit: Floats, group: Ints) -> Iterator[tuple[Ints, list[float]]]:
        """Yield sets of actions, with each member's loss by inclusion–exclusion.

        Sets that hold two alternatives are skipped.
        """
        every, own = np.arange(len(self.members)), benefit[self.members]
        largest = np.argsort(-own, kind="stable")[:PAIRED]
        ranked, small = largest[self._alone[largest] > 0].tolist(), len(every) <= IN_FULL
        lacking = cache(lambda some: 1 - self.kept(np.isin(every, some)))
        for some in _subsets(ranked, IN_FULL if small else 2):
            members = self.members[list(some)]
            if len(set(groups := group[members][group[members] >= 0])) < len(groups):
                continue
            lost = [
                sum(
                    (-1) ** (len(some) - len(part)) * lacking(part)
                    for part in _subsets(some, IN_FULL)
                    if one in part
                )
                for one in some
            ]
            notable = abs(lost[0]) * own[list(some)].sum() >= NEGLIGIBLE * own[some[-1]]
            if (small or notable) and max(map(abs, lost)) > _ROUNDING:
                yield members, lost

    @cached_property
    def _whole(self) -> float:
        return self.model.left(np.zeros(self.size, bool))

    @cached_property
    def _alone(self) -> Floats:
        every = np.arange(len(self.members))
        return np.array([self._removed(every == one) for one in every])

    def _removed(self, among: Bools) -> float:
        chosen = np.zeros(self.size, bool)
        chosen[self.places[among]] = True
        return self._whole - self.model.left(chosen)


def overlapping_sets(
    overlaps: Sequence[Overlap], benefit: Floats, group: Ints
) -> tuple[Ints, Floats]:
    terms = [term for overlap in overlaps for term in overlap.terms(benefit, group)]
    shape = len(terms), max((len(members) for members, _ in terms), default=2)
    sets, shares = np.full(shape, -1), np.zeros(shape)
    for row, (members, lost) in enumerate(terms):
        sets[row, : len(members)], shares[row, : len(members)] = members, lost
    return sets, shares


def _subsets(members: Sequence[int], largest: int) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(combinations(members, size) for size in range(2, largest + 1))


def joint_shares(overlaps: Sequence[Overlap], in_service: Floats) -> Floats:
    """Each action's share of a year's benefit, beside the others that are in service.

    An action whose life ends within the year overlaps with the others only until then.
    """
    share = in_service.copy()
    for overlap in overlaps:
        serving = in_service[overlap.members]
        kept = np.zeros(len(serving))
        for start, end in pairwise(np.union1d(serving, 0)):
            kept[serving >= end] += (end - start) * overlap.kept(serving >= end)
        share[overlap.members] *= ratio(kept, serving)
    return share
