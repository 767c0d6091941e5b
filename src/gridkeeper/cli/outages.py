"""The commands that read an outage log."""

from typing import Annotated

import typer

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver


def history(
    logs: options.Logs = None,
    feeders: options.Feeders = None,
    customers_served: options.CustomersServed = None,
    out: options.Out = RESULTS / "history",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    timezone: options.Timezone = None,
    encoding: options.Encoding = None,
) -> None:
    """How reliable were we, and why?"""
    deliver(gridkeeper.history(**options.keywords(locals())), out)


def plan(
    logs: options.Logs = None,
    feeders: options.Feeders = None,
    budget: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="The money for one year. Without it, the balanced budget is found."
        ),
    ] = None,
    forecast: Annotated[
        str | None,
        typer.Option(
            metavar="pooled|history|weibull", help="How next year is forecast.  [default: pooled]"
        ),
    ] = None,
    customers_served: options.CustomersServed = None,
    out: options.Out = RESULTS / "plan",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    timezone: options.Timezone = None,
    encoding: options.Encoding = None,
) -> None:
    """Which tasks on which feeders, and how large should the budget be?"""
    deliver(gridkeeper.plan(**options.keywords(locals())), out)
