"""Switching values: how far one assumption must move before a decision changes.

Among thousands of actions some are always on the margin. So a decision counts as changed once a
tenth of the work, weighed by its cost, has come in or dropped out.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, ratio
from gridkeeper.progress import heartbeat

CHANGED = 0.1
_DOUBLINGS = 10
_MANY_ACTIONS = 2000


@dataclass(frozen=True)
class Switching:
    moved: float
    """The larger share of the work that changes, if the assumption is halved or doubled."""
    below: float | None
    """The factor on the assumption below which the decision changes. None if there is none."""
    above: float | None


def switching(choose: Callable[[float], Bools], cost: Floats, most: float = np.inf) -> Switching:
    """`choose` gives the actions chosen at a factor on the assumption, which is at most `most`."""
    base, weight = choose(1.0), np.abs(cost)
    halvings = 20 if len(cost) < _MANY_ACTIONS else 7

    def moved(factor: float) -> float:
        heartbeat()
        other = choose(factor)
        return float(ratio(weight[other != base].sum(), weight[other | base].sum()))

    def search(step: float) -> tuple[float, float | None]:
        """Step outward until the decision changes, and then bisect."""
        near, first = 1.0, moved(min(step, most))
        for doubling in range(1, _DOUBLINGS + 1):
            far = min(step**doubling, most)
            if (moved(far) if doubling > 1 else first) >= CHANGED:
                for _ in range(halvings):
                    middle = np.sqrt(near * far)
                    near, far = (near, middle) if moved(middle) >= CHANGED else (middle, far)
                return first, float(np.sqrt(near * far))
            if far == most:
                break
            near = far
        return first, None

    (halved, below), (doubled, above) = search(0.5), search(2.0)
    return Switching(max(halved, doubled), below, above)
