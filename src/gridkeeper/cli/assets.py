"""The commands that read a radial network or an asset register."""

from typing import Annotated

import typer

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.options import number, text

Network = Annotated[
    str | None,
    typer.Argument(
        metavar="NETWORK",
        help="A folder of tables, a workbook, an OpenDSS .dss or pandapower .json file, "
        "example:rbts-bus2 or example:aged-network.",
        show_default=False,
    ),
]
Equipment = Annotated[
    str | None, text("FILE", "Failure rates and times, in place of the network's.")
]
LoadPoints = Annotated[str | None, text("FILE", "Loads and customers, in place of the network's.")]
Ties = Annotated[str | None, text("FILE", "Ties, in place of the network's.")]
Damage = Annotated[str | None, text("FILE", "Damage costs, in place of the network's.")]
Switching = Annotated[float | None, number("X", "The switching time of equipment that has none.")]
Discount = Annotated[float | None, number("X", "The yearly rate of discount, such as 0.05.")]


def feeder(
    network: Network = None,
    log: Annotated[
        list[str] | None, text("FILE", "An outage log to calibrate to. Repeatable.")
    ] = None,
    years: Annotated[int | None, text("N", "Years to simulate, for the spread of SAIDI.")] = None,
    saidi_target_min: Annotated[
        float | None, number("X", "A yearly SAIDI, for the chance of exceeding it.")
    ] = None,
    seed: Annotated[int | None, text("N", "The seed of the simulation.")] = None,
    equipment: Equipment = None,
    load_points: LoadPoints = None,
    ties: Ties = None,
    damage: Damage = None,
    switching_h: Switching = None,
    interruption_price: options.InterruptionPrice = None,
    out: options.Out = RESULTS / "feeder",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    timezone: options.Timezone = None,
    encoding: options.Encoding = None,
) -> None:
    """What reliability will this radial network give?"""
    deliver(gridkeeper.feeder(**options.keywords(locals())), out)


def inspect(
    network: Network = None,
    assets: Annotated[str | None, text("FILE", "Each asset's findings, condition or age.")] = None,
    present_interval_days: Annotated[
        int | None, text("N", "Your interval now, to compare.")
    ] = None,
    max_interval_days: Annotated[int | None, text("N", "The longest interval allowed.")] = None,
    per_component: Annotated[
        bool | None,
        typer.Option(
            "--per-component/--per-feeder",
            help="Whether each asset has its own interval.",
            show_default=False,
        ),
    ] = None,
    criterion: Annotated[
        str | None, text("long-run|horizon", "Which costs count.  [default: long-run]")
    ] = None,
    horizon_years: Annotated[float | None, number("X", "The horizon.  [default: 40]")] = None,
    discount_rate: Discount = None,
    start_date: Annotated[
        str | None, text("YYYY-MM-DD", "The plan's first day.  [default: today]")
    ] = None,
    equipment: Equipment = None,
    load_points: LoadPoints = None,
    ties: Ties = None,
    damage: Damage = None,
    switching_h: Switching = None,
    interruption_price: options.InterruptionPrice = None,
    out: options.Out = RESULTS / "inspect",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """How often to inspect, and in which condition to maintain?"""
    deliver(gridkeeper.inspect(**options.keywords(locals())), out)


def lifetimes(
    assets: Annotated[
        str | None,
        typer.Argument(
            metavar="FILE", help="An asset register, or example:fleet.", show_default=False
        ),
    ] = None,
    replacement_cost: Annotated[
        float | None, number("X", "The cost of a planned replacement.")
    ] = None,
    failure_cost: Annotated[float | None, number("X", "The whole cost of a failure.")] = None,
    discount_rate: Discount = None,
    years: Annotated[int | None, text("N", "Years to forecast.  [default: 10]")] = None,
    observed_from: Annotated[
        str | None, text("YYYY-MM-DD", "Since when failed assets were kept.")
    ] = None,
    observed_until: Annotated[str | None, text("YYYY-MM-DD", "To when the register runs.")] = None,
    states: Annotated[int | None, text("N", "Working states in the chain for inspect.")] = None,
    out: options.Out = RESULTS / "lifetimes",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """How does this fleet age, and when should a unit be replaced?"""
    deliver(gridkeeper.lifetimes(**options.keywords(locals())), out)
