"""What the FACTS devices prevent, over the states of the devices and their communication links."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, dot
from gridkeeper.methods.cascade.communication import State, Status, modes
from gridkeeper.methods.cascade.control import BEHAVIOURS, Behaviour, Mode
from gridkeeper.methods.cascade.risk import Risk
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.simulation import BatchSimulator, CascadeOutcomes

_NOTHING_MW = 1e-15
BEHAVIOUR_SCHEMA = {
    "behaviour": pl.String,
    "expected_load_lost_mw": pl.Float64,
    "expected_trips": pl.Float64,
    "saved_mw": pl.Float64,
    "lost_to_communication": pl.Float64,
    "silent_cascading_events": pl.Int64,
    "silent_worst_load_lost_mw": pl.Float64,
    "silent_trips_with_no_outage": pl.Int64,
}
PROTECTION_SCHEMA = {
    "initiating": pl.String,
    "line": pl.String,
    "behaviour": pl.String,
    "case": pl.String,
    "probability_saved": pl.Float64,
    "reliability": pl.Float64,
}


@dataclass(frozen=True)
class DeviceStates:
    """The cascades under each likely state of the FACTS devices, and that state's probability."""

    scheme: FactsScheme
    chances: dict[State, float]
    """The probability of each simulated state. Any other counts as no device working."""
    with_perfect_links: dict[State, float]
    left_out: float
    outcomes_by_modes: dict[tuple[Mode, ...], CascadeOutcomes]

    @staticmethod
    def of(
        scheme: FactsScheme,
        contingencies: Contingencies,
        without_devices: CascadeOutcomes,
        simulate: BatchSimulator,
    ) -> "DeviceStates":
        network, number = scheme.communication, len(scheme.devices)
        uniform: tuple[Status, ...] = ("commanded", "alone", "failed")
        certain: list[State] = [(status,) * number for status in uniform]
        real, perfect = network.states(), network.with_perfect_links().states()
        simulated = list(dict.fromkeys([*certain, *islice(real, scheme.settings.device_states)]))

        def restricted(chances: dict[State, float]) -> dict[State, float]:
            kept = {state: chances.get(state, 0.0) for state in simulated}
            kept[certain[-1]] += max(1 - sum(kept.values()), 0)
            return kept

        needed = dict.fromkeys(
            modes(state, behaviour) for behaviour in BEHAVIOURS for state in simulated
        )
        del needed[scheme.all_in("bypass")]
        found = simulate(contingencies.outages, [*map(scheme.control, needed)], "with the devices")
        outcomes_by_modes = dict(zip(needed, found, strict=True)) | {
            scheme.all_in("bypass"): without_devices
        }
        left_out = 1 - sum(real.get(state, 0.0) for state in simulated)
        return DeviceStates(
            scheme, restricted(real), restricted(perfect), left_out, outcomes_by_modes
        )

    def all_in(self, mode: Mode) -> CascadeOutcomes:
        return self.outcomes_by_modes[self.scheme.all_in(mode)]

    def mixture(
        self, behaviour: Behaviour, perfect_links: bool = False
    ) -> list[tuple[float, CascadeOutcomes]]:
        chances = self.with_perfect_links if perfect_links else self.chances
        return [
            (one, self.outcomes_by_modes[modes(state, behaviour)]) for state, one in chances.items()
        ]

    def behaviours(self, risk: Risk) -> pl.DataFrame:
        def expected(mixture: list[tuple[float, CascadeOutcomes]]) -> Floats:
            lost, trips = np.asarray(
                sum(chance * np.array([one.lost, one.trips], float) for chance, one in mixture)
            )
            return np.array([risk.load_lost(lost).value, risk.trips(trips)])

        none, ideal = (expected([(1, self.all_in(mode))]) for mode in ("bypass", "commanded"))
        rows: list[tuple[object, ...]] = [
            ("no devices", *none, 0.0, *[None] * 4),
            ("nothing fails", *ideal, none[0] - ideal[0], *[None] * 4),
        ]
        for behaviour in BEHAVIOURS:
            real, silent = expected(self.mixture(behaviour)), self.all_in(behaviour)
            linked = expected(self.mixture(behaviour, perfect_links=True))
            benefit = none[0] - linked[0]
            rows.append(
                (
                    behaviour,
                    *real,
                    none[0] - real[0],
                    (real[0] - linked[0]) / benefit
                    if benefit > _NOTHING_MW + 1e-9 * none[0]
                    else None,
                    np.count_nonzero(silent.trips[1:]),
                    silent.lost.max(),
                    silent.trips[0],
                )
            )
        return pl.DataFrame(rows, BEHAVIOUR_SCHEMA, orient="row")

    def protection(self, contingencies: Contingencies) -> pl.DataFrame:
        """For each first trip that devices can prevent: what that takes, and its probability."""
        without_devices, lines = self.all_in("bypass"), len(contingencies.failing)
        contingency, line = (
            without_devices.contingency[without_devices.stage == 1],
            contingencies.fails_with[without_devices.line[without_devices.stage == 1]],
        )
        occurs = np.array(
            [contingencies.failing[list(contingencies.outages[at])].prod() for at in contingency]
        )
        spared = {
            key: ~np.isin(
                contingency * lines + line,
                one.contingency * lines + contingencies.fails_with[one.line],
            )
            for key, one in self.outcomes_by_modes.items()
        }
        ever, parts = np.any([*spared.values()], axis=0), []
        for behaviour in BEHAVIOURS:
            saved = np.array([spared[modes(state, behaviour)] for state in self.chances]).T
            chance = dot(saved.astype(float), np.array([*self.chances.values()]))
            columns = (
                contingencies.names.gather(contingency),
                contingencies.component_names.gather(line),
                [behaviour] * len(contingency),
                self._cases(saved),
                chance,
                (1 - contingencies.failing[line]) * (1 - occurs * (1 - chance)),
            )
            table = pl.DataFrame(
                dict(zip(PROTECTION_SCHEMA, columns, strict=True)), PROTECTION_SCHEMA
            )
            parts.append(table.with_row_index().filter(ever))
        return pl.concat(parts).sort("index", maintain_order=True).drop("index")

    def _cases(self, saved: Bools) -> list[str]:
        """Name the rule that prevents each trip. `saved` is by contingency and device state."""
        status = np.array([*self.chances])
        rules = {
            "Case 1: every device, and communication": (status == "commanded").all(axis=1),
            **{
                f"Case 2: {device.name} alone": status[:, at] != "failed"
                for at, device in enumerate(self.scheme.devices)
            },
            **{
                f"{device.name}, in communication": status[:, at] == "commanded"
                for at, device in enumerate(self.scheme.devices)
            },
            "Never saved": np.zeros(len(status), bool),
        }
        fits = [(saved == rule).all(axis=1) for rule in rules.values()]
        return list(np.select(fits, [*rules], "Another mix of devices and links").tolist())
