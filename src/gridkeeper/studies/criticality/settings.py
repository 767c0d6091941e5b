"""Settings of the criticality study."""

import math
import re
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from gridkeeper.settings.base import (
    PLACEHOLDER_INTERRUPTION_PRICE,
    Amount,
    Number,
    Positive,
    StudySettings,
    Whole,
    not_a_switch,
)
from gridkeeper.studies.common.work import Overhaul

MAX_LOAD_LEVEL = 3
MAX_LOAD_LEVELS = 400
Row = dict[str, str | float]


def _table(value: Any) -> str | tuple[Row, ...]:
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple) and value and all(isinstance(row, dict) for row in value):
        return tuple(value)
    raise ValueError(
        "Name a file, or give each row as a section in double brackets, like [[units]]."
    )


def _levels(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str) and not re.fullmatch(r"[-+\d.,;% ]*|nan|inf", value):
        return value
    parts = re.split("[,;]", value) if isinstance(value, str) else value
    try:
        levels = tuple(map(_level, parts if hasattr(parts, "__iter__") else [parts]))
    except (TypeError, ValueError):
        levels = ()
    if not 0 < len(levels) <= MAX_LOAD_LEVELS or not all(0 < x <= MAX_LOAD_LEVEL for x in levels):
        raise ValueError(
            f"Give up to {MAX_LOAD_LEVELS} shares of the case's load, each above 0 and at most "
            f"{MAX_LOAD_LEVEL}, such as 1.0,0.9, or name a table."
        )
    return levels


def _level(value: Any) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return float(value.strip()[:-1]) / 100
    return float(not_a_switch(value))


def _reserve(value: Any) -> float | str:
    if value == "largest":
        return "largest"
    try:
        if math.isfinite(mw := float(not_a_switch(value))) and mw >= 0:
            return mw
    except (TypeError, ValueError):
        pass
    raise ValueError('Give MW, zero or more, or "largest" for the size of the largest unit.')


TableSetting = Annotated[str | tuple[Row, ...], PlainValidator(_table)]
Rate = Annotated[Number, Field(ge=0, lt=1)]


class CriticalitySettings(StudySettings):
    INPUTS = ("case", "units", "branches", "buses", "load_levels", "hourly_load")

    case: str | None = Field(default=None, description="The network case, relative to this file.")
    units: TableSetting | None = Field(
        default=None, description="The table of units: a file, or rows written as [[units]]."
    )
    branches: TableSetting | None = Field(
        default=None, description="The table of branches: a file, or rows written as [[branches]]."
    )
    buses: TableSetting | None = Field(
        default=None, description="The table of buses: a file, or rows written as [[buses]]."
    )
    load_levels: Annotated[str | tuple[float, ...], PlainValidator(_levels)] = Field(
        default=(1.0,),
        description="Shares of the case's load, which last equally long, or a table of periods.",
    )
    hourly_load: str | None = Field(
        default=None, description="A table of each hour's load, for generation adequacy."
    )
    model: Literal["ac", "dc"] = Field(default="ac", description='The network model: "ac" or "dc".')
    order: Whole | None = Field(
        default=None,
        description="Every state with up to this many failures is solved. Unset: the highest of "
        "1, 2 and 3 that is estimated at about two minutes or less on two cores.",
    )
    samples: Whole = Field(
        default=1000,
        description="States drawn from the higher orders, shared among the load levels. 0 is none.",
    )
    seed: Whole = Field(default=1, description="The seed of the sampling.")
    max_hours: Positive = Field(
        default=12.0, description="Refuse a run that is estimated to take longer than this."
    )
    unit_outage_rate: Rate | None = Field(
        default=None, description="The share of time out of service, for units with no data."
    )
    branch_outage_rate: Rate | None = Field(
        default=None, description="The share of time out of service, for branches with no data."
    )
    unit_repair_h: Positive | None = Field(
        default=None, description="The hours to repair units with no such data, for frequencies."
    )
    branch_repair_h: Positive | None = Field(
        default=None, description="The hours to repair branches with no such data, for frequencies."
    )
    currency: str = Field(default="USD", description="The currency of all costs and prices.")
    interruption_price: Positive | None = Field(
        default=None,
        description="The price of a MWh not served, at buses with none of their own. Unset: a "
        f"placeholder of {PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD.",
    )
    reserve_mw: Annotated[float | Literal["largest"], PlainValidator(_reserve)] = Field(
        default=0.0,
        description='The whole system\'s reserve, or "largest" to cover the largest unit.',
    )
    reserve_by_zone: dict[str, Amount] = Field(
        default={},
        description="Each zone's reserve in MW. A unit's zone is from the table of units, or else "
        "that of buses, or else it is its bus's area number.",
    )
    reserve_price: Amount = Field(
        default=0.0,
        description="The price of a MW of reserve for an hour, for units with no offer.",
    )
    reserve_minutes: Positive = Field(
        default=10.0, description="A unit's reserve is at most what it can ramp in this time."
    )
    redispatch: Literal["reserve", "capacity"] = Field(
        default="reserve",
        description='After an outage, a unit may rise by its "reserve", as in the paper, or to its '
        'full "capacity".',
    )
    outage_rating: Literal["A", "B", "C"] = Field(
        default="A",
        description='The branch rating that holds after an outage: "A", or the emergency "B" or '
        '"C" where the case gives one above A.',
    )
    unit_overhaul: Overhaul = Field(
        default=Overhaul(), description="Of a unit, for a programme. Its cost is for each MW."
    )
    branch_overhaul: Overhaul = Field(
        default=Overhaul(), description="The same for a whole branch."
    )
    overhaul_costs: dict[str, Positive] = Field(
        default={}, description="The whole cost for components that differ, such as G23 = 9e6."
    )
