"""The states of the FACTS devices and their communication network, with their probabilities."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.cascade.control import Behaviour, Mode
from gridkeeper.methods.network.topology import label_components
from gridkeeper.progress import heartbeat

Status = Literal["commanded", "alone", "failed"]
State = tuple[Status, ...]
_LIKELIEST = 1 << 14


@dataclass(frozen=True)
class Communication:
    """A network whose nodes are the devices, then the control centre, then any relay points."""

    device_failing: Floats
    """Each device's probability of failure."""
    ends: Ints
    """The two nodes of each link."""
    link_failing: Floats
    among_peers: bool
    """Whether the largest group of devices finds its own set points, as in Faza et al.."""

    def with_perfect_links(self) -> "Communication":
        return replace(self, link_failing=np.zeros(len(self.ends)))

    def states(self) -> dict[State, float]:
        """Each state's probability, the likeliest first.

        If more than 14 parts can fail, the rarest states are left out.
        """
        failed, probabilities = _likeliest(np.concatenate([self.device_failing, self.link_failing]))
        found: dict[State, float] = defaultdict(float)
        for state, probability in zip(self._statuses(failed), probabilities.tolist(), strict=True):
            found[tuple(state)] += probability
        return dict(Counter(found).most_common())

    def _statuses(self, failed: Bools) -> list[list[Status]]:
        """Each device's status in each state. All states are searched at once, as one graph."""
        devices, trials = len(self.device_failing), np.arange(len(failed))
        nodes = max(devices, int(self.ends.max(initial=0))) + 1
        working = np.ones((len(failed), nodes), bool)
        working[:, :devices] = ~failed[:, :devices]
        trial, link = (~failed[:, devices:] & working[:, self.ends].all(axis=2)).nonzero()
        group = label_components(working.size, *(trial * nodes + self.ends[link].T)).reshape(
            -1, nodes
        )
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


def _likeliest(failure_probability: Floats) -> tuple[Bools, Floats]:
    """The likeliest combinations of failed parts, a row for each, and their probabilities."""
    failed, probability = np.zeros((1, len(failure_probability)), bool), np.ones(1)
    for part, q in enumerate(failure_probability):
        heartbeat()
        also = failed | (np.arange(len(failure_probability)) == part)
        failed, probability = (
            np.vstack([failed, also]),
            np.append(probability * (1 - q), probability * q),
        )
        kept = np.argsort(-probability, kind="stable")[
            : min(_LIKELIEST, np.count_nonzero(probability))
        ]
        failed, probability = failed[kept], probability[kept]
    return failed, probability
