"""The initiating contingencies, with the probability of each."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.cascade.simulation import Contingency
from gridkeeper.model.case import component_names
from gridkeeper.model.graph import complement
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.cascade.inputs import CascadeInputs
from gridkeeper.studies.cascade.settings import PLACEHOLDER_LINK_RELIABILITY
from gridkeeper.wording import count

MAX_CONTINGENCIES = 1_200_000


@dataclass(frozen=True)
class Contingencies:
    """The contingencies to simulate.

    The first is the intact system, since a device that has lost communication may start a cascade
    even there.
    """

    outages: list[Contingency]
    named: int
    """How many contingencies the user named. They follow the intact system."""
    line_names: pl.Series
    component_names: pl.Series
    """As `line_names`, but all the windings of a transformer have the name of the whole."""
    fails_with: Ints
    """For each branch, the one that stands for its component in `outages` and `failing`."""
    names: pl.Series
    failing: Floats
    """Each component's nominal unreliability."""
    probability: Floats
    """The probability that a contingency's branches fail by themselves, and no other does."""

    def __len__(self) -> int:
        return len(self.outages)

    @property
    def is_component(self) -> Bools:
        return np.asarray(self.fails_with == np.arange(len(self.fails_with)))


def listed_order(inputs: CascadeInputs) -> int:
    """The k of N-k up to which every contingency is simulated. It is 0 for named ones only."""
    return inputs.settings.order or (0 if inputs.named_contingencies else 1)


def number_up_to(order: int, branches: int) -> int:
    return sum(math.comb(branches, size) for size in range(1, order + 1))


def contingencies_of(
    inputs: CascadeInputs, line_names: pl.Series
) -> tuple[Contingencies, list[Problem]]:
    settings, branches = inputs.settings, inputs.network.branches
    components = np.flatnonzero(branches.is_component).tolist()
    order, lines = listed_order(inputs), len(components)
    if (number := number_up_to(order, lines)) > MAX_CONTINGENCIES:
        raise InputError(
            Problem(
                "too_many_contingencies",
                f"Order {order} on {lines:,} branches is {number:,} contingencies, over the limit "
                f"of {MAX_CONTINGENCIES:,}.",
                "Lower {order}, and name the sets that matter with {events}.",
            )
        )
    listed = (one for size in range(1, order + 1) for one in combinations(components, size))
    outages = list(dict.fromkeys([(), *inputs.named_contingencies, *listed]))

    known = np.where(branches.is_component, inputs.system.branches.unavailability, 0)
    flat = settings.link_reliability or PLACEHOLDER_LINK_RELIABILITY
    failing = np.where(np.isnan(known), complement(flat), known)
    odds, none = np.log(np.maximum(failing, 1e-300)) - np.log1p(-failing), np.log1p(-failing).sum()
    weights = np.where(failing > 0, odds, -np.inf).tolist()
    spelled = component_names(inputs.network)
    probability = np.exp(
        none + np.array([sum(weights[line] for line in outage) for outage in outages])
    )
    names = pl.Series([" + ".join(spelled[line] for line in outage) for outage in outages])

    unknown, warnings = int(np.isnan(known).sum()), []
    if unknown and settings.link_reliability is None:
        warnings.append(
            Problem(
                PLACEHOLDER,
                f"Probabilities and expected figures rest on a placeholder reliability of {flat} "
                "for "
                f"{count(unknown, 'branch')}.",
                "Give {link_reliability}, or outage data with {branches:FILE}.",
            )
        )
    contingencies = Contingencies(
        outages,
        len(inputs.named_contingencies),
        line_names,
        pl.Series(spelled, dtype=pl.String),
        branches.fails_with,
        names,
        failing,
        probability,
    )
    return contingencies, warnings
