"""Deterioration models. The built-in ones are Tables 6 and 7 of Park, Heo, Lee and Yoon (2011)."""

from typing import Annotated, Any, Literal

from gridkeeper.model.limits import MAX_CONDITIONS
from gridkeeper.settings.kinds import ONE_OR_MORE, Amount, Amounts, Positive, Share, Texts
from gridkeeper.settings.options import REQUIRED, Limits, Settings, option

USD_PER_THOUSAND_WON = 0.865
"""The average of 2010, when Park et al. wrote."""


RatesFrom = Literal["network", "model"]
Rate = Annotated[float, Limits(ge=0, le=365)]
Rates = Annotated[tuple[Rate, ...], Limits(min_length=1, max_length=MAX_CONDITIONS), ONE_OR_MORE]


class Model(Settings):
    """A Markov chain from the normal state N, through deteriorated states D1, D2, …, to failure."""

    rates_per_year: Rates = option(
        REQUIRED,
        "The yearly rate at which an asset leaves each of the states N, D1, D2, … for the next. "
        "From the last state, it fails.",
        unit="1/year",
    )
    rates_from: RatesFrom = option(
        "model",
        'Where the failure rate comes from. With "network", each asset fails as often as the '
        "network's own rates say, and rates_per_year give only the proportions between the states.",
    )
    preventable_share: Share = option(
        0.3,
        "Where the rates come from the network: the share of failures that follow deterioration "
        "which an inspection can find. The rest, such as lightning, cannot be foreseen.",
        unit="share",
        is_placeholder=True,
    )
    sudden_per_year: Rates = option(
        (0.0,),
        "The yearly rate at which an asset fails outright: one for each state, or one for all.",
        unit="1/year",
    )
    recovery_per_year: Annotated[tuple[Rate, ...], ONE_OR_MORE] = option(
        (0.0,),
        "The yearly rate at which an asset returns to N unaided: one for each of D1, D2, …, or "
        "one for all.",
        unit="1/year",
    )
    repair_h: Positive | None = option(
        None, "The hours to repair a failure. Unset: those of the asset's equipment.", unit="h"
    )
    inspection_cost: Amount = option(
        REQUIRED, "The cost of inspecting one asset once.", unit="currency", is_placeholder=True
    )
    crew_hours: Amount | None = option(
        None, "The crew hours of inspecting one asset once. Only a programme uses them.", unit="h"
    )
    maintenance_costs: Amounts = option(
        (),
        "The cost of maintaining an asset: one for each of D1, D2, …, or one for all.",
        unit="currency",
        is_placeholder=True,
    )
    repair_cost: Amount = option(
        REQUIRED, "The cost of repairing a failure.", unit="currency", is_placeholder=True
    )
    per_km: bool = option(False, "Whether a section counts as one asset for each km of its length.")
    detection: Annotated[tuple[Share, ...], ONE_OR_MORE] = option(
        (1.0,),
        "The probability that an inspection finds the deterioration: one for each of D1, D2, …, "
        "or one for all.",
        unit="probability",
    )
    maintenance_success: Share = option(
        1.0,
        "The probability that maintenance restores the state N. Otherwise nothing changes.",
        unit="probability",
    )
    repaired_to: str = option("N", "The state in which a repair leaves an asset.")
    applies_to: Texts = option(
        (), "The equipment or devices that the model covers, besides any with its own name."
    )
    planned: bool = option(True, "Whether the model's assets are part of the inspection plan.")

    @property
    def states(self) -> list[str]:
        """The states in which an asset works."""
        return ["N", *(f"D{number}" for number in range(1, len(self.rates_per_year)))]

    def faster(self, factor: float) -> "Model":
        """The same chain, run at this many times the speed."""
        rates: dict[str, Any] = {
            key: tuple(factor * rate for rate in getattr(self, key))
            for key in ("rates_per_year", "sudden_per_year", "recovery_per_year")
        }
        return self.updated(rates)

    def __post_init__(self) -> None:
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


_TABLES_6_AND_7 = {  # rates, hours, and thousands of won: inspection, repair and maintenance
    "line": ((0.01, 0.02, 0.01), 1, 1000, 6768, (2256, 6768)),
    "cable": ((0.02, 0.02, 0.01), 2, 1000, 28377, (9450, 28377)),
    "breaker": ((0.024, 0.024, 0.024, 0.036), 1, 1000, 1350, (450, 1350, 1350)),
}


def park_models(per_thousand_won: float) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "rates_per_year": rates,
            "repair_h": float(hours),
            "inspection_cost": round(inspection * per_thousand_won, 2),
            "repair_cost": round(repair * per_thousand_won, 2),
            "maintenance_costs": tuple(round(cost * per_thousand_won, 2) for cost in maintenance),
        }
        for name, (rates, hours, inspection, repair, maintenance) in _TABLES_6_AND_7.items()
    }


_DEPARTURES: dict[str, dict[str, Any]] = {  # a network knows its own lines' repair times
    "line": {"repair_h": None, "applies_to": ("overhead line", "overhead", "OH", "OHL")},
    "cable": {"repair_h": None, "applies_to": ("underground cable", "underground", "UG")},
    "breaker": {"applies_to": ("recloser",)},
}
BUILT_IN = {
    name: Model(**(values | _DEPARTURES[name]), rates_from="network", per_km=name != "breaker")
    for name, values in park_models(USD_PER_THOUSAND_WON).items()
}
