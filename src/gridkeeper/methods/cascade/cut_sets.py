"""A line's dependent unreliability, from its minimal cut sets.

This generalises equations (15) to (28) of Faza, Sedigh and McMillin. A cut set is a set of
parts whose own failures, together, take the line out, and it is minimal if no smaller set within it
does. The line is lost if any cut set fails. Cut sets share parts, so their probabilities neither
add nor multiply.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csc_array, csr_array

from gridkeeper.arrays import Floats
from gridkeeper.progress import heartbeat

CutSet = frozenset[int]
MAX_CUT_SETS = 2000
"""The most cut sets that one line may have through the chains that a user lists."""
_EXACT_WORK = 3000
_SAMPLES = 2000


class Step(NamedTuple):
    """Once these lines are lost, for any reason, that one is, unless all the guards work."""

    lost: tuple[int, ...]
    overloads: int
    guards: tuple[int, ...] = ()
    """Numbered on from the branches: the devices, and then the links."""


class TooManyCutSetsError(Exception):
    """There are too many cut sets to list, or to evaluate exactly."""


class OverloadStep(Protocol):
    """Once the `lost` lines are out, the line `overloads` trips, unless all the `guards` work."""

    @property
    def lost(self) -> tuple[int, ...]: ...

    @property
    def overloads(self) -> int: ...

    @property
    def guards(self) -> tuple[int, ...]: ...


def minimal_cut_sets(steps: Sequence[OverloadStep]) -> dict[int, set[CutSet]]:
    """The minimal cut sets of each line that appears in any step."""
    cut_sets = {line: {CutSet([line])} for step in steps for line in (*step.lost, step.overloads)}
    growing = True
    while growing:
        growing = False
        for step in steps:
            heartbeat()
            ways = [cut_sets[line] for line in step.lost]
            if step.guards:
                ways.append({CutSet([guard]) for guard in step.guards})
            known = cut_sets[step.overloads]
            if len(known) + math.prod(map(len, ways)) > MAX_CUT_SETS:
                raise TooManyCutSetsError
            for cut_set in [CutSet().union(*parts) for parts in product(*ways)]:
                if not any(other <= cut_set for other in known):
                    known -= {other for other in known if cut_set < other}
                    known.add(cut_set)
                    growing = True
    return cut_sets


def union_probability(
    cut_sets: Collection[CutSet], failure_probability: Floats, seed: int
) -> tuple[float, float]:
    """The probability that any cut set fails, and its standard error, which is 0 if it is exact."""
    heartbeat()
    if CutSet() in cut_sets:
        return 1.0, 0.0
    alone, joint = _first_order(cut_sets, failure_probability)
    try:
        probability, error = _PivotalDecomposition(failure_probability)(joint), 0.0
    except TooManyCutSetsError:
        probability, error = _karp_luby(sorted(map(sorted, joint)), failure_probability, seed)
    return _any_of([alone, probability]), (1 - alone) * error


def _any_of(probabilities: Iterable[float]) -> float:
    """The probability of any of these independent events, more precise than 1 − Π(1 − p)."""
    total = 0.0
    for probability in probabilities:
        total += probability * (1 - total)
    return total


def _first_order(
    cut_sets: Collection[CutSet], failure_probability: Floats
) -> tuple[float, set[CutSet]]:
    """The probability that any first-order cut set fails, and the cut sets free of those parts."""
    singles = {part for cut_set in cut_sets if len(cut_set) == 1 for part in cut_set}
    rest = {cut_set for cut_set in cut_sets if cut_set.isdisjoint(singles)}
    return _any_of(failure_probability[sorted(singles)].tolist()), rest


class _PivotalDecomposition:
    """Pivotal decomposition: condition on the commonest part, and split the rest into groups."""

    def __init__(self, failure_probability: Floats) -> None:
        self.failure_probability, self.work = failure_probability, 0

    def __call__(self, cut_sets: set[CutSet]) -> float:
        self.work += len(cut_sets)
        if self.work > _EXACT_WORK:
            raise TooManyCutSetsError
        alone, joint = _first_order(cut_sets, self.failure_probability)
        return _any_of([alone, *map(self._conditioned, _independent_groups(joint))])

    def _conditioned(self, cut_sets: set[CutSet]) -> float:
        uses = Counter(part for cut_set in cut_sets for part in cut_set)
        part = max(sorted(uses), key=uses.__getitem__)
        q = float(self.failure_probability[part])
        if_failed = self({cut_set - {part} for cut_set in cut_sets})
        if_working = self({cut_set for cut_set in cut_sets if part not in cut_set})
        return q * if_failed + (1 - q) * if_working


def _independent_groups(cut_sets: set[CutSet]) -> Iterable[set[CutSet]]:
    using: dict[int, list[CutSet]] = defaultdict(list)
    for cut_set in cut_sets:
        for part in cut_set:
            using[part].append(cut_set)
    for first in sorted(using):
        group, reached = set(), [first]
        for part in reached:
            for cut_set in using.pop(part, ()):
                group.add(cut_set)
                reached += cut_set
        if group:
            yield group


def _karp_luby(
    cut_sets: list[list[int]], failure_probability: Floats, seed: int
) -> tuple[float, float]:
    """The Monte Carlo estimator of Karp and Luby (1983), and its standard error.

    Each sample forces one cut set to fail, and counts as one over the number that then fail.
    """
    size = np.array([*map(len, cut_sets)])
    starts = np.append(0, size.cumsum())
    parts, index = np.unique(np.concatenate(cut_sets), return_inverse=True)
    members = csr_array((np.ones(len(index), np.int16), index, starts))
    probability = np.multiply.reduceat(failure_probability[parts][index], starts[:-1])
    if not probability.any():
        return 0.0, 0.0
    random = np.random.default_rng(seed)
    failed = random.random((_SAMPLES, len(parts))) < failure_probability[parts]
    forced = random.choice(len(cut_sets), _SAMPLES, p=probability / probability.sum())
    failed[members[forced].nonzero()] = True
    met = (members @ csc_array(failed.T.astype(np.int16))).tocoo()
    number_failed = np.bincount(met.col[met.data == size[met.row]], minlength=_SAMPLES)
    counted = probability.sum() / number_failed
    return min(float(counted.mean()), 1.0), float(counted.std(ddof=1) / math.sqrt(_SAMPLES))
