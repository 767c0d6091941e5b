"""A power system through the year, and the ways in which it fails.

Its *parts* are its units, then its branches, then its stores. A *mode* is an independent cause of
outage, which takes out one part or several. A *state* says of each mode whether it is up, down or
derated.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.network.topology import label_components

UP, DOWN, DERATED = range(3)
NO_LOSS_MW = 1e-5
"""A shortfall up to this is rounding, and no loss of load."""

States: TypeAlias = NDArray[np.int8]
"""By sample and mode."""


@dataclass(frozen=True)
class Hours:
    weight: Floats
    """The hours of a year that each stands for: a half, if there are two weather years."""
    week: Ints
    since_new_year: Ints | None
    """The hours since its weather year began. None for load levels, which have no order."""

    def __len__(self) -> int:
        return len(self.weight)


@dataclass(frozen=True)
class Demand:
    by_zone: Floats
    """MW, by hour and zone. A zone is the whole system, an area or a bus."""
    bus_share: csr_array
    """By zone and bus."""
    price: Floats
    """The value of lost load at each bus."""

    @cached_property
    def total(self) -> Floats:
        return np.asarray(self.by_zone.sum(axis=1))

    def at(self, hours: Ints) -> Floats:
        return np.asarray(self.by_zone[hours] @ self.bus_share)


@dataclass(frozen=True)
class Offers:
    """The units' blocks of output, the cheapest first."""

    unit: Ints
    share: Floats
    """Of its unit's capacity."""
    price: Floats


@dataclass(frozen=True)
class Fleet:
    bus: Ints
    capacity: Floats
    variable: Ints
    """The units whose capacity changes by the hour."""
    profile: Floats
    """Their MW, by hour and unit."""
    offers: Offers
    is_embedded: Bools
    """Embedded generation cannot run an island by itself."""

    def __len__(self) -> int:
        return len(self.bus)

    @cached_property
    def is_steady(self) -> Bools:
        return ~np.isin(np.arange(len(self)), self.variable)

    def at(self, hours: Ints) -> Floats:
        capacity = np.tile(self.capacity, (len(hours), 1))
        capacity[:, self.variable] = self.profile[hours]
        return capacity


@dataclass(frozen=True)
class Stores:
    """In the order in which they discharge. They charge in the opposite order."""

    bus: Ints
    discharge_mw: Floats
    charge_mw: Floats
    energy_mwh: Floats
    efficiency: Floats
    """Of the round trip. All of the loss falls on charging."""

    def __len__(self) -> int:
        return len(self.bus)

    def room(self, stored: Floats, available: Floats) -> tuple[Floats, Floats]:
        """The MW that each can give, and can take, for an hour."""
        to_fill = np.maximum(self.energy_mwh - stored, 0) / self.efficiency
        return (
            np.minimum(self.discharge_mw * available, stored),
            np.minimum(self.charge_mw * available, to_fill),
        )

    def after(self, stored: Floats, output: Floats) -> Floats:
        """The energy that is stored an hour later. Charging is a negative output."""
        drawn = np.where(output > 0, output, output * self.efficiency)
        return np.asarray(np.clip(stored - drawn, 0, self.energy_mwh))


@dataclass(frozen=True)
class Links:
    """DC lines, each in one direction."""

    from_bus: Ints
    to_bus: Ints
    limit_mw: Floats
    delivered: Floats
    """The share of what is sent that arrives."""


@dataclass(frozen=True)
class Grid:
    """On each closed branch, reactance × flow = θ_from − θ_to − shift."""

    buses: int
    from_bus: Ints
    to_bus: Ints
    reactance: Floats
    shift: Floats
    """The phase shift in radians, times the base MVA, so that flows are in MW."""
    rating: Floats
    links: Links


@dataclass(frozen=True)
class Modes:
    probability: Floats
    """By mode, of being up, down and derated."""
    lost_if_derated: Floats
    """The share of capacity that is then missing."""
    repair_h: Floats
    parts: csr_array
    """By mode and part: 1 where the mode takes the part out."""

    def __len__(self) -> int:
        return len(self.probability)

    @cached_property
    def unavailability(self) -> Floats:
        """The probability of not being up."""
        return np.asarray(self.probability[:, DOWN] + self.probability[:, DERATED])

    @cached_property
    def lost(self) -> Floats:
        """The share of its parts' capacity that is missing, by mode and state."""
        return np.column_stack([np.zeros(len(self)), np.ones(len(self)), self.lost_if_derated])

    @cached_property
    def hourly_chances(self) -> tuple[Floats, Floats]:
        """Of being out an hour after being up, and of being up an hour after being out.

        With failure and repair rates λ and μ, and q = λ ÷ (λ + μ), these are q r and (1 − q) r,
        where r = 1 − exp(−λ − μ).
        """
        q = self.unavailability
        r = -np.expm1(-1 / (self.repair_h * (1 - q)))
        return q * r, (1 - q) * r

    def kinds_of_outage(self, samples: int, random: np.random.Generator) -> States:
        """Down or derated, as each mode is when it is not up."""
        chance = random.random((samples, len(self))) * self.unavailability
        return np.where(chance < self.probability[:, DERATED], DERATED, DOWN).astype(np.int8)

    def draw(self, samples: int, random: np.random.Generator) -> States:
        return states_at(random.random((samples, len(self))), self.probability)

    def an_hour_before(self, states: States, random: np.random.Generator) -> States:
        """The process is reversible, so a step back is drawn as a step forward would be."""
        fails, returns = self.hourly_chances
        chance = random.random(states.shape)
        from_up = states_at(chance * self.unavailability / fails, self.probability)
        return np.where(states == UP, from_up, np.where(chance < returns, np.int8(UP), states))


def states_at(chance: Floats, probability: Floats) -> States:
    """The states that these uniform numbers pick."""
    derated = probability[..., DERATED]
    return (chance < derated + probability[..., DOWN]).astype(np.int8) + (chance < derated)


@dataclass(frozen=True)
class Conditions:
    """What is available, and what is asked for, in each of some samples."""

    unit_mw: Floats
    closed: Bools
    store_share: Floats
    load_mw: Floats

    def __len__(self) -> int:
        return len(self.load_mw)

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    @property
    def deficit(self) -> Floats:
        """The load less the units' capacity."""
        return np.asarray(self.load_mw.sum(axis=1) - self.unit_mw.sum(axis=1))


@dataclass(frozen=True)
class PowerSystem:
    hours: Hours
    demand: Demand
    fleet: Fleet
    stores: Stores
    grid: Grid | None
    """None is a copper plate: power reaches every load."""
    modes: Modes
    planned: Bools
    """Whether each part is out for maintenance, by week and part."""

    @property
    def branches(self) -> slice:
        """Where they lie among the parts."""
        return slice(len(self.fleet), self.planned.shape[1] - len(self.stores))

    @property
    def is_chronological(self) -> bool:
        return self.hours.since_new_year is not None and not np.isnan(self.modes.repair_h).any()

    @property
    def weekly_peak(self) -> Floats:
        peak = np.zeros(len(self.planned))
        np.maximum.at(peak, self.hours.week, self.demand.total)
        return peak

    @cached_property
    def own_unit(self) -> Ints:
        """For each mode, the unit that it alone takes out, or −1."""
        parts = self.modes.parts
        first = parts.indices[parts.indptr[:-1]]
        return np.where((np.diff(parts.indptr) == 1) & (first < len(self.fleet)), first, -1)

    @cached_property
    def is_of_branches(self) -> Bools:
        """For each mode, whether it takes out nothing but branches."""
        parts = self.modes.parts
        return np.asarray(parts[:, self.branches].sum(axis=1) == parts.sum(axis=1))

    def conditions(self, hours: Ints, states: States, out: Bools | None = None) -> Conditions:
        """`out` has the parts on maintenance in each sample, in place of those of its week."""
        sample, mode = states.nonzero()
        lost = csr_array(
            (self.modes.lost[mode, states[sample, mode]], (sample, mode)), states.shape
        )
        available = np.maximum(1 - (lost @ self.modes.parts).toarray(), 0)
        available[self.planned[self.hours.week[hours]] if out is None else out] = 0
        return Conditions(
            self.fleet.at(hours) * available[:, : len(self.fleet)],
            available[:, self.branches] > 0,
            available[:, self.branches.stop :],
            self.demand.at(hours),
        )

    def without_stranded(self, now: Conditions) -> Conditions:
        """Embedded generation trips in an island that has no unit available."""
        grid, fleet = self.grid, self.fleet
        if not (grid and fleet.is_embedded.any()):
            return now
        unit_mw, links = now.unit_mw.copy(), grid.links
        topologies, same_as = np.unique(now.closed, axis=0, return_inverse=True)
        for number, closed in enumerate(topologies):
            start, end = (
                np.append(grid.from_bus[closed], links.from_bus),
                np.append(grid.to_bus[closed], links.to_bus),
            )
            island, rows = (
                label_components(grid.buses, start, end)[fleet.bus],
                same_as.ravel() == number,
            )
            is_live = by_bus(unit_mw[rows] * ~fleet.is_embedded, island, grid.buses) > 0
            unit_mw[rows] *= is_live[:, island]
        return replace(now, unit_mw=unit_mw)


def by_bus(values: Floats, bus: Ints, buses: int) -> Floats:
    """For each sample, the sum of the values at each bus."""
    places = csr_array((np.ones(len(bus)), (np.arange(len(bus)), bus)), (len(bus), buses))
    return np.asarray(values @ places)


def in_turn(needed: Floats, limits: Floats) -> Floats:
    """What each column gives towards a sample's need, once those before it have given their all."""
    before = limits.cumsum(axis=1) - limits
    return np.asarray(np.clip(needed[:, None] - before, 0, limits))
