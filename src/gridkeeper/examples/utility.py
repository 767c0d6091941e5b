"""A synthetic utility, generated from a seed. None of its feeders or outages is real.

Its regions' sizes, its length, its mix of causes and its energy rates are those that
Teera-achariyakul and Rerkpreedapong (2022) give. The true rates are known, so forecasts can be
judged against them. They are drawn from other families than the pooled forecast assumes.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.studies.plan.thai_rates import THAI_RATES_BAHT, USD_PER_BAHT

FEEDERS_BY_REGION = (258, 257, 198, 257, 253, 250, 533, 454, 389, 221, 286, 202)
REGIONS = [f"Region {number:02}" for number in range(1, len(FEEDERS_BY_REGION) + 1)]
TOTAL_KM = 318_349
FIRST_DAY, YEARS, DAYS = np.datetime64("2022-01-01"), 3, 1096
CAUSES = {  # share of ordinary faults, relative duration, share of storm faults
    "Equipment failure": (0.29, 1.2, 0.20),
    "Tree contact": (0.27, 1.0, 0.55),
    "Animal contact": (0.25, 0.8, 0.0),
    "Lightning": (0.05, 1.0, 0.25),
    "Vehicle": (0.03, 1.4, 0.0),
    "Unknown": (0.11, 0.6, 0.0),
}
ZONES = {  # customers a km, kVA a customer
    "industrial": (4, 90.0),
    "metropolitan": (220, 8.0),
    "urban": (130, 6.0),
    "suburban": (70, 5.0),
    "rural": (35, 3.5),
}
_STORMS_A_YEAR = 4
_STORM_FAULTS = 0.06  # as a share of ordinary faults
_MEAN_REACH, _MEAN_MINUTES = 0.16, 75.0

INPUTS = {"logs": "outages.csv", "feeders": "feeders.csv"}
SETTINGS = {
    "title": "Synthetic utility (generated data)",
    "logs": ["outages.csv"],
    "feeders": "feeders.csv",
    "prices": {
        "energy_rates_by_region": {
            region: {zone: round(rate * USD_PER_BAHT, 2) for zone, rate in rates.items()}
            for region, rates in zip(REGIONS, THAI_RATES_BAHT, strict=True)
        }
    },
}


@dataclass(frozen=True)
class Utility:
    outages: pl.DataFrame
    feeders: pl.DataFrame
    truth: pl.DataFrame
    """Each feeder's yearly `slope`, and by cause its customer-minutes to expect next year."""


@dataclass(frozen=True)
class _Fleet:
    """Arrays by feeder, and by zone or cause where they have a second axis."""

    names: pl.Series
    region: Ints
    km: Floats
    customers: Floats
    rate: Floats
    """Ordinary faults a year, half-way through the log."""
    slope: Floats
    mix: Floats
    slowness: Floats


@cache
def files() -> dict[str, pl.DataFrame]:
    made = generate()
    return {"outages.csv": made.outages, "feeders.csv": made.feeders}


def generate(seed: int = 2022, faults_a_year: float = 6.0) -> Utility:
    random = np.random.default_rng(seed)
    fleet = _fleet(random, faults_a_year)
    batches = [_ordinary(random, fleet), _storms(random, fleet), _brief_and_planned(random, fleet)]
    outages = pl.concat(batches).sort("start", maintain_order=True)
    number = pl.int_range(1, pl.len() + 1).cast(pl.String).str.zfill(7)
    return Utility(
        outages.select(("SYN-" + number).alias("event"), pl.all()),
        _feeder_table(random, fleet),
        _truth(fleet),
    )


def _lognormal(random: np.random.Generator, spread: float, size: int | tuple[int, int]) -> Floats:
    """Draw lognormal factors with a mean of 1."""
    return random.lognormal(-(spread**2) / 2, spread, size)


def _fleet(random: np.random.Generator, faults_a_year: float) -> _Fleet:
    region = np.repeat(np.arange(len(REGIONS)), FEEDERS_BY_REGION)
    count = len(region)
    number = np.concatenate([np.arange(size) + 1 for size in FEEDERS_BY_REGION])
    names = pl.Series([f"SYN-{r + 1:02}-{n:03}" for r, n in zip(region, number, strict=True)])

    # A feeder runs from its main zone out into the next one, and is longer the more rural it is.
    main = random.choice(len(ZONES), count, p=[0.06, 0.08, 0.2, 0.26, 0.4])
    has_industry = np.array(["industrial" in rates for rates in THAI_RATES_BAHT])
    main[(main == 0) & ~has_industry[region]] = 2
    length = np.array([0.15, 0.15, 0.4, 0.9, 1.6])[main] * _lognormal(random, 0.55, count)
    split = np.zeros((count, len(ZONES)))
    split[np.arange(count), main] = random.uniform(0.5, 0.9, count)
    split[np.arange(count), np.minimum(main + 1, len(ZONES) - 1)] += 1 - split.sum(axis=1)
    km = split * (length * TOTAL_KM / length.sum())[:, None]
    density = np.array([people for people, _ in ZONES.values()]) * _lognormal(random, 0.4, km.shape)

    rate = (
        length**0.7 * _lognormal(random, 0.3, len(REGIONS))[region] * _lognormal(random, 0.8, count)
    )
    mix = np.array([share for share, _, _ in CAUSES.values()]) * _lognormal(
        random, 0.5, (count, len(CAUSES))
    )
    return _Fleet(
        names=names,
        region=region,
        km=km,
        customers=np.ceil(km * density),
        rate=rate * faults_a_year / rate.mean(),
        slope=random.choice([0, 0.35, -0.35], count, p=[0.75, 0.15, 0.1]),
        mix=mix / mix.sum(axis=1, keepdims=True),
        slowness=_lognormal(random, 0.3, count),
    )


def _ordinary(random: np.random.Generator, fleet: _Fleet) -> pl.DataFrame:
    """A Poisson process with a trend and a wet season, drawn by thinning."""
    peak = 1.4 * np.exp(np.abs(fleet.slope) * YEARS / 2)
    feeder = np.repeat(np.arange(len(peak)), random.poisson(fleet.rate * peak * YEARS))
    time = random.uniform(0, YEARS, len(feeder))
    level = np.exp(fleet.slope[feeder] * (time - YEARS / 2)) * (1 - 0.4 * np.cos(2 * np.pi * time))
    kept = random.uniform(0, peak[feeder]) < level
    feeder, time = feeder[kept], time[kept]
    return _faults(
        random, fleet, feeder, time * DAYS / YEARS, _draw(random, fleet.mix, feeder), 1.0
    )


def _storms(random: np.random.Generator, fleet: _Fleet) -> pl.DataFrame:
    """Each storm strikes one region on one day, and repairs take three times as long."""
    storms = _STORMS_A_YEAR * YEARS
    day, region = random.integers(0, DAYS, storms), random.integers(0, len(REGIONS), storms)
    force = _STORM_FAULTS * len(REGIONS) / _STORMS_A_YEAR * _lognormal(random, 0.5, storms)
    hits = random.poisson(force[:, None] * fleet.rate * (fleet.region == region[:, None]))
    storm, feeder = np.divmod(np.repeat(np.arange(hits.size), hits.ravel()), len(fleet.rate))
    cause = random.choice(len(CAUSES), len(feeder), p=[share for *_, share in CAUSES.values()])
    return _faults(
        random, fleet, feeder, day[storm] + random.uniform(0.3, 0.95, len(storm)), cause, 3.0
    )


def _faults(
    random: np.random.Generator, fleet: _Fleet, feeder: Ints, day: Floats, cause: Ints, delay: float
) -> pl.DataFrame:
    relative = np.array([duration for _, duration, _ in CAUSES.values()])[cause]
    minutes = (
        _MEAN_MINUTES
        * delay
        * relative
        * fleet.slowness[feeder]
        * _lognormal(random, 0.7, len(day))
    )
    return _rows(random, fleet, feeder, day, 6 + minutes, pl.Series(list(CAUSES)).gather(cause))


def _brief_and_planned(random: np.random.Generator, fleet: _Fleet) -> pl.DataFrame:
    feeder = np.repeat(np.arange(len(fleet.rate)), random.poisson(0.2 * fleet.rate * YEARS))
    planned = random.random(len(feeder)) < 0.3
    day = random.integers(0, DAYS, len(feeder)) + random.uniform(0.33, 0.6, len(feeder))
    minutes = np.where(planned, random.uniform(60, 240, len(day)), random.uniform(1, 4, len(day)))
    cause = pl.Series(["Unknown", "Planned work"]).gather(planned.astype(int))
    return _rows(random, fleet, feeder, day, minutes, cause)


def _rows(
    random: np.random.Generator,
    fleet: _Fleet,
    feeder: Ints,
    day: Floats,
    minutes: Floats,
    cause: pl.Series,
) -> pl.DataFrame:
    zone = _draw(random, fleet.km / fleet.km.sum(axis=1, keepdims=True), feeder)
    reach = random.beta(0.6, 0.6 / _MEAN_REACH - 0.6, len(feeder))
    start = FIRST_DAY.astype("datetime64[us]") + (day * 1440).astype("timedelta64[m]")
    return pl.DataFrame(
        {
            "feeder": fleet.names.gather(feeder),
            "zone": pl.Series(list(ZONES)).gather(zone),
            "start": start,
            "end": start + minutes.round().astype("timedelta64[m]"),
            "customers": np.ceil(reach * fleet.customers[feeder, zone]).astype(int),
            "cause": cause,
            "planned": pl.Series(["no", "yes"]).gather((cause == "Planned work").cast(pl.Int8)),
        }
    )


def _draw(random: np.random.Generator, shares: Floats, feeder: Ints) -> Ints:
    draw = random.random(len(feeder))
    edges = shares.cumsum(axis=1).T[:-1]
    return np.asarray(np.sum([draw > edge[feeder] for edge in edges], axis=0))


def _feeder_table(random: np.random.Generator, fleet: _Fleet) -> pl.DataFrame:
    feeder, zone = np.nonzero(fleet.km)
    customers = fleet.customers[feeder, zone]
    kva_each = np.array([kva for _, kva in ZONES.values()])[zone] * _lognormal(
        random, 0.25, len(zone)
    )
    return pl.DataFrame(
        {
            "feeder": fleet.names.gather(feeder),
            "region": pl.Series(REGIONS).gather(fleet.region[feeder]),
            "zone": pl.Series(list(ZONES)).gather(zone),
            "length_km": fleet.km[feeder, zone].round(2),
            "customers": customers.astype(int),
            "kva": (customers * kva_each).round().astype(int),
            "note": "synthetic",
        }
    )


def _truth(fleet: _Fleet) -> pl.DataFrame:
    _, duration, in_storms = np.array(list(CAUSES.values())).T
    customers = ((_MEAN_REACH * fleet.customers + 0.5) * fleet.km).sum(axis=1) / fleet.km.sum(
        axis=1
    )
    repair = _MEAN_MINUTES * np.outer(fleet.slowness, duration)
    ordinary = np.exp(fleet.slope * (YEARS + 1) / 2)[:, None] * fleet.mix * (6 + repair)
    minutes = (fleet.rate * customers)[:, None] * (
        ordinary + _STORM_FAULTS * in_storms * (6 + 3 * repair)
    )
    return pl.DataFrame(
        {"feeder": fleet.names, "slope": fleet.slope} | dict(zip(CAUSES, minutes.T, strict=True))
    )
