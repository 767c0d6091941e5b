"""The command that joins the others' results."""

from typing import Annotated

import typer

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.options import number, text


def programme(
    results: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="RESULTS...",
            help="Result folders, a folder of them, sheets of your projects, or example:projects.",
            show_default=False,
        ),
    ] = None,
    budget: Annotated[
        list[float] | None,
        number("X", "For every year, or repeated for each.  [default: the balanced one]"),
    ] = None,
    years: Annotated[int | None, text("N", "The length of the programme.  [default: 1]")] = None,
    crew_hours: Annotated[list[float] | None, number("X", "The crews' hours, likewise.")] = None,
    discount_rate: Annotated[float | None, number("X", "A year.  [default: 0.05]")] = None,
    saidi_target_min: Annotated[
        list[float] | None, number("X", "Find the least cost that keeps SAIDI to this.")
    ] = None,
    saidi_min: Annotated[
        float | None, number("X", "SAIDI with no work, if no study gives it.")
    ] = None,
    customers_served: options.CustomersServed = None,
    objective: Annotated[
        str | None, text("net_benefit|benefit", "What to maximise.  [default: net_benefit]")
    ] = None,
    mandatory: Annotated[
        list[str] | None, text("NAME", "An id, asset or action to do; * is any text. Repeatable.")
    ] = None,
    forbidden: Annotated[list[str] | None, text("NAME", "One not to do. Repeatable.")] = None,
    currency: Annotated[str | None, text("NAME", "The currency of the budget.")] = None,
    rate: Annotated[
        list[str] | None, text("CAD=0.73", "What one of another currency is worth. Repeatable.")
    ] = None,
    price: Annotated[
        list[str] | None, text("MWh=5000", "The value of a benefit that is not money. Repeatable.")
    ] = None,
    gap: Annotated[
        float | None, number("X", "The proven gap at which to stop.  [default: 1e-6]")
    ] = None,
    scenarios: Annotated[
        int | None, text("N", "Trials with varied figures.  [default: 40]")
    ] = None,
    seed: Annotated[int | None, text("N", "The seed of those.")] = None,
    out: options.Out = RESULTS / "programme",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """One funded work programme across all the studies. Regions' limits go in a study file."""
    deliver(gridkeeper.programme(**options.keywords(locals())), out)
