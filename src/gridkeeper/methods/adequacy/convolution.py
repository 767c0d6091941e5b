"""Generation adequacy by a capacity outage probability table (COPT), with no network or storage.

The COPT gives the probability of each amount X of capacity on outage, by convolving the units
(Billinton and Allan). With M the hour's margin of installed capacity over load,

    LOLE = Σ P(X > M)        EENS = Σ E[max(X − M, 0)]

Wind, solar and hydro count at their expected output for the hour. So this is exact where they do
not fail, and in any case it is the control variate of the sampling.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, dot, totals
from gridkeeper.methods.adequacy.system import DOWN, NO_LOSS_MW, UP, PowerSystem, States
from gridkeeper.progress import heartbeat

_MAX_STEPS = 20_000


def grid_step(sizes: Floats, total: float, max_steps: int) -> float:
    """The largest step that divides every size, or else the finest that the limit allows."""
    thousandths = np.round(sizes * 1000).astype(np.int64)
    common = float(np.gcd.reduce(thousandths.ravel())) / 1000
    if common * max_steps >= total and np.allclose(thousandths / 1000, sizes, 0, 1e-9):
        return common or 1.0
    return float(10 ** np.ceil(np.log10(total / max_steps)))


def with_unit(table: Floats, steps: Ints, probability: Floats) -> Floats:
    """The COPT with one more unit, which in each of its states has these steps on outage."""
    joined = np.zeros(len(table) + steps.max())
    for size, chance in zip(steps, probability, strict=True):
        joined[size : size + len(table)] += chance * table
    return joined


@dataclass(frozen=True)
class OutageTable:
    step: float
    at_least: Floats
    """The probability of each number of steps or more, and then a zero."""
    beyond: Floats
    """The expected MW on outage beyond each number of steps."""

    @staticmethod
    def of(steps: Ints, probability: Floats, step: float) -> "OutageTable":
        table = np.ones(1)
        for unit in zip(steps, probability, strict=True):
            heartbeat()
            table = with_unit(table, *unit)
        at_least = np.append(table[::-1].cumsum()[::-1], 0)
        return OutageTable(step, at_least, step * np.append(at_least[:0:-1].cumsum()[::-1], 0))

    def shortfall(self, margin: Floats) -> tuple[Floats, Floats]:
        """The probability of a shortfall at each margin, and its expected MW."""
        first_short = np.floor((margin + NO_LOSS_MW) / self.step) + 1
        at = np.clip(first_short, 0, len(self.at_least) - 1).astype(int)
        return self.at_least[at], self.beyond[at] + self.at_least[at] * (at * self.step - margin)


def expected_margin(system: PowerSystem) -> Floats:
    """Each hour's steady capacity, plus the expected output of the rest, less the load."""
    fleet, modes = system.fleet, system.modes
    working = ~system.planned[:, : len(fleet)]
    lost = modes.parts.T @ (modes.probability * modes.lost).sum(axis=1)
    steady = (working * fleet.is_steady * fleet.capacity).sum(axis=1)
    output = fleet.profile * working[:, fleet.variable][system.hours.week]
    variable = dot(output, np.maximum(1 - lost[fleet.variable], 0))
    return np.asarray(steady[system.hours.week] + variable - system.demand.total)


def steady_modes(system: PowerSystem) -> tuple[Ints, Floats]:
    """The modes of single units of steady capacity, and the MW that they lose in each state."""
    unit, fleet = system.own_unit, system.fleet
    modes = np.flatnonzero((unit >= 0) & fleet.is_steady[unit])
    return modes, fleet.capacity[unit[modes], None] * system.modes.lost[modes]


class Convolution:
    """A COPT for each set of units that is in service in some week."""

    def __init__(self, system: PowerSystem) -> None:
        self.system, self.margin = system, expected_margin(system)
        self.modes, sizes = steady_modes(system)
        self.step = grid_step(sizes, float(sizes[:, DOWN].sum()), _MAX_STEPS)
        self.steps = np.round(sizes / self.step).astype(int)
        self.probability = system.modes.probability[self.modes]
        working = ~system.planned[:, system.own_unit[self.modes]]
        self.working, of_week = np.unique(working, axis=0, return_inverse=True)
        self.table_of_hour = of_week.ravel()[system.hours.week]
        self.tables = [
            OutageTable.of(self.steps[these], self.probability[these], self.step)
            for these in self.working
        ]

    def by_hour(self, extra_mw: float = 0.0) -> tuple[Floats, Floats]:
        """What each hour adds to the LOLE and to the EENS, with this much more firm capacity."""
        found = np.zeros((2, len(self.margin)))
        for number, table in enumerate(self.tables):
            hours = self.table_of_hour == number
            found[:, hours] = table.shortfall(self.margin[hours] + extra_mw)
        lole, eens = found * self.system.hours.weight
        return lole, eens

    def shortfall(self, hours: Ints, states: States) -> Floats:
        """The MW short in each sample, in the very model that is convolved."""
        steps = self.steps[np.arange(len(self.modes)), states[:, self.modes]]
        on_outage = self.step * (steps * self.working[self.table_of_hour[hours]]).sum(axis=1)
        short = on_outage - self.margin[hours]
        return np.where(short > NO_LOSS_MW, short, 0)

    def eens_of_outages(self) -> Floats:
        """For each mode, the EENS that would be saved if it never failed."""
        saved = np.zeros(len(self.system.modes))
        for number, working in enumerate(self.working):
            hours = self.table_of_hour == number
            saved[self.modes[working]] += _saved_by_each(
                self.steps[working],
                self.probability[working],
                eens_by_outage(
                    self.margin[hours],
                    self.system.hours.weight[hours],
                    self.step,
                    self.steps[working, DOWN].sum() + 1,
                ),
            )
        return saved


def eens_by_outage(margin: Floats, weight: Floats, step: float, points: int) -> Floats:
    """Σ weight × max(X − margin, 0) over some hours, for X = 0, step, 2 step, …"""
    first_short = np.clip(np.floor(margin / step) + 1, 0, points).astype(int)
    hours, margins = (
        totals(first_short, values, points + 1)[:points].cumsum()
        for values in (weight, weight * margin)
    )
    return np.asarray(step * np.arange(points) * hours - margins)


def _saved_by_each(steps: Ints, probability: Floats, eens: Floats) -> Floats:
    """A pass forward convolves the units before each, and a pass back averages those after it."""
    before = [np.ones(1)]
    for unit in zip(steps[:-1], probability[:-1], strict=True):
        before.append(with_unit(before[-1], *unit))
    saved = np.zeros(len(steps))
    for at in reversed(range(len(steps))):
        heartbeat()
        by_state = np.array([eens[size : size + len(before[at])] for size in steps[at]])
        saved[at] = dot(dot((by_state - by_state[UP]).T, probability[at]), before[at])
        eens = dot(by_state.T, probability[at])
    return saved
