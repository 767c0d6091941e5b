"""Settings of the studies of a radial network. One study file serves both."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridkeeper.methods.inspection.chain import DAYS_A_YEAR
from gridkeeper.settings.base import (
    PLACEHOLDER_INTERRUPTION_PRICE,
    Count,
    Day,
    DiscountRate,
    Number,
    Positive,
    Settings,
    Share,
    StudySettings,
    Texts,
    Whole,
)
from gridkeeper.studies.common.work import Work
from gridkeeper.studies.inspect.deterioration import BUILT_IN, Model

TABLE_KEYS = ("equipment", "load_points", "ties", "damage", "assets")
LONG_RUN_DISCOUNT_RATE = 0.05
CriterionName = Literal["long-run", "horizon"]


def _table(what: str) -> Any:
    return Field(default=None, description=f"A table of {what}, in place of the network's own.")


class FailureToOperate(Settings):
    fuse: Share = Field(default=0.0, description="The chance that a fuse does not clear a fault.")
    breaker: Share = Field(default=0.0, description="The same for a breaker.")
    recloser: Share = Field(default=0.0, description="The same for a recloser.")


class NetworkSettings(StudySettings):
    INPUTS = ("network", *TABLE_KEYS, "logs")

    network: str | None = Field(default=None, description="The network, relative to this file.")
    equipment: str | None = _table("equipment")
    load_points: str | None = _table("load points")
    ties: str | None = _table("ties")
    damage: str | None = _table("damage costs")
    supply_points: Texts = Field(
        default=(), description="If given, any other node that no section feeds is an error."
    )
    currency: str = Field(default="USD", description="The currency of all costs and prices.")
    interruption_price: Positive | None = Field(
        default=None,
        description="The price of a MWh not served, for loads with no damage costs. Unset: feeder "
        f"gives no costs, and inspect takes a placeholder of {PLACEHOLDER_INTERRUPTION_PRICE:,.0f} "
        "USD.",
    )
    switching_h: Positive | None = Field(
        default=None,
        description="The switching time of equipment that has none, as in an OpenDSS model. Unset: "
        "nothing is switched by hand.",
    )
    remote_switching_min: Positive = Field(
        default=3.0, description="The time to isolate a fault and transfer load by remote control."
    )
    fuse_saving: bool = Field(
        default=True, description="Whether a recloser trips before the fuses below it can blow."
    )
    failure_to_operate: FailureToOperate = Field(
        default=FailureToOperate(), description="The next device upstream then clears the fault."
    )


class FeederSettings(NetworkSettings):
    logs: Texts = Field(default=(), description="Outage logs, to calibrate the failure rates to.")
    period_start: Day | None = Field(
        default=None, description="The first day that the logs cover. Unset: inferred from them."
    )
    period_end: Day | None = Field(
        default=None, description="The last day that the logs cover. Unset: inferred from them."
    )
    calibration: Literal["pooled", "exact"] = Field(
        default="pooled",
        description='"exact" gives each feeder its logged SAIFI. "pooled" draws a feeder with few '
        "outages toward the rest.",
    )
    with_major_days: bool = Field(
        default=True, description="Whether the calibration counts major event days."
    )
    years: Annotated[Whole, Field(le=10_000_000)] | None = Field(
        default=None, description="Years to simulate. Unset: 10,000 if there is a target, or none."
    )
    saidi_target_min: Positive | None = Field(
        default=None, description="A yearly SAIDI, for the chance of exceeding it."
    )
    repair_variation: Annotated[Number, Field(ge=0, le=10)] = Field(
        default=1.0,
        description="The standard deviation of a simulated repair time, over its mean.",
    )
    seed: Whole = Field(default=1, description="The seed of the simulation.")
    new_disconnect: Work = Field(default=Work(), description="One more, for a programme.")
    new_recloser: Work = Field(default=Work(), description="The same for a recloser.")


class RadialSettings(FeederSettings):
    assets: str | None = _table("assets and their findings")
    criterion: CriterionName = Field(
        default="long-run",
        description='"long-run" counts all future costs. "horizon" stops at it, as the paper does.',
    )
    horizon_years: Annotated[Number, Field(ge=0.01, le=100)] = Field(
        default=40.0, description="The horizon, which is also the longest interval tried."
    )
    discount_rate: DiscountRate | None = Field(
        default=None,
        description=f"A year. Unset: {LONG_RUN_DISCOUNT_RATE} in the long run, and 0 to a horizon.",
    )
    per_component: bool = Field(
        default=False, description="Give each asset its own interval, rather than each feeder."
    )
    max_interval_days: Count | None = Field(
        default=None, description="The longest interval that the law or your own rules allow."
    )
    present_interval_days: Count | None = Field(
        default=None, description="The interval that you keep now, to measure the saving against."
    )
    start_date: Day | None = Field(
        default=None, description="The day on which the conditions hold. Unset: today."
    )
    calendar_years: Annotated[Number, Field(gt=0, le=100)] = Field(
        default=10.0, description="How far the calendar runs, beyond each first inspection."
    )
    conditions: dict[str, str] = Field(
        default={}, description='The state for each of your own grades, such as Poor = "D2".'
    )
    models: dict[str, Model] = Field(
        default=BUILT_IN,
        description="Deterioration models, by name. Keys that you leave out of line, cable and "
        "breaker are the paper's, whose costs are placeholders.",
    )

    @property
    def horizon_days(self) -> int:
        return round(self.horizon_years * DAYS_A_YEAR)

    @property
    def first_day(self) -> date:
        return self.start_date or date.today()

    @property
    def discount(self) -> float:
        usual = LONG_RUN_DISCOUNT_RATE if self.criterion == "long-run" else 0.0
        return usual if self.discount_rate is None else self.discount_rate

    @field_validator("models", mode="before")
    @classmethod
    def _over_the_built_in(cls, own: Any) -> Any:
        if not isinstance(own, dict):
            return own
        merged = {name: model.model_dump() for name, model in BUILT_IN.items()}
        for name, model in own.items():
            key = name.lower() if str(name).lower() in BUILT_IN else name
            merged[key] = merged.get(key, {}) | model if isinstance(model, dict) else model
        return merged

    @model_validator(mode="after")
    def _can_be_planned(self) -> Self:
        if self.criterion == "long-run" and self.discount < 1e-4:
            raise ValueError(
                'The long run needs a discount_rate of 0.0001 or more. Or use the "horizon".'
            )
        if (self.present_interval_days or 0) > self.horizon_days:
            raise ValueError("present_interval_days is past the horizon. Raise horizon_years.")
        if self.start_date and not 1950 <= self.start_date.year <= 2200:
            raise ValueError("start_date must lie between 1950 and 2200.")
        return self
