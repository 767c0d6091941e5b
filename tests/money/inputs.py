"""Small networks and fleets whose money can be worked out by hand."""

from unittest.mock import patch

import numpy as np
import polars as pl

import gridkeeper
from gridkeeper.studies.inspect import tables
from gridkeeper.studies.programme import comparisons

PRICE = 10_000
TWO_STAGES = {
    "rates_per_year": [1.0, 3.0],
    "rates_from": "network",
    "preventable_share": 0.6,
    "per_km": True,
    "inspection_cost": 40,
    "maintenance_costs": [300],
    "repair_cost": 7_000,
    "crew_hours": 3,
}


def funded(results, **settings):
    """A programme without the other budgets and switching values, which take most of its time."""
    with patch.object(comparisons, "VARIED_UP_TO", 0):
        return gridkeeper.programme(results, scenarios=0, **settings)


def codes(result):
    return {warning.code for warning in result.warnings}


def figures(result):
    return result.actions_selected, result.cost, result.benefit


def line(feeder="F", km=4.0, pieces=2, kw=500, customers=100, rate=0.5):
    """A line behind one breaker, with its load at the end. A repair takes five hours."""
    nodes = [f"{feeder}n{number}" for number in range(pieces + 1)]
    return {
        "sections": pl.DataFrame(
            {
                "section": [f"{feeder}{number}" for number in range(pieces)],
                "feeder": feeder,
                "from_node": nodes[:-1],
                "to_node": nodes[1:],
                "length_km": km / pieces,
                "equipment": f"wire {feeder}",
                "head_device": ["fuse", *[None] * (pieces - 1)],
            }
        ),
        "equipment": pl.DataFrame(
            {
                "equipment": [f"wire {feeder}"],
                "failures_per_km_year": float(rate),
                "repair_h": 5,
                "switching_h": 1,
            }
        ),
        "load_points": pl.DataFrame(
            {
                "load_point": feeder,
                "node": nodes[-1:],
                "average_kw": float(kw),
                "customers": customers,
            }
        ),
    }


def with_load(network, node, kw, customers):
    more = pl.DataFrame(
        {"load_point": "half way", "node": [node], "average_kw": float(kw), "customers": customers}
    )
    return network | {"load_points": pl.concat([network["load_points"], more])}


def joined(*networks):
    return {name: pl.concat(one[name] for one in networks) for name in networks[0]}


def inspected(network, model=None, others=None, **settings):
    wires = {"applies_to": network["equipment"]["equipment"].to_list()}
    usual = {"interruption_price": PRICE, "horizon_years": 5, "calendar_years": 1}
    models = {"wire": TWO_STAGES | wires | (model or {})} | (others or {})
    with patch.object(tables, "_CURVE_POINTS", (2, 2)):  # only the report's chart needs more
        return gridkeeper.inspect(network, models=models, **usual | settings)


def register(ages, shape=4.0, scale=40.0):
    """Assets A0, A1, … in service at these ages, and 200 that have failed."""
    lives = scale * (-np.log(1 - (np.arange(200) + 0.5) / 200)) ** (1 / shape)
    return pl.DataFrame(
        {
            "asset": [f"A{number}" for number in range(len(ages) + len(lives))],
            "time": [*map(float, ages), *lives],
            "event": [0] * len(ages) + [1] * len(lives),
        }
    )


def cost_of_keeping(life, age, years, if_replaced, if_failed, force):
    """The present cost of replacing a unit after these years, or on failure, by small steps."""
    times = np.linspace(0, years, 4001)
    alive = np.exp((age / life.scale) ** life.shape - ((age + times) / life.scale) ** life.shape)
    failed = -np.diff(alive) @ np.exp(-force * (times[1:] + times[:-1]) / 2)
    return if_failed * failed + if_replaced * alive[-1] * np.exp(-force * years)


def least_cost_from_new(life, planned, failure, force):
    """The best age on a fine grid, and the present cost of a new unit and all its successors."""
    ages = np.arange(0, 100, 0.005)
    alive = np.exp(-((ages / life.scale) ** life.shape))
    failed = np.cumsum(-np.diff(alive) * np.exp(-force * (ages[1:] + ages[:-1]) / 2))
    replaced = (alive * np.exp(-force * ages))[1:]
    cost = (planned * replaced + failure * failed) / (1 - replaced - failed)
    return ages[1:][cost.argmin()], cost.min()


def two_sections():
    return {
        "sections": pl.DataFrame(
            {
                "section": ["1", "2"],
                "from_node": ["S", "A"],
                "to_node": ["A", "B"],
                "length_km": 5.0,
            }
            | {"head_device": ["breaker", None], "failures_per_year": 1.0, "repair_h": 4.0}
        ),
        "load_points": pl.DataFrame({"node": ["A", "B"], "customers": 500, "average_kw": 900}),
    }
