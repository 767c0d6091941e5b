"""Greedy placement of new FACTS devices: one at a time, each tried on the likeliest branches."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.cascade.risk import Risk
from gridkeeper.methods.cascade.simulation import CascadeSimulator, Grid
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.inputs import CascadeInputs
from gridkeeper.studies.cascade.model import Device, device_name
from gridkeeper.studies.cascade.simulation import BatchSimulator, CascadeOutcomes

TRIED_CONTINGENCIES = 200
_A_TRIP_MW = 1e-3
"""A trip counts as this much lost load, so that fewer trips break a tie."""
_ROUNDING_MW = 1e-5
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
    risk: Risk,
    without_devices: CascadeOutcomes,
    simulate: BatchSimulator,
) -> tuple[list[Device], pl.DataFrame]:
    """Return the new devices, and a table of every trial.

    Only the contingencies that cascade are tried, since devices in communication leave the others
    alone.
    """
    settings, rows = inputs.settings, []
    harm = _added_harm(risk, without_devices)
    worst = np.lexsort((-without_devices.loading.round(9), -_rounded(harm)))
    judged = np.zeros(len(contingencies), bool)
    judged[worst[: min(TRIED_CONTINGENCIES, np.count_nonzero(harm))]] = True
    judged = risk.expansion.with_subsets(judged)
    cascading = np.flatnonzero(judged & (without_devices.trips > 0))
    tried = [contingencies.outages[at] for at in cascading]
    taken = {device.line for device in inputs.data.devices}
    ranked = _candidates(simulate.grid, risk, without_devices, harm).tolist()
    candidates = [line for line in ranked if line not in taken][: settings.candidates]

    def on(line: int) -> Device:
        return Device(device_name(contingencies.line_names[line]), line, np.nan, np.nan)

    def expected(outcomes: CascadeOutcomes) -> tuple[float, float]:
        """The load lost, and the cost, which counts trips too."""
        lost = _extended(risk, judged, without_devices.lost, cascading, outcomes.lost)
        trips = _extended(
            risk, judged, without_devices.trips.astype(float), cascading, outcomes.trips
        )
        lost_mw = risk.load_lost(lost).value
        return lost_mw, lost_mw + _A_TRIP_MW * risk.trips(trips)

    placed: list[Device] = []
    while tried and candidates and len(placed) < settings.place:
        trials = [placed, *([*placed, on(line)] for line in candidates)]
        schemes = [FactsScheme.of(inputs.data, settings, new) for new in trials]
        controls = [scheme.control(scheme.all_in("commanded")) for scheme in schemes]
        now, *after = simulate(tried, controls, f"to place device {len(placed) + 1}")
        lost_now, cost_now = expected(now)
        lost, cost = np.array([*map(expected, after)]).T
        order = np.argsort(_rounded(cost), kind="stable").tolist()
        pays = bool(cost[order[0]] < cost_now * (1 - 1e-9))
        rows += [
            (
                len(placed) + 1,
                contingencies.line_names[candidates[at]],
                pays and at == order[0],
                float(lost_now - lost[at]),
                np.count_nonzero(now.trips) - np.count_nonzero(after[at].trips),
            )
            for at in order
        ]
        if not pays:
            break
        placed.append(on(candidates.pop(order[0])))
    return placed, pl.DataFrame(rows, _SCHEMA, orient="row")


def _added_harm(risk: Risk, without_devices: CascadeOutcomes) -> Floats:
    """The expected harm that each contingency adds to, or takes from, that of its subsets.

    Ranking by the whole harm would fill the list with one cascade beside each unrelated outage.
    """
    expansion = risk.expansion
    harm = without_devices.lost - without_devices.lost_at_once + _A_TRIP_MW * without_devices.trips
    # A further outage may leave the cascade as it is, yet make it harder for a device to prevent.
    overload = expansion.interactions(np.maximum(without_devices.loading - 1, 0))
    added = np.abs(expansion.interactions(harm)) + harm * np.abs(overload) * (expansion.size > 1)
    return np.asarray(risk.occurs * added * (added > _ROUNDING_MW))


def _extended(
    risk: Risk, judged: Bools, before: Floats, tried: Ints, after: Floats | Ints
) -> Floats:
    """The values with devices. A contingency that is not judged gains what its subsets gain."""
    change = np.zeros(len(before))
    change[tried] = after - before[tried]
    return before + risk.expansion.values(risk.expansion.interactions(change) * judged)


def _candidates(grid: Grid, risk: Risk, without_devices: CascadeOutcomes, harm: Floats) -> Ints:
    """Rank the branches by the harm of the cascades that trip them. Early trips weigh more.

    Of those that never trip, the first are in the loops of a zone that cascades, by their flow.
    """
    weight = totals(
        without_devices.line,
        harm[without_devices.contingency] / without_devices.stage**2,
        len(grid.lines),
    )
    may_help = risk.matters & np.isin(risk.branch_zone, risk.branch_zone[weight > 0])
    may_help[list(risk.spurs)] = False
    flow = np.abs(CascadeSimulator(grid).intact.flow).round(6)
    return np.lexsort((-flow, ~may_help, -_rounded(weight)))


def _rounded(values: Floats) -> Floats:
    """So that rounding error, which depends on the order of the rows, breaks no tie."""
    return pl.Series(values).round_sig_figs(10).to_numpy()
