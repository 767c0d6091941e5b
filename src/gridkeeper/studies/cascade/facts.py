"""What the FACTS devices prevent, over the states of the devices and their communication links."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, dot
from gridkeeper.methods.cascade.communication import State, Status, modes
from gridkeeper.methods.cascade.control import BEHAVIOURS, Behaviour, Mode
from gridkeeper.studies.cascade.events import Events
from gridkeeper.studies.cascade.fleet import Fleet
from gridkeeper.studies.cascade.sweeps import Sweep, Sweeper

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
class Facts:
    """The cascades under each likely state of the FACTS devices, and that state's probability."""

    fleet: Fleet
    chances: dict[State, float]
    """The probability of each simulated state. Any other counts as no device working."""
    with_perfect_links: dict[State, float]
    left_out: float
    sweeps: dict[tuple[Mode, ...], Sweep]

    @staticmethod
    def of(fleet: Fleet, events: Events, plain: Sweep, sweeper: Sweeper) -> "Facts":
        network, number = fleet.communication, len(fleet.devices)
        uniform: tuple[Status, ...] = ("commanded", "alone", "failed")
        certain: list[State] = [(status,) * number for status in uniform]
        real, perfect = network.states(), network.with_perfect_links().states()
        simulated = list(dict.fromkeys([*certain, *islice(real, fleet.settings.device_states)]))

        def restricted(chances: dict[State, float]) -> dict[State, float]:
            kept = {state: chances.get(state, 0.0) for state in simulated}
            kept[certain[-1]] += max(1 - sum(kept.values()), 0)
            return kept

        needed = dict.fromkeys(modes(state, one) for one in BEHAVIOURS for state in simulated)
        del needed[fleet.all_in("bypass")]
        found = sweeper(events.every, [*map(fleet.control, needed)], "with the devices")
        sweeps = dict(zip(needed, found, strict=True)) | {fleet.all_in("bypass"): plain}
        left_out = 1 - sum(real.get(state, 0.0) for state in simulated)
        return Facts(fleet, restricted(real), restricted(perfect), left_out, sweeps)

    def all_in(self, mode: Mode) -> Sweep:
        return self.sweeps[self.fleet.all_in(mode)]

    def mixture(
        self, behaviour: Behaviour, perfect_links: bool = False
    ) -> list[tuple[float, Sweep]]:
        chances = self.with_perfect_links if perfect_links else self.chances
        return [(one, self.sweeps[modes(state, behaviour)]) for state, one in chances.items()]

    def behaviours(self, events: Events) -> pl.DataFrame:
        def expected(mixture: list[tuple[float, Sweep]]) -> Floats:
            by_event = sum(chance * np.array([one.lost, one.trips]) for chance, one in mixture)
            return dot(np.asarray(by_event), events.probability)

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

    def protection(self, events: Events) -> pl.DataFrame:
        """For each first trip that the devices can prevent, what that takes and how likely it is."""
        plain, lines = self.all_in("bypass"), len(events.failing)
        event, line = plain.event[plain.stage == 1], plain.line[plain.stage == 1]
        occurs = np.array([events.failing[list(events.every[at])].prod() for at in event])
        spared = {
            key: ~np.isin(event * lines + line, one.event * lines + one.line)
            for key, one in self.sweeps.items()
        }
        ever, parts = np.any([*spared.values()], axis=0), []
        for behaviour in BEHAVIOURS:
            saved = np.array([spared[modes(state, behaviour)] for state in self.chances]).T
            chance = dot(saved.astype(float), np.array([*self.chances.values()]))
            columns = (
                events.names.gather(event),
                events.line_names.gather(line),
                [behaviour] * len(event),
                self._cases(saved),
                chance,
                (1 - events.failing[line]) * (1 - occurs * (1 - chance)),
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
                for at, device in enumerate(self.fleet.devices)
            },
            **{
                f"{device.name}, in communication": status[:, at] == "commanded"
                for at, device in enumerate(self.fleet.devices)
            },
            "Never saved": np.zeros(len(status), bool),
        }
        fits = [(saved == rule).all(axis=1) for rule in rules.values()]
        return list(np.select(fits, [*rules], "Another mix of devices and links").tolist())
