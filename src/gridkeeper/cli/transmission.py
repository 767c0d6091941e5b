"""The commands that read a transmission case."""

from typing import Annotated

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.options import number, text


def criticality(
    case: options.Case = None,
    units: Annotated[str | None, text("FILE", "Units' outage data, costs and offers.")] = None,
    branches: Annotated[str | None, text("FILE", "Branches' outage data.")] = None,
    buses: Annotated[str | None, text("FILE", "Buses' interruption prices and zones.")] = None,
    unit_outage_rate: Annotated[
        float | None, number("X", "The share of time out, such as 0.05, for units with no data.")
    ] = None,
    branch_outage_rate: Annotated[
        float | None,
        number("X", "The share of time out, such as 0.001, for branches with no data."),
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
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = RESULTS / "criticality",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Which generators and branches carry the outage risk? Try example:rts."""
    deliver(
        gridkeeper.criticality(**options.keywords(locals()), progress=True, checkpoints=out), out
    )


def cascade(
    case: options.Case = None,
    outage: Annotated[
        list[str] | None, text("4-5", "A branch that is lost. Repeat it for several at once.")
    ] = None,
    event: Annotated[
        list[str] | None, text("4-5+3-5", "A further event, studied by itself. Repeatable.")
    ] = None,
    order: Annotated[
        int | None, text("K", "Every event of up to K branches.  [default: 1, with none named]")
    ] = None,
    model: Annotated[
        str | None, text("dc|ac", "ac also checks the named or worst events.  [default: dc]")
    ] = None,
    dispatch: Annotated[
        str | None, text("case|secure", "The outputs to start from.  [default: case]")
    ] = None,
    rating: Annotated[
        str | None, text("normal|emergency", "Where relays start.  [default: normal]")
    ] = None,
    stop_after_s: Annotated[
        float | None, number("S", "Operators relieve overloads by then.  [default: never]")
    ] = None,
    ratings: Annotated[str | None, text("FILE", "Ratings, over those in the case.")] = None,
    branches: Annotated[str | None, text("FILE", "Branches' outage data.")] = None,
    link_reliability: Annotated[
        float | None, number("X", "The reliability of branches with no outage data.")
    ] = None,
    chains: Annotated[str | None, text("FILE", "Chains of outages that you know of.")] = None,
    device: Annotated[
        list[str] | None, text("37-40", "A branch with a FACTS device. Repeatable.")
    ] = None,
    devices: Annotated[str | None, text("FILE", "Or a table of the devices.")] = None,
    communication: Annotated[str | None, text("FILE", "The links between them.")] = None,
    device_reliability: Annotated[
        float | None, number("X", "The reliability of devices with none of their own.")
    ] = None,
    communication_reliability: Annotated[float | None, number("X", "The same for links.")] = None,
    device_range_deg: Annotated[
        float | None, number("X", "The most angle that a device adds.  [default: 20]")
    ] = None,
    set_points: Annotated[
        str | None, text("lp|max-flow", "How the devices are set.  [default: lp]")
    ] = None,
    place: Annotated[int | None, text("K", "Find the best places for K more devices.")] = None,
    buses: Annotated[str | None, text("FILE", "Buses' coordinates, for the drawing.")] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = RESULTS / "cascade",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Which outages cascade, and what do FACTS devices prevent? Try example:ieee118-facts."""
    deliver(gridkeeper.cascade(**options.keywords(locals()), progress=True, checkpoints=out), out)
