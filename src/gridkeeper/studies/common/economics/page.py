"""What every report says about the assumptions behind its money."""

import polars as pl

from gridkeeper.methods.programme.switching import CHANGED
from gridkeeper.model.assumptions import PUBLISHED, SHARE, STAND_IN, YOURS
from gridkeeper.model.prices import PriceTable
from gridkeeper.readers.economics.prices import as_sheet
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, ORANGE
from gridkeeper.reports.page import Chart, Form, Table, amount
from gridkeeper.wording import quote

_SHOWN = 12
_NAMED = 3
_PRICE_HEADERS = {
    "customer_class": "Customer class",
    "duration_min": "Duration, min",
    "per_customer": "Cost per customer interrupted",
    "per_customer_minute": "Cost per customer-minute",
    "per_kwh": "Cost per kWh",
    "average_kw": "Average kW per customer",
    "share": "Share of customers",
    "lost_load_per_mwh": "Value of lost load per MWh",
}


def assumptions_table(table: pl.DataFrame) -> Table:
    shown = ("study", "assumption", "value", "unit", "basis", "source", "setting")
    return Table(
        "assumptions",
        "What the money rests on",
        "Each value is yours, published, or a placeholder that only stands in until you give its "
        "setting.",
        tuple(name for name in shown if name in table),
    )


def sensitivity_table(table: pl.DataFrame, method: str = "") -> Table:
    caption = (
        f"The decision counts as changed once {CHANGED:.0%} of the work, by cost, comes in or "
        f"drops out. An empty cell means that no value on that side would change it. {method}"
    )
    shown = tuple(name for name in table.columns if name not in ("setting", "decides"))
    return Table("sensitivity", "What would change the decision", caption.strip(), shown)


def sensitivity_chart(table: pl.DataFrame) -> Chart | None:
    rows = table.filter(pl.col("work_moved") > 0).head(_SHOWN)
    if rows.is_empty():
        return None
    series = [
        (basis.capitalize(), rows["work_moved"] * (rows["basis"] == basis), colour)
        for basis, colour in ((STAND_IN, ORANGE), (PUBLISHED, GREEN), (YOURS, BLUE))
        if basis in rows["basis"]
    ]
    figure = charts.ranking(_names(rows), series, "Work changed", longest=48)
    figure["layout"]["xaxis"]["tickformat"] = ".0%"
    figure["layout"]["showlegend"] = True
    caption = "The work that would come in or drop out, if each assumption were halved or doubled."
    return Chart("What moves the decision", caption, figure)


def deciding(table: pl.DataFrame) -> str:
    """The placeholders that decide, as the end of a sentence."""
    names = _names(table.filter("decides")).to_list()
    more = f"; and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return "; ".join(names[:_NAMED]) + more


def most_sensitive(table: pl.DataFrame) -> list[str]:
    rows = table.filter(pl.col("work_moved") >= CHANGED).head(1)
    if rows.is_empty():
        return []
    one, name = rows.row(0, named=True), quote(_names(rows)[0], 100)
    sides = [side for side in ("below", "above") if one[f"factor_{side}"]]
    if not one["value"]:
        limits = " or ".join(f"{side} {one[f'factor_{side}']:.2f}" for side in sides)
        return [
            f"The choice depends most on {name}. A tenth of the work changes {limits} times that."
        ]
    shown = "{:.1%}".format if one["unit"] == SHARE else amount
    now = shown(one["value"]) + f" {one['unit']}" * (one["unit"] not in (SHARE, None))
    limits = " or ".join(f"{side} {shown(one[f'changes_{side}'])}" for side in sides)
    return [f"The choice depends most on {name}, now {now}. A tenth of the work changes {limits}."]


def on_the_prices(prices: PriceTable | None) -> list[str]:
    """Where published prices come from."""

    if not prices or prices.basis != PUBLISHED:
        return []
    return [
        f"Interruptions are priced in {prices.currency} of {prices.year}, from {prices.source}."
    ]


def prices_form(prices: PriceTable | None) -> list[Form]:
    if prices is None:
        return []
    return [Form("Prices", "price_table", as_sheet(prices), _PRICE_HEADERS)]


def _names(rows: pl.DataFrame) -> pl.Series:
    if "study" not in rows:
        return rows["assumption"]
    named = pl.format("{} ({})", "assumption", "study")
    return rows.select(pl.coalesce(named, "assumption")).to_series()
