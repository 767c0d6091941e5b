"""Deterioration models. The built-in ones are Tables 6 and 7 of Park, Heo, Lee and Yoon (2011)."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from gridkeeper.settings.base import Amount, Number, Positive, Settings, Share, Texts, as_list

MAX_CONDITIONS = 40
USD_PER_THOUSAND_WON = 0.865
"""The average of 2010, when the paper was written."""


Rate = Annotated[Number, Field(ge=0, le=365)]
Rates = Annotated[tuple[Rate, ...], BeforeValidator(as_list)]


class Model(Settings):
    rates_per_year: Rates = Field(
        min_length=1,
        max_length=MAX_CONDITIONS,
        description="The rate of leaving each of N, D1, D2, … for the next, or at last failing.",
    )
    sudden_per_year: Rates = Field(
        default=(0.0,), description="The rate of failing outright, in each state or in all."
    )
    recovery_per_year: Rates = Field(
        default=(0.0,),
        description="The rate of returning to N unaided, from each of D1, D2, … or all.",
    )
    repair_h: Positive | None = Field(
        default=None, description="The time to repair a failure. Unset: its equipment's."
    )
    inspection_cost: Amount = Field(description="Of one inspection.")
    crew_hours: Amount | None = Field(
        default=None, description="Of one inspection, for a programme."
    )
    maintenance_costs: Annotated[tuple[Amount, ...], BeforeValidator(as_list)] = Field(
        default=(), description="Of maintenance in each of D1, D2, …, or one for all."
    )
    repair_cost: Amount = Field(description="Of repairing a failure.")
    per_km: bool = Field(
        default=False, description="Whether a section counts as one asset for each km of it."
    )
    detection: Annotated[tuple[Share, ...], BeforeValidator(as_list)] = Field(
        default=(1.0,), description="The chance that an inspection finds each of D1, D2, …, or all."
    )
    maintenance_success: Share = Field(
        default=1.0,
        description="The chance that maintenance restores N. Otherwise nothing changes.",
    )
    repaired_to: str = Field(default="N", description="The state in which a repair leaves it.")
    applies_to: Texts = Field(
        default=(), description="The equipment or devices that it covers, besides its namesake."
    )
    planned: bool = Field(default=True, description="False leaves its assets out of the plan.")

    @property
    def states(self) -> list[str]:
        """Those in which it works."""
        return ["N", *(f"D{number}" for number in range(1, len(self.rates_per_year)))]

    @model_validator(mode="after")
    def _fits_its_states(self) -> Self:
        deteriorated = self.states[1:]
        for name, states in (
            ("sudden_per_year", self.states),
            ("recovery_per_year", deteriorated),
            ("maintenance_costs", deteriorated),
            ("detection", deteriorated),
        ):
            if states and len(getattr(self, name)) not in (1, len(states)):
                raise ValueError(f"Give {name} one value, or one for each of {', '.join(states)}.")
        if not all(self.rates_per_year):
            raise ValueError("Give rates_per_year that are all above zero.")
        if self.repaired_to not in self.states:
            raise ValueError(f"Give repaired_to one of {', '.join(self.states)}.")
        return self


_TABLES_6_AND_7 = {  # rates, hours, and thousands of won: inspection, repair and maintenance
    "line": ((0.01, 0.02, 0.01), 1, 1000, 6768, (2256, 6768)),
    "cable": ((0.02, 0.02, 0.01), 2, 1000, 28377, (9450, 28377)),
    "breaker": ((0.024, 0.024, 0.024, 0.036), 1, 1000, 1350, (450, 1350, 1350)),
}


def paper_models(per_thousand_won: float) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "rates_per_year": rates,
            "repair_h": hours,
            "inspection_cost": round(inspection * per_thousand_won, 2),
            "repair_cost": round(repair * per_thousand_won, 2),
            "maintenance_costs": tuple(round(one * per_thousand_won, 2) for one in maintenance),
        }
        for name, (rates, hours, inspection, repair, maintenance) in _TABLES_6_AND_7.items()
    }


_OVER_THE_PAPERS: dict[str, dict[str, Any]] = {  # a network knows its own lines' repair times
    "line": {"repair_h": None, "applies_to": ("overhead line", "overhead", "OH", "OHL")},
    "cable": {"repair_h": None, "applies_to": ("underground cable", "underground", "UG")},
    "breaker": {"applies_to": ("recloser",)},
}
BUILT_IN = {
    name: Model(**(values | _OVER_THE_PAPERS[name]))
    for name, values in paper_models(USD_PER_THOUSAND_WON).items()
}
