"""Generation and load at each bus, and the redispatch and load shedding that balance an island.

Power is in MW.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.model.network import DcLines, Network

_ROUNDING = 1e-7
_TINY = 1e-100


@dataclass(frozen=True)
class Plant:
    """Each bus's limits and demand, which do not change during a cascade.

    Embedded generation can only fall, and does not keep an island energised.
    """

    min_output: Floats
    max_output: Floats
    generates: Bools
    demand: Floats
    load: Floats
    """The part of the demand that is customers', and not shunts' or pumps'."""
    dc_lines: DcLines


@dataclass(frozen=True)
class PowerBalance:
    plant: Plant
    output: Floats
    served: Floats
    """The share of each bus's demand that is served."""
    energised: Bools
    dc_running: Bools

    @staticmethod
    def of(network: Network, output_mw: Floats, pickup: float = 1.0) -> "PowerBalance":
        """Units at these outputs, each able to rise by the share `pickup` of its capacity."""
        buses, units = network.buses, network.units

        def by_bus(values: Floats) -> Floats:
            return totals(units.bus, np.maximum(values, 0), len(buses))

        load, shunt = buses.load_mw, np.maximum(buses.shunt.real, 0)
        embedded = buses.embedded_mw + shunt - buses.shunt.real
        demand = load + shunt + by_bus(-output_mw)
        ample = 2 * (demand.sum() + np.abs(network.dc_lines.scheduled_mw).sum())
        capacity = np.where(np.isinf(units.p_max), ample, units.p_max)
        rise = np.where(np.isinf(units.p_max), ample, pickup * capacity)
        highest = np.minimum(capacity, np.maximum(output_mw, 0) + rise)
        plant = Plant(
            min_output=by_bus(units.p_min) + embedded,
            max_output=by_bus(np.maximum(highest, output_mw)) + embedded,
            generates=by_bus(np.maximum(capacity, output_mw)) > 0,
            demand=demand,
            load=load,
            dc_lines=network.dc_lines,
        )
        every, running = np.ones(len(buses), bool), np.ones(len(network.dc_lines), bool)
        return PowerBalance(
            plant, by_bus(output_mw) + embedded, every.astype(float), every, running
        )

    @property
    def load_served(self) -> float:
        return float((self.plant.load * self.served).sum())

    @property
    def injection(self) -> Floats:
        own = self.output - self.plant.demand * self.served
        return own - self._exports(self.dc_running) if len(self.dc_running) else own

    def rebalanced(self, island: Ints) -> "PowerBalance":
        """Units share a shortfall by their headroom, and what they cannot meet is shed evenly.

        They share a surplus by their room to fall, and past that go below their minimum.
        """
        plant, floor = self.plant, np.minimum(self.plant.min_output, self.output)
        demand, generation, minimum, available, generators = (
            totals(island, values, 0)
            for values in (
                plant.demand * self.served,
                self.output,
                floor,
                plant.max_output,
                plant.generates,
            )
        )
        running, export = self._dc_transfers(island, demand, available, generators > 0)
        live = (generators > 0) | (export < 0)
        target = np.minimum(demand + export, available) * live

        def share(part: Floats, total: Floats) -> Floats:
            return np.minimum(np.maximum(part, 0) / np.maximum(total, _TINY), 1)[island]

        output = self.output + share(target - generation, available - generation) * (
            plant.max_output - self.output
        )
        output -= share(generation - target, generation - minimum) * (self.output - floor)
        if (minimum > target).any():
            output *= 1 - share(minimum - target, minimum)
        served_share = (1 - share(demand + export - target, demand)) * live[island]
        return PowerBalance(plant, output, self.served * served_share, live[island], running)

    def _dc_transfers(
        self, island: Ints, demand: Floats, available: Floats, generates: Bools
    ) -> tuple[Bools, Floats]:
        """A DC line keeps its schedule, or is blocked if an island at either end cannot."""
        lines, running = self.plant.dc_lines, self.dc_running
        while running.any():
            export = totals(island, self._exports(running), 0)
            unable = (export > available * generates + _ROUNDING) | (-export > demand + _ROUNDING)
            blocked = running & (unable[island[lines.from_bus]] | unable[island[lines.to_bus]])
            if not blocked.any():
                return running, export
            running = running & ~blocked
        return running, np.zeros(len(demand))

    def _exports(self, running: Bools) -> Floats:
        lines, buses = self.plant.dc_lines, len(self.output)
        sent = lines.scheduled_mw
        arriving = sent - lines.loss_mw - lines.loss_share * sent
        return totals(lines.from_bus, sent * running, buses) - totals(
            lines.to_bus, arriving * running, buses
        )
