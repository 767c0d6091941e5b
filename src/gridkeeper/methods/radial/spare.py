"""The spare capacity behind each tie: the least margin on the way from it to its supply.

A section's margin is its rating less the peak load that it already carries. On a tie within one
feeder, the sections above the fork already carry the load that is moved, and do not count.
"""

import numpy as np

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.radial.forest import Forest, nearest
from gridkeeper.methods.radial.transfer import forks
from gridkeeper.model.radial import Loads


def spare_mw(parent: Ints, rating_mw: Floats, loads: Loads, ends: Ints) -> Floats:
    """What each end of each tie can give to the other. A place with no rating has infinity."""
    margin = rating_mw - Forest(parent).below(totals(loads.place, loads.peak_mw, len(parent)))
    rated = np.append(nearest(parent, np.isfinite(rating_mw)), -1)
    spare = np.full(ends.size, np.inf)
    end, place, fork = np.arange(ends.size), rated[ends.ravel()], np.repeat(forks(parent, ends), 2)
    while (climbing := place > fork).any():
        end, place, fork = end[climbing], place[climbing], fork[climbing]
        spare[end] = np.minimum(spare[end], margin[place])
        place = rated[parent[place]]
    return spare.reshape(-1, 2).clip(0)
