"""Settings of the work programme."""

from typing import Annotated, Literal

from gridkeeper.problems import verbatim
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.economics import DISCOUNT_RATE, USUAL_DISCOUNT_RATE
from gridkeeper.settings.kinds import (
    Amounts,
    CountOrZero,
    Positive,
    ShareBelowOne,
    Texts,
)
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    Flag,
    Limits,
    Settings,
    conflict,
    main_input,
    option,
)

MAX_YEARS = 20


Spread = Annotated[float, Limits(ge=0, le=5)]
_EACH_YEAR = "Give one figure for every year, or one for each year in turn."


class Region(Settings):
    floor: Amounts = option(
        (), f"The least to spend in the region in a year. {_EACH_YEAR}", unit="currency"
    )
    ceiling: Amounts = option(
        (), f"The most to spend in the region in a year. {_EACH_YEAR}", unit="currency"
    )
    crew_hours: Amounts = option(
        (), f"The hours that the region's crews have in a year. {_EACH_YEAR}", unit="h"
    )
    assets: Texts = option((), 'Assets to count as the region\'s, such as ["G23", "Harbour*"].')


class ProgrammeSettings(StudySettings):
    results: Texts = main_input(
        "RESULTS",
        "Other studies' result folders, a folder that holds those, or sheets of your own projects.",
        (),
        formats=("result",),
    )
    years: Annotated[int, Limits(ge=1, le=MAX_YEARS)] | None = option(
        None,
        "The length of the programme in years. Unset: that of the longest list of yearly figures, "
        "or 1.",
        unit="years",
        flag=COMMON,
    )
    budget: Amounts = option(
        (),
        f"The money for a year. {_EACH_YEAR} Unset: all work that pays is funded.",
        unit="currency",
        flag=COMMON,
    )
    crew_hours: Amounts = option(
        (), f"The hours that all crews together have in a year. {_EACH_YEAR}", unit="h", flag=FLAG
    )
    discount_rate: ShareBelowOne = option(
        USUAL_DISCOUNT_RATE, DISCOUNT_RATE, unit="share/year", flag=COMMON
    )
    objective: Literal["net_benefit", "benefit"] = option(
        "net_benefit",
        'What to maximise: "net_benefit", which is benefit less cost, or "benefit", which spends '
        "all that it can.",
        flag=FLAG,
    )
    saidi_target_min: Amounts = option(
        (),
        "A SAIDI target in minutes. With one, the programme is the cheapest that meets it. "
        f"{_EACH_YEAR}",
        unit="min",
        flag=FLAG,
    )
    saidi_min: Positive | None = option(
        None,
        "The yearly SAIDI with no work done, in minutes. Unset: that of the plan, or of the "
        "feeder study.",
        unit="min",
        flag=FLAG,
    )
    customers_served: Positive | None = option(
        None,
        "The customers in the whole system. Unset: those of the plan, or of the feeder study.",
        unit="customers",
        flag=FLAG,
    )
    mandatory: Texts = option(
        (),
        "Actions that must be done, named by their id, asset or action. * stands for any text.",
        flag=FLAG,
    )
    forbidden: Texts = option(
        (),
        "Actions that must not be done, named by their id, asset or action. * stands for any text.",
        flag=FLAG,
    )
    currency: str | None = option(  # type: ignore[assignment]
        None,
        "The currency of the budget. Unset: the actions' commonest currency that has no exchange "
        "rate.",
        flag=FLAG,
    )
    rates: dict[str, Positive] = option(
        {},
        "Exchange rates: what one unit of each other currency is worth in the programme's.",
        unit="currency",
        flag=Flag("rate", "CAD=0.73"),
    )
    prices: dict[str, Positive] = option(
        {},
        "The value of one unit of each benefit that is not yet money, such as a MWh of lost load.",
        unit="currency",
        flag=Flag("price", "MWh=5000", common=True),
    )
    regions: dict[str, Region] = option({}, "The limits on spending and crew hours in each region.")
    gap: ShareBelowOne = option(
        1e-6,
        "The optimality gap: the mixed-integer search stops once no programme can be better by "
        "more than this share.",
        unit="share",
        flag=FLAG,
    )
    scenarios: Annotated[int, Limits(ge=0, le=1000)] = option(
        40,
        "The Monte Carlo scenarios in which the choice is made again, with varied prices, costs "
        "and failure rates.",
        unit="scenarios",
        flag=FLAG,
    )
    price_uncertainty: Spread = option(
        0.3,
        "The standard deviation of the value of all benefits together in the scenarios, as a "
        "share of that value.",
        unit="share",
    )
    cost_uncertainty: Spread = option(
        0.15,
        "The standard deviation of each study's costs in the scenarios, as a share of those costs.",
        unit="share",
    )
    rate_uncertainty: Spread = option(
        0.3,
        "The least standard deviation of each action's benefit in the scenarios, as a share of "
        "it. It stands for doubt about failure rates.",
        unit="share",
    )
    seed: CountOrZero = option(1, "The random seed of the scenarios.", flag=FLAG)

    @property
    def lists(self) -> dict[str, tuple[float, ...]]:
        own = {key: getattr(self, key) for key in ("budget", "crew_hours", "saidi_target_min")}
        return own | {
            f"regions.{name}.{key}": getattr(region, key)
            for name, region in self.regions.items()
            for key in ("floor", "ceiling", "crew_hours")
        }

    @property
    def length(self) -> int:
        return self.years or max(1, *map(len, self.lists.values()))

    def __post_init__(self) -> None:
        for key, figures in self.lists.items():
            name = f"{{{key}}}" if key in self.OPTIONS else verbatim(key)
            if len(figures) > MAX_YEARS:
                raise conflict(f"{name} is for over {MAX_YEARS} years. Shorten it.")
            if len(figures) not in (0, 1, self.length):
                raise conflict(
                    f"{name} has {len(figures)} figures for {self.length} years. Give one for "
                    "every year, or one for each."
                )
        if self.objective == "benefit" and not self.budget:
            raise conflict('The objective "benefit" would buy everything. Give {budget}.')


SETTINGS = ProgrammeSettings
