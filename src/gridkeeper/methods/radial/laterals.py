"""The usual protection of a feeder, for a network whose own is not known.

A main line starts at a substation's busbar, a breaker or a recloser, and at each fork follows the
branch with the most customers. Every other branch that leaves it is a lateral, and gets a fuse.
"""

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.radial.forest import Forest, nearest
from gridkeeper.model.radial import Device

MOST_LOADS_ON_A_FUSE = 100
"""A branch with more load points than this is a main line too."""


def lateral_protection(
    parent: Ints,
    device: Ints,
    is_line: Bools,
    is_transformer: Bools,
    in_loop: Bools,
    customers: Floats,
    load_points: Floats,
) -> Ints:
    """Return each place's device, with a fuse or a feeder breaker wherever one is wanting."""
    tree, size = Forest(parent), len(parent)
    served, lines_below = tree.below(customers), tree.below(is_line.astype(float))
    linked = parent >= 0
    in_station = ~is_line[nearest(parent, is_line)]
    forks = linked & (totals(parent[linked], None, size)[parent] > 1)

    order = np.lexsort((-lines_below, -served, parent))
    heaviest = np.zeros(size, bool)
    heaviest[order[np.diff(parent[order], prepend=-2) != 0]] = True
    off_a_busbar = linked & in_station[parent]
    starts = (
        ~linked
        | off_a_busbar
        | in_loop
        | (tree.below((device >= Device.BREAKER).astype(float)) > 0)
    )
    starts |= tree.below(load_points) > MOST_LOADS_ON_A_FUSE
    on_main = starts[nearest(parent, starts | ~heaviest)]
    lateral = linked & ~on_main & on_main[parent]

    # A device may stand just below the start of a branch, on a switch or a jumper of its own.
    protective = device >= Device.FUSE
    bare = ~(is_line | is_transformer | (load_points > 0) | protective)
    passes_on = np.append(bare[:-1] & (parent[1:] == np.arange(size - 1)) & ~forks[1:], False)
    covered = protective[nearest(np.where(passes_on, np.arange(size) + 1, -1), ~passes_on)]

    clears = nearest(parent, protective)
    has_own_breaker = protective[clears] & (served[clears] <= served * (1 + 1e-9))
    added = np.where(lateral | (is_transformer & ~on_main), Device.FUSE, Device.NONE)
    added[off_a_busbar & is_line & ~has_own_breaker & ~in_loop] = Device.BREAKER
    return np.where(covered | (added == Device.NONE), device, added).astype(device.dtype)
