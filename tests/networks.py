"""Small transmission cases whose answers can be worked out by hand."""

import numpy as np

from gridkeeper.examples.rts import case_text
from gridkeeper.readers.cases.tables import record


def small_case(loads, units, branches, **more):
    """MW by bus; units as (bus, MW, price); branches as (from, to, rating)."""
    limits = {"BUS_AREA": 1, "VM": 1, "BASE_KV": 230, "VMAX": 1.1, "VMIN": 0.9}
    first = units[0][0]
    return {
        "version": "2",
        "baseMVA": 100.0,
        "bus": np.array(
            [
                record(
                    "bus", BUS_I=bus, BUS_TYPE=1 + 2 * (bus == first), PD=mw, QD=mw / 5, **limits
                )
                for bus, mw in loads.items()
            ]
        ),
        "gen": np.array(
            [
                record("gen", GEN_BUS=bus, PMAX=mw, QMAX=mw, QMIN=-mw, VG=1, GEN_STATUS=1)
                for bus, mw, _ in units
            ]
        ),
        "branch": np.array(
            [
                record("branch", F_BUS=a, T_BUS=b, BR_R=0.005, BR_X=0.05, RATE_A=mva, BR_STATUS=1)
                for a, b, mva in branches
            ]
        ),
        "gencost": np.array([[2, 0, 0, 2, price, 0] for *_, price in units], float),
    } | more


def text_of(case):
    return case_text(case, "A synthetic case.")


def chain():
    """Bus 10 feeds bus 20 by two lines, and bus 20 feeds bus 35 by one."""
    return small_case(
        {10: 0, 20: 100, 35: 40},
        [(10, 100, 10), (10, 100, 10), (20, 60, 30)],
        [(10, 20, 100), (10, 20, 100), (20, 35, 100)],
    )


def ring():
    """Congested, so that a model with no network misjudges it."""
    return small_case(
        {1: 0, 2: 60, 3: 120, 4: 50},
        [(1, 90, 10), (1, 90, 10), (2, 70, 25), (3, 60, 40), (4, 50, 35)],
        [(1, 2, 90), (2, 3, 70), (3, 4, 60), (4, 1, 90)],
    )


def differences(first, second):
    """The fields in which two cases' networks differ."""
    found = []
    for part in ("buses", "units", "branches", "dc_lines"):
        ours, theirs = (vars(getattr(case._network, part)) for case in (first, second))
        for name, values in ours.items():
            same = (
                values == theirs[name]
                if isinstance(values, tuple)
                else values.shape == theirs[name].shape and np.allclose(values, theirs[name])
            )
            found += [f"{part}.{name}"] * (not same)
    return found


def codes(result):
    return {warning.code for warning in result.warnings}
