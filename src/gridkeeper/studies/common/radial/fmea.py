"""A radial network and its settings, made ready for the failure modes and effects analysis."""

from dataclasses import asdict

import numpy as np
import polars as pl

from gridkeeper.methods.radial.fmea import Fmea
from gridkeeper.methods.radial.reach import Operation
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.problems import Problem
from gridkeeper.studies.common.radial.settings import NetworkSettings
from gridkeeper.wording import count


def fmea_of(
    network: RadialNetwork, parts: pl.DataFrame, settings: NetworkSettings, like: Fmea | None = None
) -> Fmea:
    """`like` is an analysis of the same network and settings, whose zones are used again."""
    sticks = asdict(settings.failure_to_operate)
    operation = Operation(
        settings.remote_switching_min / 60,
        settings.fuse_saving,
        np.array([sticks.get(device.name.lower(), 0.0) for device in Device]),
    )
    timed = parts.with_columns(pl.col("switching_h").fill_null(pl.lit(settings.switching_h)))
    return Fmea(network.grid, network.faults(timed), operation, like.reaches if like else None)


def warn_of_no_switching_time(fmea: Fmea) -> list[Problem]:
    """Warn of parts with no switching time, if that changes the figures."""
    grid, faults = fmea.grid, fmea.faults
    untimed = np.isinf(faults.switching_h) & (faults.per_year + faults.temporary_per_year > 0)
    switches = len(grid.ties.remote) or (grid.device == Device.DISCONNECT).any()
    if not untimed.any() or not (switches or faults.temporary_per_year[untimed].any()):
        return []
    return [
        Problem(
            "no_switching_time",
            f"There is no switching time for {count(int(untimed.sum()), 'part')}. So, as in "
            "OpenDSS, customers wait for their repair whatever the switches and ties, and no "
            "temporary fault is sustained.",
            "To change that, give {switching_h:1}.",
        )
    ]
