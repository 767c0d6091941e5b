"""Settings of the criticality study."""

import math
import re
from typing import Annotated, Any, Literal

from gridkeeper.model.limits import MAX_LOAD_LEVEL, MAX_LOAD_LEVELS
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.kinds import (
    Amount,
    CountOrZero,
    Positive,
    Share,
    ShareBelowOne,
    or_its_only_item,
)
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    Flag,
    Limits,
    Parse,
    input_file,
    main_input,
    not_a_switch,
    option,
)
from gridkeeper.studies.common.descriptions import CASE_DESCRIPTION
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE
from gridkeeper.studies.common.work import Life, Work

Row = dict[str, Any]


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


TableOrRows = Annotated[str | tuple[Row, ...], Parse(_table)]
LoadLevel = Annotated[float, Limits(gt=0, le=MAX_LOAD_LEVEL)]
LoadLevels = Annotated[tuple[LoadLevel, ...], Limits(min_length=1, max_length=MAX_LOAD_LEVELS)]
ReserveMw = Annotated[Annotated[float, Limits(ge=0)] | Literal["largest"], Parse(_reserve)]


class Overhaul(Work):
    life_years: Life = option(5.0, "How long the benefit of an overhaul lasts.", unit="years")
    effectiveness: Share = option(
        0.3, "The share of the forced outage rate that an overhaul removes.", unit="share"
    )


class CriticalitySettings(StudySettings):
    case: str | None = main_input("CASE", CASE_DESCRIPTION)
    units: TableOrRows | None = input_file(
        "The generating units' outage data, costs and reserve offers. In a study file, its rows "
        "may be written as [[units]].",
        COMMON,
    )
    branches: TableOrRows | None = input_file(
        "The branches' outage data. In a study file, its rows may be written as [[branches]].",
        COMMON,
    )
    buses: TableOrRows | None = input_file(
        "The buses' prices of lost load, reserve zones and coordinates. In a study file, its rows "
        "may be written as [[buses]]."
    )
    load_levels: Annotated[str | LoadLevels, Parse(_levels, or_its_only_item)] = option(
        (1.0,),
        "The load levels to study: shares of the case's load that last equally long, or a table "
        "of periods.",
        unit="share",
        flag=Flag(metavar="1.0,0.9|FILE"),
        is_input=True,
    )
    hourly_load: str | None = input_file(
        "A table of each hour's load, for the indices of generation adequacy."
    )
    model: Literal["ac", "dc"] = option(
        "ac",
        'The power flow model. "dc" is faster, but has no losses, voltages or reactive power.',
        flag=COMMON,
    )
    order: CountOrZero | None = option(
        None,
        "Every contingency of up to this many failures is solved: 1 is N-1, and 2 is N-2. Unset: "
        "the highest of 1, 2 and 3 that is estimated at about two minutes on two cores.",
        unit="failures",
        flag=COMMON,
    )
    samples: CountOrZero = option(
        1000,
        "The Monte Carlo samples drawn from contingencies of a higher order, shared among the "
        "load levels. With 0, those are left out.",
        unit="states",
        flag=FLAG,
    )
    seed: CountOrZero = option(1, "The random seed of the Monte Carlo sampling.", flag=FLAG)
    max_hours: Positive = option(
        12.0, "A run that is estimated to take more hours than this is refused.", unit="h"
    )
    unit_outage_rate: ShareBelowOne | None = option(
        None,
        "The forced outage rate of units that have no outage data, as a share of time, such as "
        "0.05.",
        unit="share",
        flag=COMMON,
    )
    branch_outage_rate: ShareBelowOne | None = option(
        None,
        "The forced outage rate of branches that have no outage data, as a share of time, such as "
        "0.001.",
        unit="share",
        flag=FLAG,
    )
    unit_repair_h: Positive | None = option(
        None,
        "The mean hours to repair a unit that has no such data. The frequency of loss of load "
        "needs it.",
        unit="h",
    )
    branch_repair_h: Positive | None = option(
        None,
        "The mean hours to repair a branch that has no such data. The frequency of loss of load "
        "needs it.",
        unit="h",
    )

    interruption_price: Positive | None = option(
        None,
        "The value of lost load: the price of a MWh not served, at buses with none of their own. "
        "Unset: that of the table of prices, or else a placeholder of "
        f"{PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD.",
        unit="currency/MWh",
        flag=COMMON,
    )
    reserve_mw: ReserveMw = option(
        0.0,
        'The spinning reserve that the whole system holds, in MW, or "largest" to cover the '
        "largest unit.",
        unit="MW",
        flag=Flag("reserve", "MW|largest", common=True),
    )
    reserve_by_zone: dict[str, Amount] = option(
        {},
        "The reserve that each zone holds, in MW. A unit's zone is from the table of units, or "
        "else from that of buses, or else it is its bus's area number.",
        unit="MW",
    )
    reserve_price: Amount = option(
        0.0,
        "The price of holding a MW of reserve for an hour, for units with no offer.",
        unit="currency/MWh",
    )
    reserve_minutes: Positive = option(
        10.0, "A unit's reserve is at most what it can ramp in this many minutes.", unit="min"
    )
    redispatch: Literal["reserve", "capacity"] = option(
        "reserve",
        'How far a unit may rise after an outage: by the "reserve" that it holds, as in '
        'Pourahmadi et al., or to its full "capacity".',
    )
    outage_rating: Literal["A", "B", "C"] = option(
        "A",
        'The branch rating that holds after an outage: the normal "A", or the emergency "B" or '
        '"C" where the case gives one above A.',
    )
    unit_overhaul: Overhaul = option(
        Overhaul(),
        "The overhaul of a unit that is proposed to a programme. Its cost is for each MW of "
        "capacity.",
    )
    branch_overhaul: Overhaul = option(
        Overhaul(),
        "The overhaul of a branch that is proposed to a programme. Its cost is for the whole "
        "branch.",
    )
    overhaul_costs: dict[str, Positive] = option(
        {},
        "The whole cost of overhauling particular components, such as G23 = 9e6.",
        unit="currency",
    )


SETTINGS = CriticalitySettings
