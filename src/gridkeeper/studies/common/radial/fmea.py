"""A radial network and its settings, made ready for the failure modes and effects analysis."""

from dataclasses import asdict

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.methods.radial.fmea import DamageFunction, Fmea
from gridkeeper.methods.radial.reach import Operation
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.problems import Problem
from gridkeeper.studies.common.radial.settings import NetworkSettings
from gridkeeper.wording import count, listing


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


def _unpriced(network: RadialNetwork) -> pl.Series:
    """Whether each load point has no damage costs."""
    sectors = network.damage.select(id_keys(pl.col("sector"))).to_series()
    listed = id_keys(pl.col("sector")).is_in(sectors.implode()).fill_null(False)
    return network.load_points.select(~(listed | sectors.has_nulls())).to_series()


def damages_of(network: RadialNetwork, price_per_mwh: float | None) -> list[DamageFunction]:
    """The customer damage functions, if any. A damage table with no sectors covers every load."""
    loads, damages = network.grid.loads, []
    if network.load_points["peak_mw"].has_nulls():
        return []
    key = id_keys(pl.col("sector"))
    of_load = network.load_points.select(key).to_series()
    for (sector,), curve in network.damage.group_by(key.alias("key"), maintain_order=True):
        members = True if sector is None else (of_load == sector).fill_null(False).to_numpy()
        hours, cost = curve["duration_min"].to_numpy() / 60, curve["cost_per_kw"].to_numpy()
        damages.append(DamageFunction(hours, cost, 1000 * loads.peak_mw * members))
    rest = _unpriced(network)
    if price_per_mwh and rest.any():
        weight = loads.average_mw * rest.to_numpy()
        damages.append(DamageFunction(np.ones(1), np.array([price_per_mwh]), weight))
    elif damages and rest.any():
        missing = network.load_points.filter(rest)
        raise InputError(
            Problem(
                "missing_damage_costs",
                "The damage costs have no sector "
                f"{listing(missing['sector'].fill_null('').unique().sort())}, for "
                f"{count(missing.height, 'load point')} such as "
                f"{listing(missing['load_point'][:3])}.",
                "Add it, or price their energy with {interruption_price}.",
            )
        )
    return [damage for damage in damages if damage.weight.any()]
