"""The arguments and flags that several commands take."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from gridkeeper.errors import InputError
from gridkeeper.wording import quote

_RENAMED = {
    "column": "columns",
    "device": "device_lines",
    "event": "events",
    "log": "logs",
    "outage": "outages",
    "price": "prices",
    "rate": "rates",
    "reserve": "reserve_mw",
}


def text(metavar: str, explanation: str) -> Any:
    return Option(metavar=metavar, help=explanation, show_default=False)


def number(metavar: str, explanation: str) -> Any:
    return Option(metavar=metavar, help=explanation, show_default=False, parser=_number)


def _number(typed: str) -> float:
    """A single comma, as in 1,500, may be a decimal mark, and so is not taken to group digits."""
    grouped = re.fullmatch(r"\d{1,3}((,\d{3}){2,}|(,\d{3})+\.\d+)", typed)
    digits = typed.replace(",", "") if grouped else typed
    try:
        return float(digits.removesuffix("%") + "e-2" * digits.endswith("%"))
    except ValueError:
        raise BadParameter(f"{quote(typed)}: write a number such as 1500.5 or 98%.") from None


Logs = Annotated[
    list[str] | None,
    Argument(
        metavar="LOG...",
        help="Outage logs (CSV, Excel, ODS, Parquet), or example:utility.",
        show_default=False,
    ),
]
Case = Annotated[
    str | None,
    Argument(
        metavar="CASE",
        help="A MATPOWER .m or .mat, PSS/E RAW or pandapower JSON file, or an example.",
        show_default=False,
    ),
]
Workers = Annotated[int | None, text("N", "Processes to use.  [default: all cores]")]
Scheduler = Annotated[str | None, text("ADDRESS", "Or a Dask scheduler, to run on its cluster.")]
Feeders = Annotated[str | None, text("FILE", "The feeder table.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
Config = Annotated[Path | None, text("FILE", "A TOML study file. Flags win over it.")]
CustomersServed = Annotated[int | None, text("N", "Customers in the whole system.")]
InterruptionPrice = Annotated[float | None, number("X", "The price of a MWh not served.")]
Columns = Annotated[
    list[str] | None,
    text("ROLE=HEADER", 'The header that fills a role; join several with "+". Repeatable.'),
]
Sheets = Annotated[list[str] | None, text("NAME", "The sheet to read. Repeatable.")]
DateOrder = Annotated[str | None, text("dmy|mdy|ymd", "How to read a date like 01/02/2024.")]
Decimal = Annotated[str | None, text(".|,", "The decimal mark.")]
Timezone = Annotated[str | None, text("ZONE", "The local time zone, such as Europe/Lisbon.")]
Encoding = Annotated[str | None, text("NAME", "The text encoding, such as cp1251.")]


def _pairs(flag: str, given: list[str] | None, form: str) -> list[tuple[str, str]]:
    parts = [one.partition("=") for one in given or []]
    for name, equals, _ in parts:
        if not equals:
            raise InputError(f"--{flag} {quote(name)}: write {form}.")
    return [(name.strip(), value.strip()) for name, _, value in parts]


def keywords(flags: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments as its function's. They have the same names, but for these."""
    found = {_RENAMED.get(key, key): one for key, one in flags.items() if key != "out"}
    headers: dict[str, list[str]] = {}
    for role, header in _pairs("column", flags["column"], 'ROLE=HEADER, such as "start=Time off"'):
        headers.setdefault(role.lower(), []).append(header)
    for flag in ("rate", "price"):
        if flags.get(flag):
            found[f"{flag}s"] = dict(_pairs(flag, flags[flag], "NAME=NUMBER"))
    return found | {"columns": headers}
