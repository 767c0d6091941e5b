"""Independent solvers: PYPOWER, given outage states unit by unit, and Graphillion."""

import copy
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from pypower import api

import gridkeeper

rts_case = api.case24_ieee_rts


def runopf(case: dict, dc: bool = False) -> dict:
    options = api.ppoption(VERBOSE=0, OUT_ALL=0, PF_DC=dc)
    with warnings.catch_warnings(action="ignore"):
        return api.runopf(case, options)


def outage_case(
    case: dict, study: gridkeeper.CriticalityResult, level: float, components: str
) -> dict:
    """Each unit becomes one that is free to fall and one that is paid to rise.

    Each load becomes a dispatchable one, whose cost is that of the MW not served.
    """
    case, failed = copy.deepcopy(case), components.split(" + ")
    bus, width = case["bus"], case["gen"].shape[1]
    gens, costs = [], []

    def add(at, p_min, p_max, q_min, q_max, price, constant=0.0, start=(0, 0)):
        gens.append([at, *start, q_max, q_min, 1, 100, 1, p_max, p_min, *[0] * (width - 10)])
        costs.append([2, 0, 0, 2, price, constant])

    units = study.dispatch.filter(load_level=level).iter_rows(named=True)
    for unit, row in zip(units, case["gen"], strict=True):
        if unit["component"] not in failed:
            add(unit["bus"], 0, unit["output_mw"], row[4], row[3], 0)
            if unit["reserve_mw"] > 0:
                add(unit["bus"], 0, unit["reserve_mw"], 0, 0, unit["price_per_mwh"])
    prices = study.prices.filter(load_level=level)["interruption_price"]
    for at, mw, mvar, price in zip(bus[:, 0], *(bus[:, 2:4] * level).T, prices, strict=True):
        if mw > 0:
            add(at, -mw, 0, min(-mvar, 0), max(-mvar, 0), price, price * mw, start=(-mw, -mvar))
    bus[:, 2:4] = 0
    case["branch"][:, 10] = ~study.flows.filter(load_level=level)["component"].is_in(failed)
    return case | {"gen": np.array(gens, float), "gencost": np.array(costs, float)}


def graphillion_reliability(ends: np.ndarray) -> Callable[[np.ndarray, Sequence[int]], float]:
    """For links' unreliabilities and some terminals. Graphillion needs parallel links merged."""
    from graphillion import GraphSet

    edges, merged = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)
    universe = [*map(tuple, edges.tolist())]
    GraphSet.omp_set_num_threads(1)
    GraphSet.set_universe(universe)

    def reliability(failing: np.ndarray, terminals: Sequence[int]) -> float:
        all_fail = np.ones(len(universe))
        np.multiply.at(all_fail, merged.ravel(), failing)
        return GraphSet.reliability(
            dict(zip(universe, (1 - all_fail).tolist(), strict=True)), list(terminals)
        )

    return reliability


def runpf(case: dict, dc: bool = True) -> tuple[dict, bool]:
    options = api.ppoption(VERBOSE=0, OUT_ALL=0)
    with warnings.catch_warnings(action="ignore"):
        return (api.rundcpf if dc else api.runpf)(case, options)
