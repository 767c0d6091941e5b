"""Settings of the study of a fleet's lifetimes."""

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
    Limits,
    Settings,
    conflict,
    main_input,
    option,
)

_REPLACEMENT = "The cost of replacing one asset before it fails."
_FAILURE = "The whole cost of one asset's failure, with its replacement and its outage."
_CREW_HOURS = "The crew hours of one planned replacement. Only a programme uses them."


class Costs(Settings):
    replacement_cost: Positive = option(REQUIRED, _REPLACEMENT, unit="currency")
    failure_cost: Positive = option(REQUIRED, _FAILURE, unit="currency")
    crew_hours: Amount | None = option(None, _CREW_HOURS, unit="h")


class LifetimeSettings(StudySettings):
    assets: str | None = main_input(
        "FILE", "The asset register, with the ages or dates of its assets."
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
    failure_cost: Positive | None = option(None, _FAILURE, unit="currency", flag=COMMON)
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
        if (self.replacement_cost is None) != (self.failure_cost is None):
            raise conflict("Give both {replacement_cost} and {failure_cost}, or neither.")
        if (self.observed_from or date.min) >= (self.observed_until or date.max):
            raise conflict("{observed_from} is not before {observed_until}. Correct them.")


SETTINGS = LifetimeSettings
