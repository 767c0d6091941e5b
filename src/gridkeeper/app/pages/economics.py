"""The project's prices and money, which are stated once for every study."""

from dataclasses import replace
from typing import Any

from babel import Locale
from flask import Blueprint, abort, render_template, request, url_for
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, is_saving_as_typed, project
from gridkeeper.app.forms.building import Builder
from gridkeeper.app.forms.fields import Field, with_values
from gridkeeper.app.pages.study import as_news
from gridkeeper.app.pages.tables import create
from gridkeeper.errors import InputError
from gridkeeper.model.published_prices import PUBLISHED_PRICES
from gridkeeper.project.economics import Money, money_of
from gridkeeper.project.study_files import bring_up_to_date
from gridkeeper.project.typed_tables import as_text, is_editable
from gridkeeper.readers.economics.prices import PRICES, as_sheet
from gridkeeper.settings.economics import USUAL_DISCOUNT_RATE, EconomicSettings

pages = Blueprint("economics", __name__, url_prefix="/prices")
_OF_ONE_TABLE = ("price_table", "price_factor", "customer_mix")
_OWN_COLUMNS = [
    "customer_class",
    "per_customer",
    "per_customer_minute",
    "per_kwh",
    "average_kw",
    "share",
]


@pages.get("")
def show() -> str:
    document = project().economics
    version, money = document.version, money_of(project())
    try:
        values = document.load()
    except InputError as error:
        action = url_for("economics.start_again")
        return render_template(
            "damaged.html", title="Prices", action=action, problems=error.problems
        )
    chosen = values.get("price_table")
    own = [one for one in inventory().files if one.kind == PRICES.kind or one.name == chosen]
    return render_template(
        "economics.html",
        version=version,
        chosen=chosen,
        money=money,
        published=PUBLISHED_PRICES,
        countries={name: Locale("en").territories[name[:2].upper()] for name in PUBLISHED_PRICES},
        own=[(file, is_editable(file)) for file in own],
        fields=_fields(values, money),
    )


@pages.post("")
def save() -> Response:
    document, form = project().economics, request.form
    with document.editing(form["version"]) as values:
        before = money_of(project())
        fields = _fields(values, before)
        after = with_values(values, fields, form)
        for one in fields:  # this file has no list of confirmed values, and states them instead
            if one.key in form.getlist("confirmed"):
                after.setdefault(one.key, one.default)
        if "prices" in form:
            after = {key: one for key, one in after.items() if key not in _OF_ONE_TABLE}
            after |= {"price_table": form["prices"]} if form["prices"] else {}
        values.clear()
        values |= after
    if "copy" in form:
        return go_to("tables.edit", name=_own_prices(form["copy"]), back=request.args.get("back"))
    if is_saving_as_typed():
        return as_news(document.version, money_of(project()).problems)
    bring_up_to_date(project())
    return go_to("economics.show", back=request.args.get("back"), was=before.currency)


@pages.post("/again")
def start_again() -> Response | str:
    if "confirmed" not in request.form:
        return render_template(
            "confirm.html", noun="settings", name="", title="Prices", back=url_for("economics.show")
        )
    project().economics.path.unlink(missing_ok=True)
    return go_to("economics.show")


def _own_prices(published: str) -> str:
    """Start a sheet of the user's own, empty or with the prices that are in use."""
    rows = [_OWN_COLUMNS]
    if published:
        sheet = as_sheet(money_of(project()).prices or abort(404))
        sheet = sheet.select(one for one in sheet if one.count())
        rows = [sheet.columns, *([*map(_text, row)] for row in sheet.rows())]
    name = create(PRICES.kind, rows)
    with project().economics.editing() as values:
        for key in _OF_ONE_TABLE:  # a copy has them in its rows already
            values.pop(key, None)
        values["price_table"] = name
    return name


def _text(cell: object) -> str:
    return f"{cell:.9g}" if isinstance(cell, float) else as_text(str(cell or ""))


def _fields(values: dict[str, Any], money: Money) -> list[Field]:
    """The defaults that are shown are those that the chosen prices bring."""
    options = dict(EconomicSettings.OPTIONS)
    del options["price_table"]
    defaults: dict[str, Any] = {"discount_rate": USUAL_DISCOUNT_RATE, "currency": money.currency}
    if prices := money.prices:
        defaults["price_year"] = prices.year
        if money.has_placeholder_mix:
            shares = zip(prices.classes, prices.mix, strict=True)
            mix = {one.name: round(float(share), 6) for one, share in shares if share}
            options["customer_mix"] = replace(
                options["customer_mix"], default=mix, is_placeholder=True
            )
    for name, default in defaults.items():
        options[name] = replace(options[name], default=default)
    return [Builder(money.currency).field(one, values.get(name)) for name, one in options.items()]
