"""What every study that gives money says about that money."""

from dataclasses import dataclass, field, replace

import polars as pl

from gridkeeper.model.prices import PriceTable
from gridkeeper.reports.page import Page
from gridkeeper.studies.common.economics.page import assumptions_table, on_the_prices, prices_form
from gridkeeper.studies.result import Result


@dataclass(frozen=True, repr=False, eq=False)
class PricedResult(Result):
    price_year: int | None
    assumptions: pl.DataFrame
    _prices: PriceTable | None = field(default=None, kw_only=True)
    """The table to offer for editing."""

    def _page(self) -> Page:
        page = super()._page()
        return replace(
            page,
            findings=[*page.findings, *on_the_prices(self._prices)],
            tables=[assumptions_table(self.assumptions), *page.tables],
            forms=[*prices_form(self._prices), *page.forms],
        )
