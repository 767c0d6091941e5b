"""Greedy placement of new FACTS devices: one at a time, each tried on the likeliest branches."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, dot, totals
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.inputs import CascadeInputs
from gridkeeper.studies.cascade.model import Device, device_name
from gridkeeper.studies.cascade.simulation import BatchSimulator, CascadeOutcomes

TRIED_CONTINGENCIES = 200
_A_TRIP_MW = 1e-3
"""A trip counts as this much lost load, so that fewer trips break a tie."""
_SCHEMA = {
    "number": pl.Int64,
    "line": pl.String,
    "selected": pl.Boolean,
    "saved_mw": pl.Float64,
    "cascades_prevented": pl.Int64,
}


def place(
    inputs: CascadeInputs,
    contingencies: Contingencies,
    without_devices: CascadeOutcomes,
    simulate: BatchSimulator,
) -> tuple[list[Device], pl.DataFrame]:
    """Return the new devices, and a table of every trial.

    Only the contingencies that cascade are tried, since devices in communication leave the others
    alone.
    """
    settings, rows = inputs.settings, []
    harm = contingencies.probability * (
        without_devices.lost - without_devices.lost_at_once + _A_TRIP_MW * without_devices.trips
    )
    worst = np.argsort(-harm, kind="stable")[: min(TRIED_CONTINGENCIES, np.count_nonzero(harm))]
    tried, weight = [contingencies.outages[at] for at in worst], contingencies.probability[worst]
    taken = {device.line for device in inputs.data.devices}
    ranked = _candidates(without_devices, harm, len(contingencies.failing)).tolist()
    candidates = [line for line in ranked if line not in taken][: settings.candidates]

    def on(line: int) -> Device:
        return Device(device_name(contingencies.line_names[line]), line, np.nan, np.nan)

    def cost(outcomes: CascadeOutcomes) -> float:
        return float(dot(outcomes.lost + _A_TRIP_MW * outcomes.trips, weight))

    placed: list[Device] = []
    while tried and candidates and len(placed) < settings.place:
        trials = [placed, *([*placed, on(line)] for line in candidates)]
        schemes = [FactsScheme.of(inputs.data, settings, new) for new in trials]
        controls = [scheme.control(scheme.all_in("commanded")) for scheme in schemes]
        now, *after = simulate(tried, controls, f"to place device {len(placed) + 1}")
        order = np.argsort([cost(one) for one in after], kind="stable").tolist()
        pays = cost(after[order[0]]) < cost(now) * (1 - 1e-9)
        rows += [
            (
                len(placed) + 1,
                contingencies.line_names[candidates[at]],
                pays and at == order[0],
                float(dot(now.lost - after[at].lost, weight)),
                np.count_nonzero(now.trips) - np.count_nonzero(after[at].trips),
            )
            for at in order
        ]
        if not pays:
            break
        placed.append(on(candidates.pop(order[0])))
    return placed, pl.DataFrame(rows, _SCHEMA, orient="row")


def _candidates(without_devices: CascadeOutcomes, harm: Floats, lines: int) -> Ints:
    """Rank the branches by the harm of the cascades that trip them. Early trips weigh more."""
    weight = totals(
        without_devices.line, harm[without_devices.contingency] / without_devices.stage**2, lines
    )
    return np.argsort(-weight, kind="stable")
