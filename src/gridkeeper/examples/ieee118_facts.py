"""The two scenarios of Faza, Sedigh and McMillin, on PYPOWER's IEEE 118-bus case.

Neither the case nor Faza et al. give ratings or reliabilities, so those here are constructed.
"""

from functools import cache
from importlib import import_module

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.examples.rts import case_text
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.cascade.base_case import scheduled_dispatch
from gridkeeper.methods.cascade.flows import Lines
from gridkeeper.methods.cascade.relays import TripCurve
from gridkeeper.methods.cascade.simulation import CascadeSimulator, Grid
from gridkeeper.model.case import branch_names
from gridkeeper.model.network import Network
from gridkeeper.readers.cases.opening import read_case_from

_PICKUP = 0.1
"""Governors add about this in seconds. With all of their capacity, the islands would survive."""

INPUTS = {
    "case": "ieee118.m",
    "ratings": "constructed_ratings.csv",
    "devices": "devices.csv",
    "communication": "communication.csv",
    "chains": "chains.csv",
}
SETTINGS = {
    "title": "IEEE 118-bus case, with constructed ratings and reliabilities",
    **INPUTS,
    "events": ["4-5", "37-39"],
    "order": 1,
    "pickup_share": _PICKUP,
    "link_reliability": 0.9995,
}

_MARGIN = 1.1
_STEP_MVA = 5
_CHOSEN_MVA = {
    "to be overloaded after 4-5": {
        "L5-11": 90,
        "L7-12": 33,
        "L3-5": 120,
        "L16-17": 50,
        "L14-15": 25,
        "L15-17": 190,
        "L15-19": 35,
        "L15-33": 14,
        "L33-37": 35,
    },
    "to hold after 4-5": {"L1-3": 90, "L5-6": 180, "L6-7": 125, "L11-12": 130},
    "to be overloaded after 37-39": {"L37-40": 70},
    "to be overloaded if the last set points are held": {"L34-43": 14},
    "so that its device can hold it at capacity": {"L65-66": 40},
}


@cache
def files() -> dict[str, pl.DataFrame | bytes]:
    case = import_module("pypower.case118").case118()
    text = case_text(case, "IEEE 118-bus test case, from PYPOWER.").encode()
    devices = {"device": ["F1", "F2"], "line": ["L37-40", "L65-66"], "range_deg": 20.0}
    link = {"link": ["CL1"], "from_node": "F1", "to_node": "F2", "reliability": 0.95}
    chains = {
        "chain": ["L4-5 > L5-11 > L7-12 > L3-5 > L14-15", "L37-39 > L37-40"],
        "prevented_by": [None, "F1 + F2 + CL1"],
    }
    return {
        "ieee118.m": text,
        "constructed_ratings.csv": _ratings(read_case_from(text, "ieee118.m")._network),
        "devices.csv": pl.DataFrame(devices | {"reliability": [0.99, 0.98]}),
        "communication.csv": pl.DataFrame(link),
        "chains.csv": pl.DataFrame(chains),
    }


def _ratings(network: Network) -> pl.DataFrame:
    secure = np.ceil(_MARGIN * _highest_flows(network) / _STEP_MVA) * _STEP_MVA
    rule = f"{_MARGIN} times its highest flow after one outage"
    rows = {name: (int(mva), rule) for name, mva in zip(branch_names(network), secure, strict=True)}
    rows |= {name: (mva, why) for why, some in _CHOSEN_MVA.items() for name, mva in some.items()}
    return pl.DataFrame(
        [(name, mva, f"constructed: {why}") for name, (mva, why) in rows.items()],
        ["line", "rating_mva", "note"],
        orient="row",
    )


def _highest_flows(network: Network) -> Floats:
    lines = Lines.of(network)
    balance = PowerBalance.of(network, scheduled_dispatch(network, lines)[0], _PICKUP)
    simulator = CascadeSimulator(Grid(lines, balance, np.full(len(lines), np.inf), TripCurve(1, 1)))
    stages = (next(simulator.stages((line,))) for line in range(len(lines)))
    return np.asarray(np.abs([stage.dc_flow.flow for stage in stages]).max(axis=0))
