"""A few cascades in full, for the report to step through."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.methods.cascade.control import Mode
from gridkeeper.methods.cascade.relays import OVERLOADED
from gridkeeper.methods.cascade.simulation import CascadeSimulator, Contingency, FlowSolver, Grid
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.simulation import flow_solver_for

_WITH_DEVICES: tuple[Mode, ...] = ("commanded", "capacity", "last", "band")
_OVERLOADS_SHOWN = 15
_ACTIONS = {
    "initiating": pl.String,
    "behaviour": pl.String,
    "device": pl.String,
    "angle_deg": pl.Float64,
    "flow_mw": pl.Float64,
    "at_end_of_range": pl.Boolean,
    "overloads_left": pl.Int64,
}


def replays(
    grid: Grid, contingencies: Contingencies, chosen: Sequence[int], scheme: FactsScheme
) -> list[dict[str, Any]]:
    """For each chosen contingency, the stages of its cascade with the devices in each mode."""
    simulator = CascadeSimulator(grid)
    modes: tuple[Mode, ...] = ("bypass", *_WITH_DEVICES) if scheme.devices else ("bypass",)
    flow_solvers = {
        mode: flow_solver_for(simulator, scheme.control(scheme.all_in(mode))) for mode in modes
    }
    return [
        {
            "name": contingencies.names[contingency],
            "lost": list(contingencies.outages[contingency]),
            "modes": {
                mode: list(
                    _frames(simulator, contingencies.outages[contingency], flow_solver, scheme)
                )
                for mode, flow_solver in flow_solvers.items()
            },
        }
        for contingency in chosen
    ]


def device_actions(played: list[dict[str, Any]], scheme: FactsScheme) -> pl.DataFrame:
    """Each device's angle and flow just after each contingency."""
    rows = [
        (
            replay["name"],
            mode,
            device.name,
            angle,
            flow,
            abs(angle) >= round(device.range_deg, 3),
            frames[0]["overloads"],
        )
        for replay in played
        for mode, frames in replay["modes"].items()
        for device, (angle, flow) in zip(scheme.devices, frames[0]["devices"], strict=False)
    ]
    return pl.DataFrame(rows, _ACTIONS, orient="row")


def _frames(
    simulator: CascadeSimulator,
    contingency: Contingency,
    flow_solver: FlowSolver,
    scheme: FactsScheme,
) -> Iterator[dict[str, Any]]:
    """Yield a frame for each stage. It lists only the buses newly de-energised or shedding load."""
    grid = simulator.grid
    before, draws = grid.balance, grid.balance.plant.load > 0
    for stage in simulator.stages(contingency, flow_solver):
        assert stage.solution is not None
        flow, angle, now = stage.solution.flow, stage.solution.device_angle, stage.balance
        loading = np.abs(flow) / grid.rating
        over = np.flatnonzero(loading > OVERLOADED)
        ranked = over[np.lexsort((-loading[over], over != stage.trips))][:_OVERLOADS_SHOWN]
        whole = grid.balance.served * (1 - 1e-9)
        settings = zip(scheme.devices, [] if angle is None else np.degrees(angle), strict=False)
        yield {
            "trips": stage.trips,
            "seconds": round(stage.seconds, 3),
            "load_lost": stage.load_lost,
            "overloads": len(over),
            "over": [
                [at, round(abs(flow[at]), 1), round(loading[at], 3)] for at in ranked.tolist()
            ],
            "dark": np.flatnonzero(before.energised & ~now.energised).tolist(),
            "shed": np.flatnonzero(
                draws & (now.served < whole) & (before.served >= whole)
            ).tolist(),
            "devices": [[round(one, 3), round(flow[device.line], 3)] for device, one in settings],
        }
        before = now
