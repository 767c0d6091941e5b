"""The heading and number format of each output column, for the report and the workbook alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import polars as pl


@dataclass(frozen=True)
class Style:
    label: str
    kind: Literal["text", "number", "any", "small", "percent", "plain", "flag", "date"]
    decimals: int = 0


# Label and format. "{$}" is the currency. A format is a number of decimals, "%" after them for a
# percentage or "e" for an exponent where it is tiny, "plain" for a number that is a name, or "any"
# where the rows have different units.
_SHARED = {
    "age_years": ("Age, years", "1"),
    "annual_benefit": ("Benefit a year, {$}", "0"),
    "asai": ("ASAI", "4%"),
    "basis": ("Based on", "0"),
    "changes_above": ("Changes above", "any"),
    "changes_below": ("Changes below", "any"),
    "decides": ("A placeholder that decides", "0"),
    "factor_above": ("Factor above", "any"),
    "factor_below": ("Factor below", "any"),
    "work_moved": ("Work that changes, if halved or doubled", "0%"),
    "value": ("Value", "any"),
    "benefit": ("Benefit, {$}", "0"),
    "benefit_cost_ratio": ("Benefit ÷ cost", "2"),
    "benefit_uncertainty": ("Benefit's uncertainty", "0%"),
    "birnbaum": ("Birnbaum importance", "5e"),
    "budget": ("Budget, {$}", "0"),
    "budget_share": ("Share of budget", "1%"),
    "caidi_min": ("CAIDI, min", "1"),
    "case_row": ("Row in the case", "plain"),
    "cost": ("Cost, {$}", "0"),
    "customer_minutes": ("Customer-minutes", "0"),
    "customer_minutes_saved": ("Customer-minutes saved", "0"),
    "expected_failures": ("Expected failures a year", "2"),
    "duration_min": ("Duration, min", "0"),
    "flow_mva": ("Flow, MVA", "1"),
    "interruption_cost": ("Interruption cost, {$}", "0"),
    "label": ("Label in the log", "0"),
    "length_km": ("Length, km", "3"),
    "life_years": ("Life, years", "0"),
    "load_mw": ("Load, MW", "1"),
    "loading": ("Loading", "0%"),
    "maifi": ("MAIFI", "3"),
    "net_benefit": ("Net benefit, {$}", "0"),
    "own_record_weight": ("Weight of own record", "0%"),
    "probability": ("Probability", "5e"),
    "quantity_saved": ("Saved a year", "1"),
    "rate_per_year": ("Rate a year", "4"),
    "rating_mva": ("Rating, MVA", "0"),
    "reliability": ("Reliability", "8"),
    "reliability_error": ("Its standard error", "5e"),
    "risk_share": ("Share of risk", "1%"),
    "x": ("X", "5"),
    "y": ("Y", "5"),
    "row": ("Row", "plain"),
    "saidi_min": ("SAIDI, min", "2"),
    "saifi": ("SAIFI", "3"),
    "shape": ("Weibull shape", "2"),
    "share": ("Share of minutes", "1%"),
    "this_or_worse": ("Probability of this or worse", "5e"),
    "unreliability": ("Unreliability", "5e"),
    "year": ("Year", "plain"),
}


def style_of(column: pl.Series, currency: str, own: Mapping[str, tuple[str, str]]) -> Style:
    """`own` are the columns that only one study has, in the form of the shared ones."""
    by_name = column.name.replace("_", " ").capitalize(), "0"
    label, form = own.get(column.name) or _SHARED.get(column.name, by_name)
    label = label.replace("{$}", currency) if currency else label.replace(", {$}", "")
    if column.dtype == pl.Boolean:
        return Style(label, "flag")
    if column.dtype.is_temporal():
        return Style(label, "date")
    if not column.dtype.is_numeric():
        return Style(label, "text")
    if form in ("plain", "any"):
        return Style(label, "plain" if form == "plain" else "any")
    if form.endswith(("%", "e")):
        return Style(label, "percent" if form.endswith("%") else "small", int(form[:-1]))
    largest = column.abs().cast(pl.Float64).max()
    small = column.dtype.is_float() and form == "0" and isinstance(largest, float) and largest < 100
    if small and isinstance(largest, float) and (column % 1 > 0).any():
        return Style(label, "number", 2 if largest >= 1 else 4)
    return Style(label, "number", int(form))
