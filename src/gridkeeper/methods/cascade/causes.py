"""A line's dependent unreliability, which generalises (15) to (28) of Faza, Sedigh and McMillin.

A cause is a set of parts whose own failures, together, take the line out. The line is lost if any
cause occurs. Causes share parts, so their probabilities neither add nor multiply.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import product

import numpy as np
from scipy.sparse import csc_array, csr_array

from gridkeeper.arrays import Floats
from gridkeeper.studies.cascade.model import Step

Cause = frozenset[int]
MAX_CAUSES = 2000
"""Of one line, through the chains that a user lists."""
_EXACT_WORK = 3000
_SAMPLES = 2000


class TooManyError(Exception):
    pass


def causes_along(steps: Sequence[Step]) -> dict[int, set[Cause]]:
    """For each line in any step, its least causes."""
    causes = {line: {Cause([line])} for one in steps for line in (*one.lost, one.overloads)}
    growing = True
    while growing:
        growing = False
        for step in steps:
            ways = [causes[line] for line in step.lost]
            ways += [{Cause([guard]) for guard in step.guards}] * bool(step.guards)
            known = causes[step.overloads]
            if len(known) + math.prod(map(len, ways)) > MAX_CAUSES:
                raise TooManyError
            for cause in [Cause().union(*parts) for parts in product(*ways)]:
                if not any(other <= cause for other in known):
                    known -= {other for other in known if cause < other}
                    known.add(cause)
                    growing = True
    return causes


def any_occurs(causes: Collection[Cause], failing: Floats, seed: int) -> tuple[float, float]:
    """The probability, and its standard error, which is 0 unless the causes are too entangled."""
    if Cause() in causes:
        return 1.0, 0.0
    alone, joint = _single_parts(causes, failing)
    try:
        chance, error = _Exact(failing)(joint), 0.0
    except TooManyError:
        chance, error = _sampled(sorted(map(sorted, joint)), failing, seed)
    return _either([alone, chance]), (1 - alone) * error


def _either(chances: Iterable[float]) -> float:
    """Of independent events, without the loss of precision in 1 − Π(1 − p)."""
    total = 0.0
    for chance in chances:
        total += chance * (1 - total)
    return total


def _single_parts(causes: Collection[Cause], failing: Floats) -> tuple[float, set[Cause]]:
    """The chance of a cause with one part, and the causes that can occur if none of those does."""
    singles = {part for cause in causes if len(cause) == 1 for part in cause}
    rest = {cause for cause in causes if cause.isdisjoint(singles)}
    return _either(failing[sorted(singles)].tolist()), rest


class _Exact:
    """Decides the commonest part, and splits what is left into groups that share none."""

    def __init__(self, failing: Floats) -> None:
        self.failing, self.work = failing, 0

    def __call__(self, causes: set[Cause]) -> float:
        self.work += len(causes)
        if self.work > _EXACT_WORK:
            raise TooManyError
        alone, joint = _single_parts(causes, self.failing)
        return _either([alone, *map(self._decided, _groups(joint))])

    def _decided(self, causes: set[Cause]) -> float:
        uses = Counter(part for cause in causes for part in cause)
        part = max(sorted(uses), key=uses.__getitem__)
        own = float(self.failing[part])
        if_failed = self({cause - {part} for cause in causes})
        return own * if_failed + (1 - own) * self({one for one in causes if part not in one})


def _groups(causes: set[Cause]) -> Iterable[set[Cause]]:
    using: dict[int, list[Cause]] = defaultdict(list)
    for cause in causes:
        for part in cause:
            using[part].append(cause)
    for first in sorted(using):
        group, reached = set(), [first]
        for part in reached:
            for cause in using.pop(part, ()):
                group.add(cause)
                reached += cause
        if group:
            yield group


def _sampled(causes: list[list[int]], failing: Floats, seed: int) -> tuple[float, float]:
    """Karp and Luby (1983): make one cause occur, and count it by one over the number that do."""
    size = np.array([*map(len, causes)])
    starts = np.append(0, size.cumsum())
    parts, index = np.unique(np.concatenate(causes), return_inverse=True)
    members = csr_array((np.ones(len(index), np.int16), index, starts))
    chance = np.multiply.reduceat(failing[parts][index], starts[:-1])
    if not chance.any():
        return 0.0, 0.0
    random = np.random.default_rng(seed)
    failed = random.random((_SAMPLES, len(parts))) < failing[parts]
    failed[members[random.choice(len(causes), _SAMPLES, p=chance / chance.sum())].nonzero()] = True
    met = (members @ csc_array(failed.T.astype(np.int16))).tocoo()
    counted = chance.sum() / np.bincount(met.col[met.data == size[met.row]], minlength=_SAMPLES)
    return min(float(counted.mean()), 1.0), float(counted.std(ddof=1) / math.sqrt(_SAMPLES))
