"""What a study's money assumes, and whose each assumption is."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.actions import MWH
from gridkeeper.model.assumptions import SHARE, STAND_IN, YOURS, Assumption, Scales
from gridkeeper.model.currency import per_dollar
from gridkeeper.model.prices import PriceTable, price_rows
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.options import Settings
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE
from gridkeeper.studies.common.work import PLACEHOLDER_COST
from gridkeeper.wording import quote

INTERRUPTIONS = "Cost of an hour's interruption"
LOST_LOAD = "Value of lost load"
BUILT_IN = "built in"


@dataclass(frozen=True)
class Assumed:
    """Makes the assumptions of one study's settings."""

    settings: StudySettings
    economics: Economics

    @property
    def prices(self) -> PriceTable | None:
        return self.economics.prices

    @property
    def price_year(self) -> int | None:
        return self.prices.year if self.prices else self.settings.price_year

    @property
    def per_dollar(self) -> float | None:
        return per_dollar(self.settings.currency, self.prices is not None)

    @property
    def interruption_price(self) -> float | None:
        """The user's own price of a MWh, unless a table of prices has replaced it."""
        own = self.economics.settled.get("interruption_price", self.settings.interruption_price)
        return None if own is None else float(own)

    def is_yours(self, key: str) -> bool:
        value, built_in = self._value_and_default(key)
        return value != built_in or (value is not None and key in self.economics.stated)

    def setting(
        self,
        key: str,
        name: str,
        unit: str | None,
        scales: Scales,
        actions: str | None = None,
        *,
        value: float | None = None,
        source: str = BUILT_IN,
    ) -> Assumption:
        """A setting, which is a placeholder until the user gives it. `value` is the one in use."""
        own, is_yours = self._value_and_default(key)[0], self.is_yours(key)
        shown = value if value is not None else own if isinstance(own, float) else None
        basis = YOURS if is_yours else STAND_IN
        return Assumption(
            name, shown, unit, basis, None if is_yours else source, key, scales, actions
        )

    def of_work(
        self, key: str, name: str, cost: float | None, actions: str | None, each: str = ""
    ) -> list[Assumption]:
        """The cost and the life of a kind of work that is proposed to a programme."""
        unit = f"{self.settings.currency} {each}".strip()
        return [
            self.setting(
                f"{key}.cost",
                f"{name}: cost",
                unit,
                "cost",
                actions,
                value=cost,
                source=PLACEHOLDER_COST,
            ),
            self.setting(f"{key}.life_years", f"{name}: life", "years", "life", actions),
        ]

    def discount_rate(self, rate: float) -> Assumption:
        return self.setting("discount_rate", "Discount rate", SHARE, "discounting", value=rate)

    def of_table(self, an_hour: float, uses_mix: bool, uses_kw: bool) -> Iterator[Assumption]:
        """The table of prices, and what it adds where the inputs give no classes or no loads.

        `an_hour` is what an hour's interruption costs the study's average customer.
        """
        assert self.prices is not None
        yield Assumption(
            INTERRUPTIONS,
            an_hour or None,
            f"{self.settings.currency} a customer",
            self.prices.basis,
            self._source,
            "price_table",
            "benefit",
        )
        yield from self.of_customers(self.prices, uses_mix, uses_kw)

    def lost_load(self) -> list[Assumption]:
        """The price of a MWh, and then what it rests on. Empty if there is none."""
        unit, prices = f"{self.settings.currency} a MWh", self.prices
        if price := self.interruption_price:
            return [
                Assumption(LOST_LOAD, price, unit, YOURS, None, "interruption_price", "benefit")
            ]
        if not prices:
            return []
        derived = not prices.stated_lost_load
        if derived:
            self.require_mix("A study that knows no customers")
        source = self._source
        by_kwh_alone = not any(
            len(c.durations_min) or c.per_customer_minute for c in prices.classes
        )
        uses_kw = derived and not (by_kwh_alone and (prices.mix > 0).sum() == 1)
        return [
            Assumption(
                LOST_LOAD, prices.lost_load, unit, prices.basis, source, "price_table", "benefit"
            ),
            *self.of_customers(prices, derived, uses_kw),
        ]

    @staticmethod
    def placeholder_lost_load() -> Assumption:
        price, setting = PLACEHOLDER_INTERRUPTION_PRICE, "interruption_price"
        return Assumption(LOST_LOAD, price, "USD a MWh", STAND_IN, BUILT_IN, setting, "benefit")

    def priced(self, actions: pl.DataFrame) -> tuple[pl.DataFrame, list[Assumption]]:
        """Give money for benefits that are in MWh, if lost load has a price."""
        in_mwh = pl.col("unit") == MWH
        if not (actions.select(in_mwh.any()).item() and (rests_on := self.lost_load())):
            return actions, []
        benefit = pl.when(in_mwh).then(pl.col("quantity_saved") * rests_on[0].value)
        source = "as given, and held all year, so give the average load and not the peak"
        load = Assumption("Load", None, None, YOURS, source, None, "benefit")
        return actions.with_columns(annual_benefit=benefit), [*rests_on, load]

    def require_mix(self, who: str) -> None:
        assert self.prices is not None
        if not self.prices.mix.any():
            text = f"{who} needs each class's share of the customers, which the prices do not give."
            remedy = "Add a column share to them, or give {customer_mix.CLASS:SHARE}."
            raise InputError(Problem("missing_customer_mix", text, remedy))

    def shown_prices(self, per_mwh: float | None = None, basis: str = YOURS) -> PriceTable | None:
        """The table to offer for editing: the one in use, or else one with this price of a MWh."""
        per_mwh = per_mwh or self.interruption_price
        if self.prices or not per_mwh:
            return self.prices
        rows = price_rows([{"customer_class": "all customers", "per_kwh": per_mwh / 1000}])
        marked = frozenset({"per_kwh"} if basis == STAND_IN else ())
        return PriceTable(rows, self.settings.currency, self.price_year, "", basis, marked)

    @property
    def _source(self) -> str:
        assert self.prices is not None
        source, year = self.prices.source, self.prices.year
        return source + f"; in the money of {year}" * bool(year and f" {year}" not in source)

    @staticmethod
    def of_customers(prices: PriceTable, uses_mix: bool, uses_kw: bool) -> Iterator[Assumption]:
        classes = prices.classes
        used = [(one, share) for one, share in zip(classes, prices.mix, strict=True) if share]
        if uses_mix and len(classes) > 1:
            mix = ", ".join(f"{100 * share:.3g}% {one.name}" for one, share in used)
            basis = STAND_IN if "share" in prices.placeholders else YOURS
            yield Assumption("Mix of customers", None, None, basis, mix, "customer_mix", "benefit")
        if uses_kw:
            lacking = "average_kw" in prices.placeholders or not all(
                c.average_kw for c in classes if c.per_kwh
            )
            own = prices.basis if prices.basis != STAND_IN else YOURS
            yield Assumption(
                "Average load of a customer",
                float(prices.mix @ prices.average_kw) or None,
                "kW",
                STAND_IN if lacking else own,
                "average_kw in the table of prices",
                "price_table",
                "benefit",
            )

    def _value_and_default(self, key: str) -> tuple[Any, Any]:
        first, *inner = key.split(".")
        pair = getattr(self.settings, first), self.settings.OPTIONS[first].default
        for part in inner:
            pair = _within(pair[0], part), _within(pair[1], part)
        return pair


def _within(section: Settings | Mapping[str, Any] | None, key: str) -> Any:
    return section.get(key) if isinstance(section, Mapping) else getattr(section, key, None)


def warn_of_table(assumptions: list[Assumption]) -> list[Problem]:
    """A warning of each placeholder that came with the table of prices."""
    remedies = {
        "customer_mix": "Give {customer_mix.CLASS:SHARE} for each class, or the customers' classes "
        "in your inputs.",
        "price_table": (
            "Edit the sheet Prices of results.xlsx, and give that file as {price_table}."
        ),
    }
    return [
        Problem(
            PLACEHOLDER,
            f"The {one.name.lower()} is a placeholder"
            + (f": {quote(one.source, 200)}." if one.setting == "customer_mix" else "."),
            remedies[one.setting],
        )
        for one in assumptions
        if one.basis == STAND_IN and one.setting in remedies
    ]
