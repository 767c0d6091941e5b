"""Plain and slow ways to find a year's shortfalls, which share no code with the product."""

from functools import cache
from itertools import product

import numpy as np
import polars as pl
from scipy.optimize import linprog

import gridkeeper

from networks import text_of

HOURS = 8760


def hourly(mw):
    return pl.DataFrame({"load_mw": np.array(mw, float)})


def rows_of(key, rates, **more):
    return [
        {key: row, "forced_outage_rate": float(rate), **more} for row, rate in enumerate(rates, 1)
    ]


def adequacy_of(case, write, load, **settings):
    settings = {"workers": 1, "simulated_years": 0, "interruption_price": 1000} | settings
    load = load if isinstance(load, pl.DataFrame) else hourly(load)
    return gridkeeper.adequacy(write(text_of(case), "case.m"), hourly_load=load, **settings)


def dispatch(case, load, capacity, closed, price, shed_price, stores=()):
    """The least cost, with each bus's shed MW and the outputs. A store is (bus, give, take)."""
    at = {bus: place for place, bus in enumerate(case["bus"][:, 0])}
    buses, ends = np.eye(len(at)), case["branch"][np.array(closed, bool)]
    incidence = np.array([buses[at[a]] - buses[at[b]] for a, b in ends[:, :2]]).reshape(-1, len(at))
    flow = incidence / ends[:, [3]] * 100
    shifted = -100 * np.radians(ends[:, 9]) / ends[:, 3]
    columns = [buses[at[bus]] for bus in case["gen"][:, 0]]
    columns += [sign * buses[at[bus]] for bus, *_ in stores for sign in (1, -1)]
    limits = [*capacity, *(mw for _, *both in stores for mw in both), *load]
    flows = np.hstack([np.zeros((len(flow), len(limits))), flow])
    best = linprog(
        [*price, *[1e-2, -1e-3] * len(stores), *[shed_price] * len(at), *[0] * len(at)],
        A_ub=np.vstack([flows, -flows]),
        b_ub=np.append(ends[:, 5] - shifted, ends[:, 5] + shifted),
        A_eq=np.column_stack([*columns, buses, -incidence.T @ flow]),
        b_eq=load + incidence.T @ shifted,
        bounds=[*((0, mw) for mw in limits), *[(-99, 99)] * len(at)],
    )
    assert best.success, best.message
    return best.x[len(columns) : len(limits)], best.x[: len(columns)]


def hour_of(case):
    """A function of a load and of what is left of each part, which gives MW shed and fuel."""
    share, sizes, price = (
        case["bus"][:, 2] / case["bus"][:, 2].sum(),
        case["gen"][:, 8],
        case["gencost"][:, 4],
    )

    @cache
    def solved(mw, left):
        units, closed = np.split(np.array(left), [len(sizes)])
        shed, output = dispatch(case, mw * share, sizes * units, closed, price, 1e5)
        return round(shed.sum(), 6), output @ price

    return solved


def enumerated(hour, loads, states):
    """LOLE, EENS and fuel for a year. `states` has each part's pairs of share left and chance."""
    year, (levels, times) = np.zeros(3), np.unique(loads, return_counts=True)
    for state in product(*states):
        left, chances = zip(*state, strict=True)
        for mw, hours in zip(levels, times * HOURS / len(loads), strict=True):
            shed, fuel = hour(mw, left)
            year += np.prod(chances) * hours * np.array([shed > 0, shed, fuel])
    return year


def two_states(rates):
    return [[(1, 1 - rate), (0, rate)] if rate else [(1, 1)] for rate in rates]


def convolved(sizes, rates, loads):
    """Each hour's probability of a shortfall, and its expected MW, for whole MW."""
    table = np.ones(1)
    for size, rate in zip(sizes, rates, strict=True):
        table = np.convolve(table, [rate, *[0] * (int(size) - 1), 1 - rate] if size else [1])
    below = np.searchsorted(np.arange(len(table)), np.asarray(loads) - 1e-9)
    chance, supplied = (
        np.append(0, one.cumsum())[below] for one in (table, table * np.arange(len(table)))
    )
    return chance, loads * chance - supplied


def histories(rates, repair_h, hours, runs, seed):
    """Whether each part is up, by run and part, for one hour after another."""
    random, rates = np.random.default_rng(seed), np.array(rates)
    settling = 1 - np.exp(-1 / (np.array(repair_h) * (1 - rates)))
    is_up = random.random((runs, len(rates))) >= rates
    for _ in range(hours):
        yield is_up
        is_up = is_up ^ (random.random(is_up.shape) < settling * np.where(is_up, rates, 1 - rates))


def is_within(estimate, error, truth, truths_error=0.0, errors=3.5):
    return bool(
        np.all(
            np.abs(estimate - truth)
            <= errors * np.hypot(error, truths_error) + 1e-7 * np.abs(truth)
        )
    )
