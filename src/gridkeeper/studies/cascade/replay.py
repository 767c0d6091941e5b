"""A few cascades in full, for the report to step through."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.methods.cascade.control import Mode
from gridkeeper.methods.cascade.relays import OVERLOADED
from gridkeeper.methods.cascade.simulation import CascadeSimulator, Contingency, FlowSolver, Grid
from gridkeeper.studies.cascade.events import Events
from gridkeeper.studies.cascade.fleet import Fleet
from gridkeeper.studies.cascade.sweeps import flow_solver_for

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
    grid: Grid, events: Events, chosen: Sequence[int], fleet: Fleet
) -> list[dict[str, Any]]:
    """For each chosen contingency, the stages of its cascade with the devices in each mode."""
    simulator = CascadeSimulator(grid)
    modes: tuple[Mode, ...] = ("bypass", *_WITH_DEVICES) if fleet.devices else ("bypass",)
    flow_solvers = {
        mode: flow_solver_for(simulator, fleet.control(fleet.all_in(mode))) for mode in modes
    }
    return [
        {
            "name": events.names[event],
            "lost": list(events.every[event]),
            "modes": {
                mode: list(_frames(simulator, events.every[event], flow_solver, fleet))
                for mode, flow_solver in flow_solvers.items()
            },
        }
        for event in chosen
    ]


def device_actions(played: list[dict[str, Any]], fleet: Fleet) -> pl.DataFrame:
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
        for device, (angle, flow) in zip(fleet.devices, frames[0]["devices"], strict=False)
    ]
    return pl.DataFrame(rows, _ACTIONS, orient="row")


def _frames(
    simulator: CascadeSimulator, event: Contingency, flow_solver: FlowSolver, fleet: Fleet
) -> Iterator[dict[str, Any]]:
    """Yield a frame for each stage. It lists only the buses newly de-energised or shedding load."""
    grid = simulator.grid
    before, draws = grid.balance, grid.balance.plant.load > 0
    for stage in simulator.stages(event, flow_solver):
        assert stage.solution is not None
        flow, angle, now = stage.solution.flow, stage.solution.device_angle, stage.balance
        loading = np.abs(flow) / grid.rating
        over = np.flatnonzero(loading > OVERLOADED)
        ranked = over[np.lexsort((-loading[over], over != stage.trips))][:_OVERLOADS_SHOWN]
        whole = grid.balance.served * (1 - 1e-9)
        settings = zip(fleet.devices, [] if angle is None else np.degrees(angle), strict=False)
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
