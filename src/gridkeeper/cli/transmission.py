"""The commands that read a transmission case."""

from typing import Annotated

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.options import text


def criticality(
    case: options.Case = None,
    units: Annotated[str | None, text("FILE", "Units' outage data, costs and offers.")] = None,
    branches: Annotated[str | None, text("FILE", "Branches' outage data.")] = None,
    buses: Annotated[str | None, text("FILE", "Buses' interruption prices and zones.")] = None,
    unit_outage_rate: Annotated[
        float | None, text("X", "The share of time out, such as 0.05, for units with no data.")
    ] = None,
    branch_outage_rate: Annotated[
        float | None, text("X", "The share of time out, such as 0.001, for branches with no data.")
    ] = None,
    interruption_price: options.InterruptionPrice = None,
    reserve: Annotated[str | None, text("MW|largest", "The reserve to hold.  [default: 0]")] = None,
    load_levels: Annotated[
        str | None, text("1.0,0.9|FILE", "Shares of the case's load, or a table of periods.")
    ] = None,
    hourly_load: Annotated[
        str | None, text("FILE", "Hourly load, for generation adequacy.")
    ] = None,
    model: Annotated[str | None, text("ac|dc", "The network model.  [default: ac]")] = None,
    order: Annotated[
        int | None,
        text("K", "Solve every state with up to K failures.  [default: 1 to 3, by size]"),
    ] = None,
    samples: Annotated[
        int | None, text("N", "States drawn from the higher orders.  [default: 1000]")
    ] = None,
    seed: Annotated[int | None, text("N", "The seed of the sampling.")] = None,
    workers: Annotated[int | None, text("N", "Processes to use.  [default: all cores]")] = None,
    out: options.Out = RESULTS / "criticality",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Which generators and branches carry the outage risk?"""
    deliver(gridkeeper.criticality(**options.keywords(locals()), progress=True), out)
