"""Each line's reliability, counting the outages that overload it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.methods.cascade.control import BEHAVIOURS
from gridkeeper.methods.cascade.cut_sets import (
    MAX_CUT_SETS,
    CutSet,
    Step,
    TooManyCutSetsError,
    minimal_cut_sets,
    union_probability,
)
from gridkeeper.problems import Problem
from gridkeeper.progress import heartbeat
from gridkeeper.studies.cascade.events import Events
from gridkeeper.studies.cascade.facts import Facts
from gridkeeper.studies.cascade.fleet import Fleet
from gridkeeper.studies.cascade.sweeps import Sweep


def from_chains(steps: Sequence[Step], events: Events, fleet: Fleet) -> Floats:
    """Each branch's unreliability by the user's chains, and its standard error. NaN if in none."""
    guards = [one.unreliability for parts in (fleet.devices, fleet.links) for one in parts]
    failing, found = np.append(events.failing, guards), np.full((len(events.failing), 2), np.nan)
    try:
        for line, causes in minimal_cut_sets(steps).items():
            found[line] = union_probability(causes, failing, fleet.settings.seed)
    except TooManyCutSetsError:
        raise InputError(
            Problem(
                "too_large",
                f"The chains give a line over {MAX_CUT_SETS:,} minimal cut sets.",
                "Keep only the likeliest in {chains}.",
            )
        ) from None
    return found


def link_reliability(
    events: Events, plain: Sweep, facts: Facts | None, chains: Floats, seed: int
) -> pl.DataFrame:
    simulated = _Simulated(events, seed)
    found = {"reliability": simulated(plain), "reliability_from_chains": chains}
    for behaviour in BEHAVIOURS:
        mixture = facts.mixture(behaviour) if facts else [(np.nan, plain)]
        parts = [chance * simulated(sweep) for chance, sweep in mixture if chance]
        found[f"reliability_{behaviour}"] = np.sum(parts, axis=0)
    error = np.fmax.reduce([one[:, 1] for one in found.values()])
    table = pl.DataFrame(
        {
            "line": events.line_names,
            "nominal_reliability": 1 - events.failing,
            "unreliability": found["reliability"][:, 0],
            **{name: 1 - one[:, 0] for name, one in found.items()},
            "reliability_error": np.where(error > 0, error, np.nan),
        }
    )
    return table.fill_nan(None).sort("unreliability", descending=True, maintain_order=True)


class _Simulated:
    """Gives each branch's unreliability and its standard error, from the simulated cascades.

    Results are cached, since different states of the devices often trip a branch alike.
    """

    def __init__(self, events: Events, seed: int) -> None:
        self.causes, self.failing, self.seed = [*map(CutSet, events.every)], events.failing, seed
        self.known: dict[tuple[int, ...], tuple[float, float]] = {}

    def __call__(self, sweep: Sweep) -> Floats:
        tripping: dict[int, list[int]] = defaultdict(list)
        for line, event in zip(sweep.line.tolist(), sweep.event.tolist(), strict=True):
            tripping[line].append(event)
        found = np.column_stack([self.failing, np.zeros(len(self.failing))])
        for line, events in tripping.items():
            heartbeat()
            if (key := (line, *events)) not in self.known:
                causes = {CutSet([line]), *(self.causes[event] for event in events)}
                self.known[key] = union_probability(causes, self.failing, self.seed)
            found[line] = self.known[key]
        return found
