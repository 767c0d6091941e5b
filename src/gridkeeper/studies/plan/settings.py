"""Settings of the maintenance plan.

The default tasks and energy rates are those of Teera-achariyakul and Rerkpreedapong (2022), for
Thailand, at the paper's exchange rate. They are placeholders, and every report says so.
"""

from collections import Counter
from statistics import fmean
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridkeeper.methods.planning.anderson_darling import LEVELS
from gridkeeper.model.causes import plain
from gridkeeper.settings.base import Amount, Number, Settings, Share, Texts
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.wording import quote

ForecastName = Literal["pooled", "history", "weibull"]

USD_PER_BAHT = 0.028
_ZONES = ("industrial", "metropolitan", "urban", "suburban", "rural")
_TABLE_4 = (  # baht a kWh, for regions 1 to 12
    (125.12, 65.52, 72.65, 103.07, 94.25),
    (154.54, 80.92, 89.74, 127.3, 116.4),
    (None, 71.56, 79.35, 112.57, 102.93),
    (None, 48.26, 53.52, 75.92, 69.42),
    (None, 45.25, 50.17, 71.18, 65.09),
    (121.42, 63.58, 70.5, 100.02, 91.45),
    (79.83, 41.8, 46.35, 65.76, 60.13),
    (77.64, 40.66, 45.08, 63.96, 58.48),
    (104.34, 54.63, 60.59, 85.95, 78.59),
    (110.61, 57.92, 64.23, 91.12, 83.32),
    (None, 44.8, 49.68, 70.47, 64.44),
    (105.16, 55.07, 61.07, 86.63, 79.21),
)
PAPER_RATES_BAHT = [
    {zone: rate for zone, rate in zip(_ZONES, region, strict=True) if rate} for region in _TABLE_4
]
OTHER_ZONE = "other"
_MEAN_RATES = {
    zone: round(USD_PER_BAHT * fmean(one[zone] for one in PAPER_RATES_BAHT if zone in one), 2)
    for zone in _ZONES
}
PAPER_RATES = _MEAN_RATES | {OTHER_ZONE: round(fmean(_MEAN_RATES.values()), 2)}


class Task(Settings):
    name: str = Field(min_length=1, description="What the work is called.")
    causes: Texts = Field(min_length=1, description="The causes that it prevents.")
    effectiveness: Share = Field(description="The share of those causes' minutes that it prevents.")
    cost_per_km: Amount | None = Field(default=None, description="Its yearly cost for each km.")
    cost_per_mile: Amount | None = Field(
        default=None, description="The same, for each mile instead."
    )
    cost_per_feeder: Amount | None = Field(
        default=None, description="A yearly cost for each feeder, on top."
    )
    crew_hours_per_km: Amount | None = Field(
        default=None, description="Its yearly crew hours for each km, for a programme."
    )

    @field_validator("causes")
    @classmethod
    def _as_the_rules_name_them(cls, causes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(plain, causes)))

    @model_validator(mode="after")
    def _has_one_cost(self) -> Self:
        if self.cost_per_km is not None and self.cost_per_mile is not None:
            raise ValueError("Give cost_per_km or cost_per_mile, not both.")
        if not (self.cost_per_km or self.cost_per_mile or self.cost_per_feeder):
            raise ValueError("Give a cost_per_km, cost_per_mile or cost_per_feeder above zero.")
        return self


PAPER_TASKS = tuple(
    Task(name=name, causes=(cause,), effectiveness=share, cost_per_km=round(baht * USD_PER_BAHT, 2))
    for name, cause, share, baht in (
        ("Patrol and condition-based maintenance", "equipment", 0.05, 160),
        ("Tree trimming", "vegetation", 0.70, 3200),
        ("Animal guards", "animal", 0.30, 1200),
    )
)


class Prices(Settings):
    per_customer_minute: Amount = Field(
        default=round(PAPER_RATES[OTHER_ZONE] / 60, 3),  # a customer who draws 1 kW
        description="What a minute without supply costs a customer, where there is no kVA.",
    )
    power_factor: Share = Field(default=0.9, description="kW for each kVA of load.")
    utilisation: Share = Field(default=0.4, description="Average load as a share of installed kVA.")
    energy_rates: dict[str, Amount] = Field(
        default=PAPER_RATES,
        description='What a kWh not supplied costs, by zone. "other" covers zones not listed.',
    )
    energy_rates_by_region: dict[str, dict[str, Amount]] = Field(
        default={}, description="Rates that differ in a region, by region and then by zone."
    )


class Game(Settings):
    epsilon: Annotated[Number, Field(gt=0)] | None = Field(
        default=None,
        description="The utilities' slope, per unit of money. Unset: scaled to the data.",
    )
    force_first_task: bool = Field(
        default=False, description="Make each region fund its best task, as the paper does."
    )


class PlanSettings(OutageSettings):
    budget: Amount | None = Field(
        default=None,
        description="The money for one year. Unset: the game finds the balanced budget.",
    )
    objective: Literal["benefit", "net_benefit"] = Field(
        default="benefit",
        description='What a budget maximises: "benefit", or "net_benefit" after cost.',
    )
    currency: str = Field(
        default="USD",
        min_length=1,
        max_length=12,
        description="The name of the money in every price.",
    )
    forecast: ForecastName = Field(
        default="pooled", description='How next year is forecast: "pooled", "history" or "weibull".'
    )
    history_years: Annotated[Number, Field(gt=0)] | None = Field(
        default=None,
        description='The recent years that "history" and "weibull" average. Unset: all.',
    )
    major_events: Literal["include", "exclude"] = Field(
        default="include",
        description='Whether tasks earn a benefit on major event days: "include" or "exclude".',
    )
    significance: Number = Field(
        default=0.05, description="The level of the Anderson–Darling test: 0.01, 0.05 or 0.1."
    )
    max_tendency: Annotated[Number, Field(ge=1)] = Field(
        default=1e6,
        description="The most by which the tendency index may multiply or divide a risk.",
    )
    prices: Prices = Field(default=Prices(), description="What interruptions cost customers.")
    game: Game = Field(default=Game(), description="The cooperative game that sets the budget.")
    tasks: tuple[Task, ...] = Field(
        default=PAPER_TASKS,
        min_length=1,
        max_length=100,
        description="The work that can be bought. Your list replaces the built-in one.",
    )

    @field_validator("significance")
    @classmethod
    def _is_tabulated(cls, level: float) -> float:
        if level not in LEVELS:
            raise ValueError(f"Use one of {', '.join(map(str, LEVELS))}.")
        return level

    @field_validator("tasks")
    @classmethod
    def _do_not_overlap(cls, tasks: tuple[Task, ...]) -> tuple[Task, ...]:
        for name, uses in Counter(task.name for task in tasks).items():
            if uses > 1:
                raise ValueError(f"{uses} tasks are called {quote(name)}. Rename them.")
        for cause, uses in Counter(cause for task in tasks for cause in task.causes).items():
            if uses > 1:
                raise ValueError(
                    f"{uses} tasks prevent {quote(cause)}, so its minutes would be saved twice. "
                    "Give each cause to one task, or compare the tasks in separate runs."
                )
        return tasks
