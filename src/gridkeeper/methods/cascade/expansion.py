"""The inclusion–exclusion (Möbius) expansion of an expected value, over simulated contingencies.

The interaction Δ(S) of a set of branches is what their outage adds to those of its subsets:

    Δ(S) = L(S) − Σ_{T ⊂ S} Δ(T)

If each branch i is out with probability qᵢ, independently of the others, then

    E[L] = Σ_S Δ(S) Π_{i ∈ S} qᵢ

Both sums are cut off at the simulated sets. Δ is zero for any set with a branch that changes
nothing, so such branches leave the sum as it is.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations

import numpy as np
from scipy.sparse import csr_array

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.cascade.simulation import Contingency


class Expansion:
    """Each contingency lists its branches in rising order. Arrays have an entry for each one."""

    def __init__(self, outages: Sequence[Contingency]) -> None:
        self.size = np.array([*map(len, outages)])
        self.contingency = np.repeat(np.arange(len(outages)), self.size)
        self.branch = np.fromiter(chain.from_iterable(outages), int)
        """With `contingency`, an entry for each branch of each contingency."""
        self._subsets = _proper_subsets(outages)
        self._depth = len(np.unique(self.size)) - 1

    def product(self, by_branch: Floats) -> Floats:
        product = np.ones(len(self.size))
        np.multiply.at(product, self.contingency, by_branch[self.branch])
        return product

    def interactions(self, values: Floats) -> Floats:
        """Δ from L. Each pass settles the sets of one more size."""
        found = values
        for _ in range(self._depth):
            found = values - self._subsets @ found
        return found

    def values(self, interactions: Floats) -> Floats:
        """L from Δ."""
        return np.asarray(interactions + self._subsets @ interactions)

    def weights(self, occurs: Floats) -> Floats:
        """The w for which Σ w(S) L(S) = Σ occurs(S) Δ(S), whatever L is. Some may be negative."""
        found = occurs
        for _ in range(self._depth):
            found = occurs - self._subsets.T @ found
        return found

    def with_subsets(self, chosen: Bools) -> Bools:
        return np.asarray(chosen | (self._subsets.T @ chosen.astype(float) > 0))


def _proper_subsets(outages: Sequence[Contingency]) -> csr_array:
    """A row for each contingency, with 1 for each smaller one that lies within it."""
    position = {outage: at for at, outage in enumerate(outages)}

    def within(outage: Contingency) -> Iterator[int]:
        if 2 ** len(outage) > len(outages):  # a large named event has too many subsets to list
            whole = set(outage)
            return (at for one, at in position.items() if whole.issuperset(one) and one != outage)
        subsets = (one for size in range(len(outage)) for one in combinations(outage, size))
        return (position[one] for one in subsets if one in position)

    columns, starts = list[int](), [0]
    for outage in outages:
        columns += within(outage)
        starts.append(len(columns))
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(outages), len(outages)))
