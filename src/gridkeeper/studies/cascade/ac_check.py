"""Repeats chosen cascades by AC power flow, to check the DC results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from gridkeeper.methods.cascade.ac import AcFlowSolver
from gridkeeper.methods.cascade.simulation import CascadeSimulator, Grid, Stage
from gridkeeper.problems import Problem
from gridkeeper.progress import tracked
from gridkeeper.studies.cascade.base_case import TOLERATED, tolerating_overloads
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.inputs import CascadeInputs
from gridkeeper.studies.cascade.simulation import CascadeOutcomes
from gridkeeper.studies.cascade.tables import ARROW
from gridkeeper.wording import count, listing

DIVERGED = "diverged"
_CHECKS = {
    "initiating": pl.String,
    "outcome": pl.String,
    "lines_tripped": pl.Int64,
    "ac_lines_tripped": pl.Int64,
    "load_lost_mw": pl.Float64,
    "ac_load_lost_mw": pl.Float64,
    "sequence": pl.String,
}
_STAGES = {
    "initiating": pl.String,
    "stage": pl.Int64,
    "outcome": pl.String,
    "line": pl.String,
    "flow_mva": pl.Float64,
    "rating_mva": pl.Float64,
    "time_s": pl.Float64,
    "lowest_voltage_pu": pl.Float64,
}


@dataclass(frozen=True)
class AcCheck:
    checks: pl.DataFrame
    stages: pl.DataFrame
    warnings: list[Problem]


def check(
    inputs: CascadeInputs,
    grid: Grid,
    contingencies: Contingencies,
    chosen: Sequence[int],
    without_devices: CascadeOutcomes,
) -> AcCheck:
    checks, rows, warnings = [], [], list[Problem]()
    if chosen:
        flow_solver = AcFlowSolver(inputs.network, inputs.settings.reactive_limits)
        grid, warnings = _in_ac(grid, flow_solver, contingencies)
        simulator = CascadeSimulator(grid)
        if len(inputs.network.dc_lines):
            text = "In the AC check, the DC lines' converters neither supply nor absorb any Mvar."
            warnings.append(Problem("converters_ignored", text))
    for contingency in tracked(chosen, "Checking cascades in AC") if chosen else ():
        name, stages = (
            contingencies.names[contingency],
            list(simulator.stages(contingencies.outages[contingency], flow_solver)),
        )
        rows += [
            (name, at, *_row(stage, grid, contingencies)) for at, stage in enumerate(stages, 1)
        ]
        tripped = [stage.trips for stage in stages if stage.trips is not None]
        in_dc, solved = (
            without_devices.line[without_devices.contingency == contingency].tolist(),
            stages[-1].solution is not None,
        )
        checks.append(
            (
                name,
                DIVERGED if not solved else "as in DC" if tripped == in_dc else "other trips",
                len(in_dc),
                len(tripped),
                without_devices.lost[contingency],
                stages[-1].load_lost if solved else None,
                ARROW.join(contingencies.line_names.gather(tripped)) or None,
            )
        )
    if diverged := [name for name, outcome, *_ in checks if outcome == DIVERGED]:
        warnings.append(
            Problem(
                "ac_diverged",
                f"The AC flow diverged in {count(len(diverged), 'cascade')}: {listing(diverged)}. "
                "That may be a voltage collapse, so the load lost may be far more than the DC "
                "figure.",
            )
        )
    table = pl.DataFrame(checks, _CHECKS, orient="row")
    more = pl.col("ac_load_lost_mw") - pl.col("load_lost_mw")
    worse = table.filter((more > 1e-3) | (pl.col("ac_lines_tripped") > pl.col("lines_tripped")))
    if len(names := worse.filter(pl.col("outcome") != DIVERGED)["initiating"]):
        warnings.insert(
            0,
            Problem(
                "worse_in_ac",
                f"With AC flows, more lines trip or more load is lost after {listing(names)}: up "
                f"to {worse.select(more.max().clip(0)).item():,.1f} MW more. The headline figures "
                "are DC.",
            ),
        )
    return AcCheck(table, pl.DataFrame(rows, _STAGES, orient="row"), warnings)


def _in_ac(
    grid: Grid, flow_solver: AcFlowSolver, contingencies: Contingencies
) -> tuple[Grid, list[Problem]]:
    """Raise the trip level of any branch that the AC base case already overloads."""
    base = flow_solver(CascadeSimulator(grid).intact, grid.balance)
    if base is None:
        return grid, [
            Problem(
                "ac_diverged",
                "The AC flow diverges even with no outage, so the check says little.",
                "Use a solved case, or try {reactive_limits:false}.",
            )
        ]
    rating = tolerating_overloads(grid.rating, base.flow)
    over = contingencies.line_names.filter(rating != grid.rating)
    if over.is_empty():
        return grid, []
    text = (
        "In MVA, though not in MW, the base case is overloaded on "
        f"{count(len(over), 'branch')}: {listing(over)}. In the AC check, each trips only "
        f"above {TOLERATED:.0%} of the flow that it has now."
    )
    return replace(grid, rating=rating), [Problem("base_overloaded_in_ac", text)]


def _row(stage: Stage, grid: Grid, contingencies: Contingencies) -> tuple[object, ...]:
    if stage.solution is None or stage.solution.voltage is None:
        return DIVERGED, None, None, None, stage.seconds, None
    voltage, line = stage.solution.voltage[stage.balance.energised], stage.trips
    lowest = float(np.min(voltage)) if len(voltage) else None
    if line is None:
        return "settled", None, None, None, stage.seconds, lowest
    flow = stage.solution.flow[line]
    return "trip", contingencies.line_names[line], flow, grid.rating[line], stage.seconds, lowest
