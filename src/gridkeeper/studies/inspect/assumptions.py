"""What an inspection plan's money rests on, and whether it agrees with its own network."""

from collections.abc import Collection, Iterator
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import SHARE, STAND_IN, YOURS, Assumption
from gridkeeper.model.currency import per_dollar
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.inspect.deterioration import BUILT_IN
from gridkeeper.studies.inspect.settings import InspectionSettings
from gridkeeper.wording import quote, rounded

_PARK = "Park et al. (2011)"
_COSTS = {
    "inspection_cost": "cost of an inspection",
    "maintenance_costs": "cost of maintenance",
    "repair_cost": "cost of a repair",
}
_AGREE_WITHIN = 1.25


def in_own_money(
    settings: InspectionSettings, stated: Collection[str], has_price_table: bool
) -> InspectionSettings:
    """The settings, with the built-in costs brought from dollars to the study's currency."""
    rate = per_dollar(settings.currency, has_price_table) or 1.0
    models = dict(settings.models)
    for name in BUILT_IN:
        borrowed: dict[str, Any] = {
            key: tuple(rate * one for one in cost) if isinstance(cost, tuple) else rate * cost
            for key in _COSTS
            if (cost := getattr(models[name], key)) == getattr(BUILT_IN[name], key)
            and f"models.{name}.{key}" not in stated
        }
        models[name] = models[name].updated(borrowed)
    return settings.updated({"models": models})


def of_models(
    assets: pl.DataFrame, settings: InspectionSettings, assumed: Assumed
) -> Iterator[Assumption]:
    """`settings` has the costs in the study's own money."""
    currency = settings.currency
    for (name,), these in assets.group_by("model", maintain_order=True):
        model, key, title = settings.models[name], f"models.{name}", f"Model {name}"
        each = f"{currency} a km" if model.per_km else currency
        for cost, noun in _COSTS.items():
            if value := getattr(model, cost):
                is_repair = cost == "repair_cost"
                yield assumed.setting(
                    f"{key}.{cost}",
                    f"{title}: {noun}",
                    each if cost == "inspection_cost" else currency,
                    "benefit" if is_repair else "cost",
                    value=value[0] if isinstance(value, tuple) else value,
                    source=_PARK,
                )
        if these["rate_factor"].count():
            is_yours = assumed.is_yours(f"{key}.preventable_share") and (
                name in BUILT_IN or model.preventable_share != BUILT_IN["line"].preventable_share
            )
            is_yours |= f"{key}.preventable_share" in assumed.economics.stated
            yield Assumption(
                f"{title}: share of failures that inspection can foresee",
                model.preventable_share,
                SHARE,
                YOURS if is_yours else STAND_IN,
                None if is_yours else "built in",
                f"{key}.preventable_share",
                "benefit",
            )
        what = (
            "rates of deterioration"
            if these["rate_factor"].has_nulls()
            else "proportions of its states"
        )
        yield assumed.setting(
            f"{key}.rates_per_year", f"{title}: {what}", None, "benefit", source=_PARK
        )


def warn_of_placeholders(rests_on: list[Assumption], assumed: Assumed) -> Iterator[Problem]:
    borrowed = [one.setting or "" for one in rests_on if one.basis == STAND_IN]

    def models_with(*keys: str) -> str:
        found = dict[str, list[str]]()
        for model, _, key in (one.rpartition(".") for one in borrowed):
            if key in keys:
                found.setdefault(model, []).append(key)
        return "; ".join(f"{', '.join(these)} of [{model}]" for model, these in found.items())

    if (costs := models_with(*_COSTS)) and assumed.per_dollar is None:
        currency = assumed.settings.currency
        text = (
            f"The currency is {quote(currency)}, but these costs are from {_PARK}, in USD: {costs}."
        )
        remedy = "Give your own under {models}, or leave a model out with planned = false."
        raise InputError(Problem("price_in_other_currency", text, remedy, value=currency))
    if costs:
        text = f"These costs are placeholders from {_PARK}: {costs}."
        yield Problem(PLACEHOLDER, text, "Give your own under {models}.")
    if shares := models_with("preventable_share"):
        text = (
            f"Inspection is taken to foresee {BUILT_IN['line'].preventable_share:.0%} of the "
            f"failures, which is a placeholder: {shares}."
        )
        yield Problem(PLACEHOLDER, text, "Give your own under {models}.")
    shaped = [one for one in rests_on if one.basis == YOURS and "proportions" in one.name]
    stated = [one.setting for one in shaped if str(one.setting).split(".")[1] in BUILT_IN]
    if stated and not assumed.is_yours("failure_rates"):
        text = (
            f"Only the proportions of {', '.join(map(str, stated))} are used, since those assets "
            "fail at the network's rates."
        )
        yield Problem(
            "rates_from_network", text, "To use the rates too, give {failure_rates:model}."
        )
    at_parks = [one.setting for one in rests_on if one.basis == STAND_IN and "rates of" in one.name]
    if at_parks:
        names = ", ".join(str(one).split(".")[1] for one in at_parks)
        text = (
            f"The deterioration rates of {_PARK} are used for {names}. They are assumptions, with "
            "mean lives of 150 years or more. gridkeeper lifetimes finds your own."
        )
        yield Problem("assumed_deterioration", text, setting="models")


def against_the_network(
    modelled: float, of_network: float | None, assets: pl.DataFrame, currency: str
) -> list[Problem]:
    """Both are yearly costs of interruptions, the first with no inspection at all."""
    if not of_network or 1 / _AGREE_WITHIN <= modelled / of_network <= _AGREE_WITHIN:
        return []
    at_own_rates = assets.filter(pl.col("rate_factor").is_null(), pl.col("failures_per_year") > 0)
    reasons = {
        "some assets fail at their model's rates, and not at the network's": at_own_rates.height,
        "devices that the network gives no rate fail at their model's": modelled > of_network
        and assets["failures_per_year"].has_nulls(),
        "the conditions and ages given are not those of an average year": assets.select(
            pl.any_horizontal(pl.col("state", "age_years").is_not_null()).any()
        ).item(),
        "parts with no model, and temporary faults, are left out": modelled < of_network,
    }
    why = "; ".join(reason for reason, holds in reasons.items() if holds)
    text = (
        f"With no inspection, interruptions cost {rounded(modelled)} {currency} a year here, but "
        f"{rounded(of_network)} at the network's own failure rates, as gridkeeper feeder finds. "
        f"That is because {why or 'some assets have their own costs or repair times'}."
    )
    remedy = "To use the network's rates, give {failure_rates:network}." * bool(at_own_rates.height)
    return [Problem("disagrees_with_network", text, remedy)]
