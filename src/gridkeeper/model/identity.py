"""What tells that two studies are of one network, whatever its files are called."""

import hashlib

import numpy as np
import polars as pl

from gridkeeper.model.network import Network
from gridkeeper.model.radial import RadialNetwork


def fingerprint(rows: pl.DataFrame) -> str:
    """The same for the same rows, in any order."""
    rounded = rows.with_columns(pl.col(pl.Float64).round_sig_figs(4))
    return hashlib.sha256(rounded.sort(pl.all()).write_csv().encode()).hexdigest()[:16]


def identity_of(network: Network | RadialNetwork) -> str:
    """A case is its branches, at any load. A radial network is its loads, however drawn."""
    if isinstance(network, RadialNetwork):
        return fingerprint(network.load_points.select("customers", "average_mw"))
    branches, number = network.branches, network.buses.number
    ends = np.sort([number[branches.from_bus], number[branches.to_bus]], axis=0)
    return fingerprint(pl.DataFrame({"from": ends[0], "to": ends[1], "x": branches.impedance.imag}))
