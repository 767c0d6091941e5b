"""The order of day, month and year in a file's dates, from whatever in them can tell."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table import date_formats
from gridkeeper.readers.table.calendars import Readings
from gridkeeper.settings.base import DateOrder
from gridkeeper.wording import quote

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def settle_order(readings: Readings, where: Place, are_recent: bool) -> tuple[DateOrder, list[str]]:
    telling = {
        text.strip(): meanings
        for text, meanings in readings.items()
        if meanings and len({meanings.get(order) for order in date_formats.ORDERS}) > 1
    }
    if not telling:
        return "dmy", []
    example = next(iter(telling))
    fitting = [order for order in date_formats.ORDERS if all(order in m for m in telling.values())]
    if len(fitting) > 1:
        days = {order: sorted({m[order] for m in telling.values()}) for order in fitting}
        fitting = _likeliest(days, example, are_recent)
    unclear = [text for text, m in telling.items() if len({m[order] for order in fitting}) > 1]
    if fitting and not unclear:
        return fitting[0], [f"Dates such as {quote(example)} are {_ORDER_NAMES[fitting[0]]}."]

    choices: Sequence[DateOrder] = fitting or ("dmy", "mdy")
    asked: dict[str, Any] = {"at": where, "setting": "date_order", "choices": choices}
    if fitting:
        meanings = " or ".join(f"{telling[unclear[0]][order]:%d %B %Y}" for order in fitting)
        text = f"{quote(unclear[0])} could be {meanings}."
        raise InputError(
            Problem("ambiguous_date_order", text, "Choose one:{choices}", value=unclear[0], **asked)
        )
    clash = " but ".join(
        f"{quote(text)} is not {_ORDER_NAMES[order]}"
        for order in choices
        for text in [next(text for text, m in telling.items() if order not in m)]
    )
    raise InputError(
        Problem(
            "mixed_date_orders",
            f"the dates are not all in one order: {clash}.",
            "Correct them, or choose an order, and the dates that do not fit it will be set "
            "aside:{choices}",
            **asked,
        )
    )


def _likeliest(
    days: dict[DateOrder, list[datetime]], example: str, are_recent: bool
) -> list[DateOrder]:
    """Those of the possible orders that neither the dates nor custom speak against."""
    orders = list(days)

    def keep(preferred: Sequence[DateOrder]) -> list[DateOrder]:
        return [order for order in orders if order in preferred] or orders

    # Days of the month that are taken for years scatter a log over decades.
    spans = {order: (some[-1] - some[0]).days for order, some in days.items()}
    if are_recent and min(map(len, days.values())) >= 3:
        widest = max(3 * min(spans.values()), 3 * 366)
        orders = keep([order for order in orders if spans[order] <= widest])
    tomorrow = datetime.now() + timedelta(days=1)
    past = [order for order in orders if days[order][-1] <= tomorrow]
    if past == ["ymd"] and len(orders) > 1:  # evidence against custom
        return orders
    orders = keep(past)
    # 23-01-15 may well start with the year, but 23/01/15 hardly does; 01.02.2023 is day first.
    if "-" in example:
        return orders
    return keep(["dmy"] if "." in example and "dmy" in orders else ["dmy", "mdy"])


def refuse_half_converted(
    iso: pl.Series, texts: pl.Series, readings: Readings, where: Place
) -> None:
    """Excel in another locale swaps day and month where it can, and leaves the rest as text."""
    meanings = {text: readings[text] for text in texts.unique().sort() if readings[text]}
    spelled = [text for text, one in meanings.items() if ("dmy" in one) != ("mdy" in one)]
    if len(spelled) < 3:
        return
    others = [text for text in meanings if text not in spelled]
    if not all(re.match(r"\d{4}-", text) for text in others):
        return
    days = {*iso.dt.date().unique().drop_nulls(), *(meanings[one]["ymd"].date() for one in others)}
    if len(days) >= 3 and all(day.day <= 12 for day in days):
        raise InputError(
            Problem(
                "swapped_dates",
                f"some dates are text, like {quote(spelled[0].strip())}, and all the others fall "
                "on days 1 to 12. Excel has probably swapped their days and months. Use the "
                "original export.",
                "If the dates are right, say the text's order with {date_order}.",
                at=where,
            )
        )
