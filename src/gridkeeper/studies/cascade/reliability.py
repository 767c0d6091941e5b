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
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.device_states import DeviceStates
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.simulation import CascadeOutcomes


def from_chains(steps: Sequence[Step], contingencies: Contingencies, scheme: FactsScheme) -> Floats:
    """Each branch's unreliability by the user's chains, and its standard error. NaN if in none."""
    guards = [one.unreliability for parts in (scheme.devices, scheme.links) for one in parts]
    failing, found = (
        np.append(contingencies.failing, guards),
        np.full((len(contingencies.failing), 2), np.nan),
    )
    try:
        for line, causes in minimal_cut_sets(steps).items():
            found[line] = union_probability(causes, failing, scheme.settings.seed)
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
    contingencies: Contingencies,
    without_devices: CascadeOutcomes,
    device_states: DeviceStates | None,
    chains: Floats,
    seed: int,
) -> pl.DataFrame:
    simulated = _Simulated(contingencies, seed)
    found = {"reliability": simulated(without_devices), "reliability_from_chains": chains}
    for behaviour in BEHAVIOURS:
        mixture = device_states.mixture(behaviour) if device_states else [(np.nan, without_devices)]
        parts = [chance * simulated(outcomes) for chance, outcomes in mixture if chance]
        found[f"reliability_{behaviour}"] = np.sum(parts, axis=0)
    error = np.fmax.reduce([one[:, 1] for one in found.values()])
    table = pl.DataFrame(
        {
            "line": contingencies.component_names,
            "nominal_reliability": 1 - contingencies.failing,
            "unreliability": found["reliability"][:, 0],
            **{name: 1 - one[:, 0] for name, one in found.items()},
            "reliability_error": np.where(error > 0, error, np.nan),
        }
    )
    table = table.filter(contingencies.is_component)
    return table.fill_nan(None).sort("unreliability", descending=True, maintain_order=True)


class _Simulated:
    """Gives each branch's unreliability and its standard error, from the simulated cascades.

    Results are cached, since different states of the devices often trip a branch alike.
    """

    def __init__(self, contingencies: Contingencies, seed: int) -> None:
        self.causes, self.failing, self.seed = (
            [*map(CutSet, contingencies.outages)],
            contingencies.failing,
            seed,
        )
        self.fails_with = contingencies.fails_with
        self.known: dict[tuple[int, ...], tuple[float, float]] = {}

    def __call__(self, outcomes: CascadeOutcomes) -> Floats:
        tripping: dict[int, list[int]] = defaultdict(list)
        for line, contingency in zip(
            self.fails_with[outcomes.line].tolist(), outcomes.contingency.tolist(), strict=True
        ):
            tripping[line].append(contingency)
        found = np.column_stack([self.failing, np.zeros(len(self.failing))])
        for line, contingencies in tripping.items():
            heartbeat()
            if (key := (line, *contingencies)) not in self.known:
                causes = {
                    CutSet([line]),
                    *(self.causes[contingency] for contingency in contingencies),
                }
                self.known[key] = union_probability(causes, self.failing, self.seed)
            found[line] = self.known[key]
        return found
