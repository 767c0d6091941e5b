"""Settings of the studies that read an outage log."""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from gridkeeper.model.causes import DEFAULT_RULES, plain
from gridkeeper.settings.base import Count, Number, Share, StudySettings, Texts
from gridkeeper.wording import quote


class OutageSettings(StudySettings):
    INPUTS = ("logs", "feeders")

    logs: Texts = Field(default=(), description="The outage logs, relative to this file.")
    feeders: str | None = Field(
        default=None, description="The feeder table, relative to this file."
    )
    customers_served: Count | None = Field(
        default=None, description="Customers in the whole system. Unset: the feeder table's sum."
    )
    period_start: date | None = Field(
        default=None, description="The first day that the log covers. Unset: inferred from the log."
    )
    period_end: date | None = Field(
        default=None, description="The last day that the log covers. Unset: inferred from the log."
    )
    t_med_min: Annotated[Number, Field(gt=0)] | None = Field(
        default=None,
        description="A fixed major event threshold, in SAIDI minutes a day. Unset: 2.5 beta.",
    )
    max_unusable_share: Share = Field(
        default=0.2, description="Stop if more than this share of a log's rows is unusable."
    )
    causes: dict[str, Texts] = Field(
        default=DEFAULT_RULES,
        description="The phrases that mark each cause; the first match wins. Yours are tried "
        'before the built-in ones. "*" ends a word any way, and "=" asks for the whole label.',
    )

    @field_validator("causes")
    @classmethod
    def _ahead_of_the_defaults(
        cls, rules: dict[str, tuple[str, ...]]
    ) -> dict[str, tuple[str, ...]]:
        for cause, phrases in rules.items():
            if not all(map(plain, (cause, *phrases))):
                raise ValueError(
                    f"The name and each phrase of {quote(cause)} need a letter or digit."
                )
        own = {plain(cause): phrases for cause, phrases in rules.items()}
        return own | {
            cause: phrases for cause, phrases in DEFAULT_RULES.items() if cause not in own
        }

    @model_validator(mode="after")
    def _period_runs_forward(self) -> Self:
        if self.period_start and self.period_end and self.period_start > self.period_end:
            raise ValueError("period_start is after period_end. Swap them.")
        for day in (self.period_start, self.period_end):
            if day and not 1950 <= day.year <= 2099:
                raise ValueError(f"The period must lie between 1950 and 2099, but has {day}.")
        return self
