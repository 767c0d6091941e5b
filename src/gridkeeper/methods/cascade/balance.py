"""Generation and load at each bus, and how an island brings them level. Power is in MW."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.model.network import DcLines, Network

_ROUNDING = 1e-7
_TINY = 1e-100


@dataclass(frozen=True)
class Plant:
    """What does not change in a cascade. Negative load is generation that can only fall."""

    least: Floats
    most: Floats
    generates: Bools
    demand: Floats
    load: Floats
    """The part of the demand that is customers', and not shunts' or pumps'."""
    dc_lines: DcLines


@dataclass(frozen=True)
class Balance:
    plant: Plant
    output: Floats
    served: Floats
    """The share of each bus's demand."""
    energised: Bools
    dc_running: Bools

    @staticmethod
    def of(network: Network, output_mw: Floats, pickup: float = 1.0) -> "Balance":
        """With units at these outputs, each of which can rise by a share of its capacity."""
        buses, units = network.buses, network.units

        def by_bus(values: Floats) -> Floats:
            return totals(units.bus, np.maximum(values, 0), len(buses))

        load, shunt = np.maximum(buses.load_mw, 0), np.maximum(buses.shunt.real, 0)
        embedded = load - buses.load_mw + shunt - buses.shunt.real
        demand = load + shunt + by_bus(-output_mw)
        ample = 2 * (demand.sum() + np.abs(network.dc_lines.scheduled_mw).sum())
        capacity = np.where(np.isinf(units.p_max), ample, units.p_max)
        highest = np.minimum(capacity, np.maximum(output_mw, 0) + pickup * capacity)
        plant = Plant(
            least=by_bus(units.p_min) + embedded,
            most=by_bus(np.maximum(highest, output_mw)) + embedded,
            generates=by_bus(np.maximum(capacity, output_mw)) > 0,
            demand=demand,
            load=load,
            dc_lines=network.dc_lines,
        )
        every, running = np.ones(len(buses), bool), np.ones(len(network.dc_lines), bool)
        return Balance(plant, by_bus(output_mw) + embedded, every.astype(float), every, running)

    @property
    def load_served(self) -> float:
        return float((self.plant.load * self.served).sum())

    @property
    def injection(self) -> Floats:
        own = self.output - self.plant.demand * self.served
        return own - self._exports(self.dc_running) if len(self.dc_running) else own

    def rebalanced(self, island: Ints) -> "Balance":
        """Units share a shortfall by their headroom, and what they cannot meet is shed evenly.

        They share a surplus by their room to fall, and past that go below their minimum.
        """
        plant, floor = self.plant, np.minimum(self.plant.least, self.output)
        wanted, now, lowest, most, generators = (
            totals(island, values, 0)
            for values in (
                plant.demand * self.served,
                self.output,
                floor,
                plant.most,
                plant.generates,
            )
        )
        running, export = self._dc_transfers(island, wanted, most, generators > 0)
        live = (generators > 0) | (export < 0)
        target = np.minimum(wanted + export, most) * live

        def share(part: Floats, whole: Floats) -> Floats:
            return np.minimum(np.maximum(part, 0) / np.maximum(whole, _TINY), 1)[island]

        output = self.output + share(target - now, most - now) * (plant.most - self.output)
        output -= share(now - target, now - lowest) * (self.output - floor)
        if (lowest > target).any():
            output *= 1 - share(lowest - target, lowest)
        kept = (1 - share(wanted + export - target, wanted)) * live[island]
        return Balance(plant, output, self.served * kept, live[island], running)

    def _dc_transfers(
        self, island: Ints, wanted: Floats, most: Floats, generates: Bools
    ) -> tuple[Bools, Floats]:
        """A DC line keeps its schedule, or is blocked if an island at either end cannot."""
        lines, running = self.plant.dc_lines, self.dc_running
        while running.any():
            export = totals(island, self._exports(running), 0)
            unable = (export > most * generates + _ROUNDING) | (-export > wanted + _ROUNDING)
            blocked = running & (unable[island[lines.from_bus]] | unable[island[lines.to_bus]])
            if not blocked.any():
                return running, export
            running = running & ~blocked
        return running, np.zeros(len(wanted))

    def _exports(self, running: Bools) -> Floats:
        lines, buses = self.plant.dc_lines, len(self.output)
        sent = lines.scheduled_mw
        arriving = sent - lines.loss_mw - lines.loss_share * sent
        return totals(lines.from_bus, sent * running, buses) - totals(
            lines.to_bus, arriving * running, buses
        )
