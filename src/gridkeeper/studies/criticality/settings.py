"""Settings of the criticality study."""

import math
import re
from typing import Annotated, Any, Literal

from gridkeeper.model.limits import MAX_LOAD_LEVEL, MAX_LOAD_LEVELS
from gridkeeper.settings.kinds import (
    Amount,
    CountOrZero,
    Positive,
    or_its_only_item,
)
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    Flag,
    Limits,
    Parse,
    input_file,
    not_a_switch,
    option,
)
from gridkeeper.studies.common.supply.settings import CaseSettings, OverhaulSettings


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


LoadLevel = Annotated[float, Limits(gt=0, le=MAX_LOAD_LEVEL)]
LoadLevels = Annotated[tuple[LoadLevel, ...], Limits(min_length=1, max_length=MAX_LOAD_LEVELS)]
ReserveMw = Annotated[Annotated[float, Limits(ge=0)] | Literal["largest"], Parse(_reserve)]


class CriticalitySettings(OverhaulSettings, CaseSettings):
    load_levels: Annotated[str | LoadLevels, Parse(_levels, or_its_only_item)] = option(
        (1.0,),
        "The load levels to study: shares of the case's load that last equally long, or a table "
        "of periods.",
        unit="share",
        flag=Flag(metavar="1.0,0.9|FILE"),
        is_input=True,
    )
    hourly_load: str | None = input_file(
        "A table of each hour's load, for generation adequacy and to value overhauls over a real "
        "year."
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
    max_hours: Positive = option(
        12.0, "A run that is estimated to take more hours than this is refused.", unit="h"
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


SETTINGS = CriticalitySettings
