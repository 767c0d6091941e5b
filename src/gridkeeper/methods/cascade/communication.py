"""Which devices work, and which of those are in communication, with the probability of each."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.cascade.control import Behaviour, Mode
from gridkeeper.methods.network.topology import components

Status = Literal["commanded", "alone", "failed"]
State = tuple[Status, ...]
_LIKELIEST = 1 << 14


@dataclass(frozen=True)
class Communication:
    """Its nodes are the devices, then the control centre, then any relay points."""

    device_failing: Floats
    ends: Ints
    link_failing: Floats
    among_peers: bool
    """Whether the largest group of devices finds its own set points, as in the paper."""

    def with_perfect_links(self) -> "Communication":
        return replace(self, link_failing=np.zeros(len(self.ends)))

    def states(self) -> dict[State, float]:
        """The likeliest first. With over 14 parts that can fail, the rarest are left out."""
        failed, chance = _likeliest(np.concatenate([self.device_failing, self.link_failing]))
        found: dict[State, float] = defaultdict(float)
        for state, one in zip(self._statuses(failed), chance.tolist(), strict=True):
            found[tuple(state)] += one
        return dict(Counter(found).most_common())

    def _statuses(self, failed: Bools) -> list[list[Status]]:
        """All the states are searched at once, as the parts of one graph."""
        devices, trials = len(self.device_failing), np.arange(len(failed))
        nodes = max(devices, int(self.ends.max(initial=0))) + 1
        working = np.ones((len(failed), nodes), bool)
        working[:, :devices] = ~failed[:, :devices]
        trial, link = (~failed[:, devices:] & working[:, self.ends].all(axis=2)).nonzero()
        group = components(working.size, *(trial * nodes + self.ends[link].T)).reshape(-1, nodes)
        own = group[:, :devices]
        commanded = own == group[:, [devices]]
        if self.among_peers:
            members = totals(own.ravel(), (working[:, :devices] & ~commanded).ravel(), 0)[own]
            leading = own[trials, members.argmax(axis=1)][:, None]
            commanded |= (own == leading) & (members >= 2)
        status = np.where(failed[:, :devices], "failed", np.where(commanded, "commanded", "alone"))
        return list(status.tolist())


def modes(state: State, behaviour: Behaviour) -> tuple[Mode, ...]:
    as_mode: dict[Status, Mode] = {"commanded": "commanded", "alone": behaviour, "failed": "bypass"}
    return tuple(as_mode[status] for status in state)


def _likeliest(failing: Floats) -> tuple[Bools, Floats]:
    failed, chance = np.zeros((1, len(failing)), bool), np.ones(1)
    for part, own in enumerate(failing):
        also = failed | (np.arange(len(failing)) == part)
        failed, chance = np.vstack([failed, also]), np.append(chance * (1 - own), chance * own)
        kept = np.argsort(-chance, kind="stable")[: min(_LIKELIEST, np.count_nonzero(chance))]
        failed, chance = failed[kept], chance[kept]
    return failed, chance
