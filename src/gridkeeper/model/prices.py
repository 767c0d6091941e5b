"""What interruptions cost customers, by their class and by how long they are without supply.

    cost of one customer's interruption = f(minutes) + minutes × (a + kW × e ÷ 60)

f is the cost for each customer interrupted, a that of a customer-minute, and e that of a kWh.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, dot, ratio
from gridkeeper.model.assumptions import YOURS
from gridkeeper.model.outage_log import MOMENTARY_MIN
from gridkeeper.model.text import id_key, words

MONEY_COLUMNS = ("per_customer", "per_customer_minute", "per_kwh", "lost_load_per_mwh")
SCHEMA = {
    "customer_class": pl.String,
    "region": pl.String,
    "duration_min": pl.Float64,
    **dict.fromkeys(MONEY_COLUMNS[:-1], pl.Float64),
    "average_kw": pl.Float64,
    "share": pl.Float64,
    "lost_load_per_mwh": pl.Float64,
}
PLACEHOLDER_KW = 1.0

_KINDS = {
    "residential": "residential residence res domestic household households home homes dwelling",
    "small": "small sme",
    "large": "large medium",
    "agricultural": "agricultural agriculture farm farms irrigation",
    "industrial": "industrial industry ind",
    "commercial": "commercial com business government office institutional public services",
}
_NEXT_BEST = {
    "small": ("commercial",),
    "large": ("industrial", "commercial"),
    "agricultural": ("small", "commercial"),
    "industrial": ("large", "commercial"),
    "commercial": ("small",),
}


def kind_of(name: str) -> str | None:
    """The broad kind of customer that a class's name stands for."""
    own = set(words(name))
    if "non" in own:
        return "commercial" if own & set(_KINDS["residential"].split()) else None
    return next((kind for kind, known in _KINDS.items() if own & set(known.split())), None)


def adds_up(shares: Collection[float]) -> bool:
    """Whether these are all the customers: as shares, as percentages, or as counts."""
    whole = sum(shares)
    is_counted = whole > 0 and all(float(one).is_integer() for one in shares)
    return is_counted or any(abs(whole / full - 1) <= 0.02 for full in (1, 100))


def class_key(name: str) -> str:
    """What two spellings of a class share. "<100 kW" is not ">100 kW"."""
    return "".join([*words(name), *re.findall("[<>≤≥+]", name)])


@dataclass(frozen=True)
class CustomerClass:
    name: str
    region: str | None
    durations_min: Floats
    per_customer: Floats
    """The cost for each customer interrupted, at each of those durations."""
    per_customer_minute: float
    per_kwh: float
    average_kw: float | None
    share: float

    @property
    def prices_momentary(self) -> bool:
        return bool((self.durations_min <= MOMENTARY_MIN).any())

    def cost_each(self, minutes: Floats) -> Floats:
        """f: straight lines between the durations, level before them, and the last slope after."""
        times, costs = self.durations_min, self.per_customer
        if not len(times):
            return np.zeros(np.shape(minutes))
        slope = max(np.diff(costs)[-1] / np.diff(times)[-1], 0) if len(times) > 1 else 0
        cost = np.interp(minutes, times, costs) + slope * np.maximum(minutes - times[-1], 0)
        return np.asarray(cost * (self.prices_momentary | (minutes > MOMENTARY_MIN)))


@dataclass(frozen=True)
class PriceTable:
    rows: pl.DataFrame
    """In the form of `SCHEMA`. A class has a row for each duration that it prices."""
    currency: str | None
    year: int | None
    source: str
    basis: str = YOURS
    placeholders: frozenset[str] = frozenset()
    """The columns whose values are only placeholders."""

    @cached_property
    def classes(self) -> list[CustomerClass]:
        keys = [(class_key(name), id_key(region or "")) for name, region in self.rows[:, :2].rows()]
        rows = self.rows.with_columns(key=pl.Series([*map(repr, keys)]))
        return [*map(_class_of, rows.partition_by("key", maintain_order=True))]

    @cached_property
    def mix(self) -> Floats:
        """Each class's share of the customers, where their own classes are not known."""
        general = np.array([one.region is None for one in self.classes], float)
        shares = general * [one.share for one in self.classes]
        return ratio(shares, shares.sum()) if general.sum() > 1 else general

    @cached_property
    def average_kw(self) -> Floats:
        return np.array([one.average_kw or PLACEHOLDER_KW for one in self.classes])

    def scaled(self, factor: float) -> Self:
        return replace(self, rows=self.rows.with_columns(pl.col(MONEY_COLUMNS) * factor))

    def with_mix(self, shares: Mapping[int, float]) -> Self:
        """The table with these shares, by the index of each class."""
        by_name = {class_key(self.classes[at].name): share for at, share in shares.items()}
        whole = sum(shares.values())
        new = [by_name.get(class_key(name), 0) / whole for name in self.rows["customer_class"]]
        rows = self.rows.with_columns(
            share=pl.when(pl.col("region").is_null()).then(pl.Series(new))
        )
        return replace(self, rows=rows, placeholders=self.placeholders - {"share"})

    def named(self, name: str | None) -> int | None:
        """The index of the class with just this name."""
        return self._index.get((class_key(name or ""), ""))

    def nearest(self, name: str | None) -> int | None:
        """The class with this name, or else one of its kind."""
        if (own := self.named(name)) is not None:
            return own
        if self.mix.size == 1 or not (kind := kind_of(name or "")):
            return 0 if self.mix.size == 1 else None
        wanted = (kind, *_NEXT_BEST.get(kind, ()))
        return next((self._kinds.index(one) for one in wanted if one in self._kinds), None)

    def of_businesses(self, kw_each: Floats) -> Floats | None:
        """The mixes of small and large businesses that have these average loads, if it has both."""
        if not {"small", "large"} <= {*self._kinds}:
            return None
        small, large = map(self._kinds.index, ("small", "large"))
        if not self.average_kw[small] < self.average_kw[large]:
            return None
        weights = np.zeros((len(kw_each), len(self.classes)))
        weights[:, large] = np.interp(kw_each, self.average_kw[[small, large]], [0, 1])
        weights[:, small] = 1 - weights[:, large]
        return weights

    def in_regions(self, weights: Floats, regions: Sequence[str | None]) -> Floats:
        """Move each row's weights to the prices that its own region has for those classes."""
        moved, where = weights.copy(), np.array([id_key(one or "") for one in regions])
        for at, one in enumerate(self.classes):
            if one.region is not None and (general := self.named(one.name)) is not None:
                here = where == id_key(one.region)
                moved[here, at], moved[here, general] = moved[here, general], 0
        return moved

    def per_minute(self, weights: Floats, kw_each: Floats) -> Floats:
        """a + kW × e ÷ 60, for customers in these mixes. A load of NaN is their classes' own."""
        usual = dot(weights, self.average_kw)
        load = np.where(np.isnan(kw_each), 1, ratio(kw_each, usual))
        by_minute, by_kwh = np.array([(c.per_customer_minute, c.per_kwh) for c in self.classes]).T
        return dot(weights, by_minute) + load * dot(weights, self.average_kw * by_kwh) / 60

    def cost_of_an_hour(self, weights: Floats, kw_each: Floats) -> Floats:
        """What an hour's interruption costs a customer, in each of these mixes."""
        each = np.array([one.cost_each(np.array(60.0)) for one in self.classes])
        return dot(weights, each) + 60 * self.per_minute(weights, kw_each)

    @property
    def usual_hour(self) -> float:
        """The same, in the table's own mix."""
        return float(self.cost_of_an_hour(self.mix, np.array(np.nan)))

    @property
    def stated_lost_load(self) -> float | None:
        return next(iter(self.rows["lost_load_per_mwh"].drop_nulls()), None)

    @property
    def lost_load(self) -> float:
        """The price of a MWh: as stated, or else that of an hour's interruption."""
        by_the_hour = 1000 * ratio(self.usual_hour, dot(self.mix, self.average_kw))
        return self.stated_lost_load or float(by_the_hour)

    @cached_property
    def _kinds(self) -> list[str | None]:
        return [kind_of(one.name) if one.region is None else None for one in self.classes]

    @cached_property
    def _index(self) -> dict[tuple[str, str], int]:
        return {
            (class_key(one.name), id_key(one.region or "")): at
            for at, one in enumerate(self.classes)
        }


def _class_of(rows: pl.DataFrame) -> CustomerClass:
    own = rows.select(pl.all().drop_nulls().first()).row(0, named=True)
    # With no duration, a cost for each customer is that of any sustained interruption.
    sustained = pl.col("duration_min").fill_null(np.nextafter(MOMENTARY_MIN, np.inf))
    curve = rows.drop_nulls("per_customer").select(sustained, "per_customer").sort("duration_min")
    is_priced = any(own[name] is not None for name in MONEY_COLUMNS[:-1])
    return CustomerClass(
        own["customer_class"],
        own["region"],
        curve["duration_min"].to_numpy(),
        curve["per_customer"].to_numpy(),
        own["per_customer_minute"] or 0.0,
        own["per_kwh"] or (0.0 if is_priced else (own["lost_load_per_mwh"] or 0) / 1000),
        own["average_kw"],
        own["share"] or 0.0,
    )


def price_rows(rows: Sequence[Mapping[str, object]]) -> pl.DataFrame:
    return pl.DataFrame([dict.fromkeys(SCHEMA) | dict(row) for row in rows], SCHEMA)
