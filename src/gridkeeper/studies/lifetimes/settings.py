"""Settings of the study of a fleet's lifetimes."""

import re
from datetime import date
from typing import Annotated

from gridkeeper.model.limits import MAX_CONDITIONS
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.economics import DISCOUNT_RATE
from gridkeeper.settings.kinds import Amount, Day, Positive, Share, ShareBelowOne
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    REQUIRED,
    Check,
    Flag,
    Limits,
    Settings,
    conflict,
    input_file,
    main_input,
    option,
)

_REPLACEMENT = "The cost of replacing one asset before it fails."
_FAILURE = "The whole cost of one asset's failure, with its replacement and its outage."
_Index = Annotated[float, Limits(ge=-1e6, le=1e6)]
USUAL_SPREAD, SPREADS, LONGEST_LIFE = 0.3, (0.02, 1.5), 200
_CREW_HOURS = "The crew hours of one planned replacement. Only a programme uses them."


def known_state(state: str) -> str:
    if not re.fullmatch(r"(?i)N|D\d\d?", state):
        raise ValueError("Write N, D1, D2 and so on.")
    return state


class Costs(Settings):
    replacement_cost: Positive = option(REQUIRED, _REPLACEMENT, unit="currency")
    failure_cost: Positive = option(REQUIRED, _FAILURE, unit="currency")
    crew_hours: Amount | None = option(None, _CREW_HOURS, unit="h")


class LifetimeSettings(StudySettings):
    assets: str | None = main_input(
        "FILE", "The asset register, with the ages or dates of its assets.", formats=("gis",)
    )
    expected_life_years: Annotated[float, Limits(ge=1, le=LONGEST_LIFE)] | None = option(
        None,
        "The mean life that you expect of an asset. Any recorded failures then update it.",
        unit="years",
        flag=COMMON,
    )
    life_spread_years: Positive | None = option(
        None,
        "The standard deviation of the assets' lives around the expected life. Unset: "
        f"{USUAL_SPREAD:.0%} of it.",
        unit="years",
        flag=FLAG,
    )
    expected_life_uncertainty: Annotated[float, Limits(ge=0.01, le=2)] = option(
        0.25,
        "How far the expected life may be out, as a standard deviation: 0.25 for about 25%. The "
        "larger it is, the sooner recorded failures take over.",
        unit="share",
    )
    expected_lives: str | None = input_file(
        "A table of each class's expected life, and optionally its spread and its costs.", COMMON
    )
    conditions: dict[str, Annotated[str, Check(known_state)]] = option(
        {},
        "The state (N, D1, D2 and so on) that each of your own condition grades stands for, as in "
        "an inspection study.",
        flag=Flag("condition", "GRADE=STATE"),
    )
    health_index_best: _Index | None = option(
        None,
        "The health index, or the numbered grade, of an asset that is as new.",
        unit="index",
        flag=FLAG,
    )
    health_index_worst: _Index | None = option(
        None,
        "The health index, or the numbered grade, at the other end of the scale.",
        unit="index",
        flag=FLAG,
    )
    consequences: str | None = input_file(
        "The result of a feeder study. An asset that is named after one of its sections takes "
        "the outage that it found for that section.",
        Flag(metavar="DIR", common=True),
        formats=("feeder",),
    )
    outage_h: Positive = option(
        4.0,
        "How long a failure leaves the customers and the load in the register without supply.",
        unit="h",
        flag=FLAG,
    )
    interruption_price: Positive | None = option(
        None,
        "The value of lost load: the price of a MWh that a failure leaves unserved.",
        unit="currency/MWh",
        flag=FLAG,
    )
    outlook_years: Annotated[int, Limits(ge=1, le=100)] = option(
        20, "The years over which spending is shown with and without the work.", unit="years"
    )
    observed_from: Day | None = option(
        None,
        "The day since which a register of dates has kept its failed assets. Unset: it has kept "
        "them all.",
        flag=FLAG,
    )
    observed_until: Day | None = option(
        None, "The day to which the register is up to date. Unset: its latest date.", flag=FLAG
    )
    max_unusable_share: Share = option(
        0.2,
        "The run stops if more than this share of the register's rows is unusable.",
        unit="share",
    )
    years: Annotated[int, Limits(ge=1, le=100)] = option(
        10, "The number of years for which failures are forecast.", unit="years", flag=FLAG
    )

    replacement_cost: Positive | None = option(None, _REPLACEMENT, unit="currency", flag=COMMON)
    failure_cost: Positive | None = option(
        None,
        f"{_FAILURE} Leave the outage out if each asset has its own consequence, which is added.",
        unit="currency",
        flag=COMMON,
    )
    crew_hours: Amount | None = option(None, _CREW_HOURS, unit="h")
    discount_rate: ShareBelowOne = option(0.0, DISCOUNT_RATE, unit="share/year", flag=COMMON)
    states: Annotated[int, Limits(ge=1, le=MAX_CONDITIONS)] | None = option(
        None,
        "The number of working conditions in the deterioration model that is fitted for an "
        "inspection study. Unset: as many as the fit needs.",
        unit="states",
        flag=FLAG,
    )
    classes: dict[str, Costs] = option(
        {}, "The costs of each class of asset whose own differ from those of the rest."
    )

    def __post_init__(self) -> None:
        best, worst = self.health_index_best, self.health_index_worst
        if (best is None) != (worst is None) or (best is not None and best == worst):
            raise conflict("Give {health_index_best} and a different {health_index_worst}.")
        spread, life = self.life_spread_years, self.expected_life_years
        if spread and not (life and SPREADS[0] <= spread / life <= SPREADS[1]):
            raise conflict(
                f"{{life_spread_years}} must be between {SPREADS[0]:.0%} and {SPREADS[1]:.0%} of "
                "{expected_life_years}."
            )
        if (self.observed_from or date.min) >= (self.observed_until or date.max):
            raise conflict("{observed_from} is not before {observed_until}. Correct them.")


SETTINGS = LifetimeSettings
