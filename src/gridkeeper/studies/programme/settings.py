"""Settings of the work programme."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gridkeeper.settings.base import (
    Amount,
    Count,
    DiscountRate,
    Number,
    Positive,
    Settings,
    StudySettings,
    Texts,
    Whole,
    as_list,
)

MAX_YEARS = 20


Yearly = Annotated[tuple[Amount, ...], BeforeValidator(as_list)]
"""One figure for every year, or one for each."""
Spread = Annotated[Number, Field(ge=0, le=5)]


class Region(Settings):
    floor: Yearly = Field(default=(), description="The least to spend there in a year.")
    ceiling: Yearly = Field(default=(), description="The most.")
    crew_hours: Yearly = Field(default=(), description="Its crews' hours in a year.")
    assets: Texts = Field(
        default=(), description='Assets to move into it, such as ["G23", "Harbour*"].'
    )


class ProgrammeSettings(StudySettings):
    INPUTS = ("results",)

    results: Texts = Field(
        default=(), description="Result folders and sheets of projects, relative to this file."
    )
    years: Annotated[Count, Field(le=MAX_YEARS)] | None = Field(
        default=None, description="Its length. Unset: that of the longest list below, or 1."
    )
    budget: Yearly = Field(
        default=(),
        description="For every year, or a list with one for each. Empty: the balanced budget.",
    )
    crew_hours: Yearly = Field(default=(), description="Of all crews together, likewise.")
    discount_rate: DiscountRate = Field(default=0.05, description="A year.")
    objective: Literal["net_benefit", "benefit"] = Field(
        default="net_benefit",
        description='What to maximise: "net_benefit", or "benefit", which spends all that it can.',
    )
    saidi_target_min: Yearly = Field(
        default=(), description="Or find the least cost that keeps each year's SAIDI to this."
    )
    saidi_min: Positive | None = Field(
        default=None, description="With no work. Unset: that of the plan, or of the feeder study."
    )
    customers_served: Positive | None = Field(default=None, description="Likewise.")
    mandatory: Texts = Field(
        default=(), description="Actions to do, by id, asset or action. * stands for any text."
    )
    forbidden: Texts = Field(default=(), description="Actions not to do, likewise.")
    currency: str | None = Field(
        default=None, description="Of the budget. Unset: the commonest that has no rate."
    )
    rates: dict[str, Positive] = Field(
        default={}, description="What one unit of each other currency is worth in it."
    )
    prices: dict[str, Positive] = Field(
        default={}, description="Of benefits that are not yet money, by unit, such as MWh = 5000."
    )
    regions: dict[str, Region] = Field(default={}, description="The limits of each region.")
    gap: Annotated[Number, Field(ge=0, lt=1)] = Field(
        default=1e-6, description="Stop once no programme can be better by more than this share."
    )
    scenarios: Annotated[Whole, Field(le=1000)] = Field(
        default=40, description="Times that the choice is made again, with figures that vary."
    )
    price_uncertainty: Spread = Field(
        default=0.3, description="The spread of the value of all benefits together, as a share."
    )
    cost_uncertainty: Spread = Field(default=0.15, description="That of each study's costs.")
    rate_uncertainty: Spread = Field(
        default=0.3, description="The least of each benefit, for the failure rates behind it."
    )
    seed: Whole = Field(default=1, description="The seed of the scenarios.")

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

    @model_validator(mode="after")
    def _has_a_figure_for_each_year(self) -> Self:
        for key, figures in self.lists.items():
            if len(figures) > MAX_YEARS:
                raise ValueError(f"{key} is for over {MAX_YEARS} years. Shorten it.")
            if len(figures) not in (0, 1, self.length):
                raise ValueError(
                    f"{key} has {len(figures)} figures for {self.length} years. Give one for "
                    "every year, or one for each."
                )
        if self.objective == "benefit" and not self.budget:
            raise ValueError('The objective "benefit" would buy everything. Give a budget.')
        return self
