"""Settings of the inspection study."""

from dataclasses import asdict
from datetime import date
from typing import Annotated, Any, Literal

from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.settings.economics import DISCOUNT_RATE, USUAL_DISCOUNT_RATE
from gridkeeper.settings.kinds import Count, Day, ShareBelowOne
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    Flag,
    Limits,
    Parse,
    conflict,
    input_file,
    option,
)
from gridkeeper.studies.common.radial.settings import NetworkSettings
from gridkeeper.studies.inspect.deterioration import BUILT_IN, Model, RatesFrom

LEAST_LONG_RUN_RATE = 1e-4
CriterionName = Literal["long-run", "horizon"]


def _over_the_built_in(own: Any) -> Any:
    if not isinstance(own, dict):
        return own
    merged = {name: asdict(model) for name, model in BUILT_IN.items()}
    for name, model in own.items():
        key = name.lower() if str(name).lower() in BUILT_IN else name
        if isinstance(model, dict) and "rates_per_year" in model and "rates_from" not in model:
            model = {
                "rates_from": "model",
                "per_km": False,
            } | model  # rates as stated, of one asset
        merged[key] = merged.get(key, {}) | model if isinstance(model, dict) else model
    return merged


def _built_in_need_no_keys(schema: dict[str, Any], handler: Any) -> dict[str, Any]:
    model = handler.resolve_ref_schema(schema["additionalProperties"])
    return schema | {"properties": {name: model | {"required": []} for name in BUILT_IN}}


class InspectionSettings(NetworkSettings):
    assets: str | None = input_file(
        "A table of each asset's inspection findings, condition or age, in place of the network's "
        "own.",
        COMMON,
    )
    criterion: CriterionName = option(
        "long-run",
        'Which costs count. "long-run" counts all future costs, and "horizon" only those within '
        "the horizon, as Park et al. (2011) do.",
        flag=FLAG,
    )
    failure_rates: RatesFrom | None = option(
        None,
        'Whether assets fail at the "network"\'s own rates, or at those of their "model", which if '
        "built in are those of Park et al. (2011). Unset: as each model's rates_from says.",
        flag=FLAG,
    )
    horizon_years: Annotated[float, Limits(ge=0.01, le=100)] = option(
        40.0,
        "The planning horizon in years, which is also the longest inspection interval that is "
        "tried.",
        unit="years",
        flag=FLAG,
    )
    discount_rate: ShareBelowOne | None = option(
        None,
        f"{DISCOUNT_RATE} Unset: {USUAL_DISCOUNT_RATE} in the long run, and 0 to a horizon.",
        unit="share/year",
        flag=FLAG,
    )
    per_component: bool = option(
        False,
        "Whether each asset has its own inspection interval, rather than each feeder.",
        flag=Flag("per-component/--per-feeder"),
    )
    max_interval_days: Count | None = option(
        None,
        "The longest inspection interval that the law or your own rules allow, in days.",
        unit="days",
        flag=COMMON,
    )
    present_interval_days: Count | None = option(
        None,
        "The inspection interval that you keep now, in days. Savings are measured against it.",
        unit="days",
        flag=COMMON,
    )
    start_date: Day | None = option(
        None,
        "The plan's first day, on which the assets have their stated conditions. Unset: today.",
        flag=FLAG,
    )
    calendar_years: Annotated[float, Limits(gt=0, le=100)] = option(
        10.0,
        "The years that the calendar of inspections covers. Each first inspection is listed even "
        "if it comes later.",
        unit="years",
    )
    conditions: dict[str, str] = option(
        {}, 'The state that each of your own condition grades stands for, such as Poor = "D2".'
    )
    models: Annotated[dict[str, Model], Parse(_over_the_built_in, _built_in_need_no_keys)] = option(
        BUILT_IN,
        "The deterioration models, by name. Keys that you leave out of line, cable and breaker "
        "are those of Park et al. (2011), whose costs are placeholders.",
        is_placeholder=True,
    )

    @property
    def horizon_days(self) -> int:
        return round(self.horizon_years * DAYS_A_YEAR)

    @property
    def first_day(self) -> date:
        return self.start_date or date.today()

    @property
    def discount(self) -> float:
        usual = USUAL_DISCOUNT_RATE if self.criterion == "long-run" else 0.0
        return usual if self.discount_rate is None else self.discount_rate

    def __post_init__(self) -> None:
        if self.criterion == "long-run" and self.discount < LEAST_LONG_RUN_RATE:
            raise conflict(
                "The long run needs a {discount_rate} of 0.0001 or more. Or give "
                "{criterion:horizon}."
            )
        if (self.present_interval_days or 0) > self.horizon_days:
            raise conflict("{present_interval_days} is past the horizon. Raise {horizon_years}.")
        if self.start_date and not 1950 <= self.start_date.year <= 2200:
            raise conflict("{start_date} must lie between 1950 and 2200.")


SETTINGS = InspectionSettings
