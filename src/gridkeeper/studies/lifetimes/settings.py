"""Settings of the study of a fleet's lifetimes."""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, model_validator

from gridkeeper.settings.base import (
    Amount,
    Count,
    Day,
    DiscountRate,
    Positive,
    Settings,
    Share,
    StudySettings,
)
from gridkeeper.studies.inspect.deterioration import MAX_CONDITIONS


class Costs(Settings):
    replacement_cost: Positive = Field(description="Of a planned replacement.")
    failure_cost: Positive = Field(description="Of a failure, with its replacement and its outage.")
    crew_hours: Amount | None = Field(default=None, description="Of a planned replacement.")


class LifetimeSettings(StudySettings):
    INPUTS = ("assets",)

    assets: str | None = Field(
        default=None, description="The asset register, relative to this file."
    )
    observed_from: Day | None = Field(
        default=None,
        description="For a register of dates, the day since which it has kept failed assets. "
        "Unset: it has kept them all.",
    )
    observed_until: Day | None = Field(
        default=None, description="The day to which it is up to date. Unset: its latest date."
    )
    max_unusable_share: Share = Field(
        default=0.2, description="Stop if more than this share of its rows is unusable."
    )
    years: Annotated[Count, Field(le=100)] = Field(default=10, description="Years to forecast.")
    currency: str = Field(default="USD", description="The currency of all costs.")
    replacement_cost: Positive | None = Field(default=None, description="Of a planned replacement.")
    failure_cost: Positive | None = Field(
        default=None, description="Of a failure, with its replacement and its outage."
    )
    crew_hours: Amount | None = Field(
        default=None, description="Of a planned replacement, for a programme."
    )
    discount_rate: DiscountRate = Field(default=0.0, description="A year, for the replacement age.")
    states: Annotated[Count, Field(le=MAX_CONDITIONS)] | None = Field(
        default=None,
        description="Working states in the chain for inspect. Unset: as many as the fit needs.",
    )
    classes: dict[str, Costs] = Field(
        default={}, description="The two costs of each class whose own differ."
    )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.replacement_cost is None) != (self.failure_cost is None):
            raise ValueError("Give both replacement_cost and failure_cost, or neither.")
        if (self.observed_from or date.min) >= (self.observed_until or date.max):
            raise ValueError("observed_from is not before observed_until. Correct them.")
        return self
