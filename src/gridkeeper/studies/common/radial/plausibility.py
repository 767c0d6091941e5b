"""Whether a radial network's indices can be believed and, if not, which inputs to suspect."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, dot
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.fmea import Fmea, sustained_hours
from gridkeeper.model.plausibility import check_indices
from gridkeeper.model.radial import MOST_FAILURES_PER_KM, Protection, RadialNetwork
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import IMPLAUSIBLE, Problem
from gridkeeper.wording import count, listing, quote, rounded

_ABOUT_UNITS = ("implausible_value", "assumed_unit")
"""The codes of the readers' warnings that may explain an impossible result."""
_LONGEST_SECTION_KM, _LONGEST_REPAIR_H = 50, 1000
"""Above these, a mean length or a repair time suggests a wrong unit."""
_LACKING = {
    Protection.NONE: "no protective device",
    Protection.FEEDER_BREAKERS: "no protective device beyond its feeder breakers",
}


def lacking_protection(protection: Protection) -> str:
    """The sentence with which a headline says so, or nothing."""
    return f"The network has {_LACKING[protection]}." if protection in _LACKING else ""


@dataclass(frozen=True)
class Outages:
    """What some parts do to a network's load points. `fmea` has a fault for each of `parts`."""

    network: RadialNetwork
    parts: pl.DataFrame
    fmea: Fmea
    interruptions: Floats
    hours: Floats

    @property
    def are_frequent(self) -> bool:
        """Tells indices that are doubted for being high from those doubted for being low."""
        return self._mean(self.interruptions) > 1 or self._mean(self.hours) > 24

    def checked(self, warnings: Iterable[Problem], rates_from: str = "") -> list[Problem]:
        """Refuse what is impossible, and warn of what is unheard of.

        Args:
            warnings: Those of reading the network.
            rates_from: A sentence that says where the failure rates came from, if they are not the
                network's own.
        """
        indices = 60 * self._mean(self.hours), self._mean(self.interruptions)
        # Working out a cause takes a pass over every fault, so it waits until one is needed.
        if self.hours.max() <= HOURS_A_YEAR and not check_indices(*indices, ""):
            return self._dense(rates_from)
        try:
            cause = self._cause(self.network.grid.loads.customers, rates_from)
            doubts = check_indices(*indices, cause)
            self._refuse_endless_outage(rates_from)
        except InputError as error:
            clues = (one for one in warnings if one.code in _ABOUT_UNITS and not rates_from)
            raise InputError(*error.problems, *clues) from None
        return doubts

    def _mean(self, by_load: Floats) -> float:
        customers = self.network.grid.loads.customers
        return float(dot(by_load, customers) / customers.sum())

    def _refuse_endless_outage(self, rates_from: str) -> None:
        worst = int(self.hours.argmax())
        if self.hours[worst] > HOURS_A_YEAR:
            name = self.network.load_points["load_point"][worst]
            cause = self._cause(np.eye(1, len(self.hours), worst)[0], rates_from)
            text = (
                f"The load point {quote(name)} would be out for {self.hours[worst]:,.0f} hours a "
                f"year, but a year has only {HOURS_A_YEAR:,}. {cause}"
            )
            raise InputError(Problem("impossible_result", text, value=name))

    def _lengths(self) -> pl.Series:
        lengths = self.network.sections["length_km"].gather(self.parts["of"])
        return self.parts.select(pl.when(pl.col("part") == "section").then(lengths)).to_series()

    def _dense(self, rates_from: str) -> list[Problem]:
        """On a small network, a rate in the wrong unit can still give ordinary indices."""
        km, rate = self._lengths(), self.parts["failures_per_year"]
        dense = ((km > 0) & (rate > MOST_FAILURES_PER_KM * km.clip(0.05))).fill_null(False)
        if not dense.any():
            return []
        customers = self.network.grid.loads.customers
        hours = self.fmea.by_fault(sustained_hours, customers)
        if hours[dense.to_numpy()].sum() <= hours.sum() / 2:
            return []
        text = "Most of SAIDI rests on failure rates far above what utilities report."
        return [Problem(IMPLAUSIBLE, f"{text} {self._cause(customers, rates_from)}")]

    def _cause(self, weight: Floats, rates_from: str) -> str:
        """Describe the equipment that has these loads out longest, and say what to check."""
        every = self.parts.select(
            "failures_per_year",
            "repair_h",
            equipment=pl.coalesce("equipment", "part"),
            section=self.network.sections["section"].gather(self.parts["of"]),
            km=self._lengths(),
            hours=self.fmea.by_fault(sustained_hours, weight),
        ).sort("hours", descending=True, maintain_order=True)
        of_equipment = pl.col("hours").sum().over("equipment")
        kind = every["equipment"][every.select(of_equipment.arg_max()).item()]
        these = every.filter(equipment=kind).filter(pl.col("hours") > 0)
        hours, rates = these["hours"].to_numpy(), these["failures_per_year"].to_numpy()
        km, repair_h = float(these["km"].sum()), np.average(these["repair_h"], weights=hours)
        rate = float(rates.sum()) / (km or these.height)
        extent = f"for each of {rounded(km)} km" if km else "each"
        facts = (
            f"{hours.sum() / every['hours'].sum():.0%} of the time without supply comes from "
            f"{count(these.height, 'part')} of the equipment {quote(kind)}, led by "
            f"{listing(these['section'][:3])}, with {rounded(rate)} failures a year {extent} and "
            f"{rounded(float(repair_h))} h to repair."
        )
        if rates_from:
            advice = rates_from
        elif km and rate > MOST_FAILURES_PER_KM:
            advice = "Check the unit of length that the failure rate is for."
        elif km > _LONGEST_SECTION_KM * these.height:
            advice = "Check the unit of the lengths, which may be metres or feet."
        elif repair_h > _LONGEST_REPAIR_H:
            advice = "Check the unit of the repair time."
        else:
            advice = "Check those rates, lengths and times, and their units."
            if self.are_frequent:
                advice = f"{advice} {lacking_protection(self.network.protection)}".strip()
        return f"{facts} {advice}"
