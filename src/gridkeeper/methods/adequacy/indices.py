"""The indices of loss of load, from the convolution and the samples together.

The convolution is a control variate, whose own expectation is exact:

    E[shortfall] = E[control] + E[shortfall − control]

Only the last term is sampled, and it is zero unless the network, storage or the failure of a
variable unit matters. Where the plain mean of the samples has the smaller error, it is used.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridkeeper.arrays import Floats, Ints, dot, ratio, totals
from gridkeeper.methods.adequacy.batches import Tally, mean_price
from gridkeeper.methods.adequacy.convolution import Convolution
from gridkeeper.methods.adequacy.estimates import Estimate, sums_by, sums_of
from gridkeeper.methods.adequacy.system import NO_LOSS_MW

_BISECTIONS = 30
_FREQUENCY_WEIGHT = 0.5


@dataclass(frozen=True)
class Indices:
    convolution: Convolution
    tally: Tally
    is_exact: bool
    """Whether the tally is of every state, and not of a sample."""

    @property
    def samples(self) -> int:
        return int(self.tally.counts[0])

    @property
    def precision(self) -> float:
        """The larger of the relative standard errors of the EENS and the LOLE."""
        return float(max(self.eens.relative_error, self.lole.relative_error))

    @cached_property
    def lole(self) -> Estimate:
        found, year = self.lole_with(0.0), self.convolution.system.hours.weight.sum()
        return Estimate(np.minimum(found.value, year), found.error)

    @cached_property
    def eens(self) -> Estimate:
        return self._controlled(self.tally.shed_mw, self.tally.control_mw, self._control[1].sum())

    @cached_property
    def network_eens(self) -> Estimate:
        """What the network adds to the EENS of a copper plate."""
        return self._mean(self.tally.shed_mw - self.tally.copper_plate_mw)

    @cached_property
    def generation_eens(self) -> Estimate:
        tally = self.tally
        return self._controlled(tally.copper_plate_mw, tally.control_mw, self._control[1].sum())

    @cached_property
    def cost(self) -> Estimate:
        """Of the load that is lost in a year."""
        price = mean_price(self.convolution.system)
        exact, control = price * self._control[1].sum(), price * self.tally.control_mw
        cost = np.where(np.isclose(self.tally.cost, control, 1e-9, 0), control, self.tally.cost)
        return self._controlled(cost, control, exact)

    @cached_property
    def duration(self) -> Estimate:
        """The mean hours of a shortfall: the sampled hours of shortfall over its beginnings."""
        short, begun = (
            (self.tally.shed_mw > 0).astype(float),
            self.tally.has_just_begun,
        )
        beginnings = self._mean(begun).value
        hours = ratio(self._mean(short).value, beginnings, np.nan)
        return Estimate(hours, ratio(self._mean(short - hours * begun).error, beginnings, np.nan))

    @cached_property
    def frequency(self) -> Estimate:
        """Shortfalls a year."""
        if not self.lole.value:
            return self.lole
        value = self.lole.value / self.duration.value
        return Estimate(
            value, value * np.hypot(self.lole.relative_error, self.duration.relative_error)
        )

    def influence(self) -> Floats:
        """How much each sample of a single batch sways the EENS, the LOLE and the frequency."""
        tally, sway = self.tally, np.zeros(self.samples)
        short, control = (tally.shed_mw > 0).astype(float), tally.control_mw > 0
        terms = (
            ratio(tally.shed_mw - tally.control_mw, self.eens.value),
            ratio(short - control, self.lole.value),
            ratio(_FREQUENCY_WEIGHT * short, self.lole.value),
        )
        sway[tally.row] = np.linalg.norm(terms, axis=0)
        return sway

    def lole_with(self, firm_mw: float) -> Estimate:
        """The hours a year for which the shortfall is over this."""
        shed, control = (
            (mw > firm_mw + NO_LOSS_MW).astype(float)
            for mw in (self.tally.shed_mw, self.tally.control_mw)
        )
        exact = self.convolution.by_hour(firm_mw)[0] if firm_mw else self._control[0]
        return self._controlled(shed, control, exact.sum())

    def firm_capacity(self, target_lole_h: float) -> Estimate:
        """The MW that would bring the LOLE down to the target, if they reached every shortfall."""
        needed = self._least_firm(target_lole_h)
        error = float(self.lole_with(needed).error)
        low, high = (self._least_firm(target_lole_h + side * error) for side in (1, -1))
        return Estimate(np.asarray(needed), np.asarray((high - low) / 2))

    def by_time(self, group: Ints, groups: int) -> tuple[Estimate, Estimate]:
        """The LOLE and the EENS of each group of hours."""
        tally, found = self.tally, []
        measures = ((tally.shed_mw > 0).astype(float), (tally.control_mw > 0).astype(float))
        for (values, control), exact, whole in zip(
            (measures, (tally.shed_mw, tally.control_mw)),
            self._control,
            (self.lole, self.eens),
            strict=True,
        ):
            plain, difference = (
                self._of(sums_by(group[tally.hour], tally.weight * one, groups))
                for one in (values, values - control)
            )
            parts = (difference + totals(group, exact, groups)).or_if_surer(plain)
            found.append(parts.adding_up_to(whole.value))
        return found[0], found[1]

    def by_bus(self) -> tuple[Estimate, Estimate]:
        """Each bus's hours of shortfall, and its EENS."""
        demand, (lole, eens) = self.convolution.system.demand, self._control
        by_zone = [
            dot((demand.by_zone.T > 0).astype(float), lole) @ (demand.bus_share > 0),
            dot(demand.by_zone.T, ratio(eens, demand.total)) @ demand.bus_share,
        ]
        sampled = self._of(self.tally.by_bus)
        best = (sampled[1] + np.array(by_zone)).or_if_surer(sampled[0])
        hours = Estimate(np.clip(best.value[0], 0, self.lole.value), best.error[0])
        return hours, best[1].adding_up_to(self.eens.value)

    def by_mode(self) -> tuple[Estimate, Estimate]:
        """The MWh a year, and their value, that would be saved if each mode never failed."""
        exact = np.outer(
            [1, mean_price(self.convolution.system)], self.convolution.eens_of_outages()
        )
        sampled = Estimate.of(self.tally.by_mode, self.tally.counts[1], self.is_exact)
        best = (sampled[1] + exact).or_if_surer(sampled[0])
        return best[0], best[1]

    def by_limit(self) -> Estimate:
        return self._of(self.tally.by_limit)

    @cached_property
    def _control(self) -> tuple[Floats, Floats]:
        return self.convolution.by_hour()

    def _least_firm(self, target_lole_h: float) -> float:
        if self.lole.value <= target_lole_h:
            return 0.0
        low, high = 0.0, float(self.convolution.system.demand.total.max())
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_enough = self.lole_with(middle).value <= target_lole_h
            low, high = (low, middle) if is_enough else (middle, high)
        return high

    def _controlled(self, values: Floats, control: Floats, exact: float) -> Estimate:
        best = (self._mean(values - control) + exact).or_if_surer(self._mean(values))
        return Estimate(np.maximum(best.value, 0), best.error)

    def _mean(self, values: Floats) -> Estimate:
        return self._of(sums_of(self.tally.weight * values))

    def _of(self, sums: Floats) -> Estimate:
        return Estimate.of(sums, self.samples, self.is_exact)
