"""Small logs and feeder tables whose plans can be worked out by hand."""

import polars as pl

from gridkeeper import plan

from support import outages

YEAR = {"period_start": "2023-01-01", "period_end": "2023-12-31", "forecast": "history"}
ALL_TREES = [{"name": "Trim", "causes": "vegetation", "effectiveness": 1, "cost_per_feeder": 1}]
INFLATION = 313.689 / 232.957
TRIM = {"name": "Trim", "causes": "vegetation", "effectiveness": 0.5, "cost_per_km": 100}
OWN = {"tasks": [TRIM], "prices": {"per_customer_minute": 1}}


def one_feeder():
    return pl.DataFrame({"feeder": ["A"], "customers": [1000]})


def cost_of(*minutes_and_customers, feeders=None, **settings):
    """The cost of these outages, as the benefit of a task that prevents them all."""
    rows = [
        ("A", f"2023-03-{day:02} 10:00", minutes, customers, "Tree")
        for day, (minutes, customers) in enumerate(minutes_and_customers, 1)
    ]
    feeders = one_feeder() if feeders is None else feeders
    result = plan(outages(*rows), feeders, tasks=ALL_TREES, **YEAR | settings)
    return result.tasks["benefit"].item()


def zoned():
    return pl.DataFrame(
        {
            "feeder": ["A", "A", "B", "C"],
            "region": ["N", "N", "S", "S"],
            "zone": ["urban", "rural", "rural", "docks"],
            "length_km": [1.0, 3.0, 2.0, 5.0],
            "customers": [300, 100, 600, 50],
            "kva": [3000, 500, None, 900],
        }
    )


def five_outages():
    return outages(
        *(
            (name, f"2023-0{n}-11 10:00", 40 * n, 30 + n, "Tree")
            for n, name in enumerate("ABCAB", 1)
        )
    )


def trees():
    return outages(
        ("A", "2023-03-01 10:00", 100, 100, "Tree"), ("B", "2023-04-01 10:00", 100, 10, "Tree")
    )


def two_feeders():
    return pl.DataFrame({"feeder": ["A", "B"], "length_km": [10.0, 10.0]})


def headline(result):
    return result._document().page.headline


def bases(result):
    return dict(result.assumptions["assumption", "basis"].rows())
