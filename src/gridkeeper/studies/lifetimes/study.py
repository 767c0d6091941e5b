"""From a register to its fits: each class by itself, and all of them together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import YOURS, Assumption, Scales, exactly, table_of
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage, tracked
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.lifetimes import actions
from gridkeeper.studies.lifetimes.asset_class import (
    SUMMARY_SCHEMA,
    WHOLE_FLEET,
    AssetClass,
    costs_of,
)
from gridkeeper.studies.lifetimes.model import Lives
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.wording import listing, quote, suggestion


@dataclass(frozen=True, repr=False, eq=False)
class LifetimesResult(PricedResult):
    """A fleet's Weibull life, its coming failures, and the best age for replacement.

    The single figures are for all classes together. Names with `low` and `high` are 95% confidence
    limits.

    Attributes:
        status: Whether a Weibull life could be fitted.
        shape, scale: The Weibull parameters. The scale is in years.
        replacement_age_years: The age that costs least, given both costs and a single class.
        expected_failures_next_year: The sum over the classes, each by its own fit.
        classes: Each class's fit and replacement age.
        coming_failures: The failures expected in each year ahead.
        assets: Each asset in service, with its chance of failing.
        survival: The Kaplan–Meier curve beside the fit.
        deterioration: The rates of a Markov chain for the inspect study.
    """

    study: ClassVar[str] = "lifetimes"

    status: str
    shape: float | None
    shape_low: float | None
    shape_high: float | None
    scale: float | None
    scale_low: float | None
    scale_high: float | None
    mean_life_years: float | None
    replacement_age_years: float | None
    failures: int
    in_service: int
    expected_failures_next_year: float | None
    currency: str
    observed_until: date | None
    rows_read: int
    rows_used: int
    rows_set_aside: int
    classes: pl.DataFrame
    coming_failures: pl.DataFrame
    assets: pl.DataFrame
    survival: pl.DataFrame
    deterioration: pl.DataFrame
    set_aside: pl.DataFrame
    actions: pl.DataFrame
    _asset_classes: tuple[AssetClass, ...]
    """Each class, or the whole fleet if it has no classes."""


def run(lives: Lives, settings: LifetimeSettings, economics: Economics) -> LifetimesResult:
    by_class = sorted(
        lives.rows.partition_by("asset_class", as_dict=True).items(), key=lambda one: -one[1].height
    )
    asset_classes = [
        AssetClass(name or WHOLE_FLEET, rows, settings)
        for (name,), rows in tracked(by_class, "Fitting each class")
    ]
    _check_classes(settings, [asset_class.name for asset_class in asset_classes])
    unpriced = replace(settings, replacement_cost=None, failure_cost=None)  # ages are by class
    whole = [AssetClass(WHOLE_FLEET, lives.rows, unpriced)] if asset_classes[1:] else []

    classes = pl.DataFrame(
        [asset_class.summary() for asset_class in [*whole, *asset_classes]], SUMMARY_SCHEMA
    )
    begin_stage("Forecasting failures")
    coming = pl.concat(asset_class.coming_failures() for asset_class in asset_classes)
    next_year = coming.filter(years_ahead=1)["expected_failures"].drop_nulls().to_list()
    assets = pl.concat(asset_class.assets() for asset_class in asset_classes)
    overall = classes.row(0, named=True)
    assumed = Assumed(settings, economics)
    return LifetimesResult(
        price_year=assumed.price_year,
        assumptions=table_of(_assumptions(asset_classes, assumed)),
        warnings=(*_cautions(asset_classes), *lives.warnings),
        _settings=settings,
        _sources=lives.sources,
        **{
            name: overall[name]
            for name in LifetimesResult.__annotations__.keys() & overall.keys() - {"assets"}
        },
        expected_failures_next_year=sum(next_year) if next_year else None,
        currency=settings.currency,
        observed_until=lives.until,
        rows_read=lives.rows_used + lives.set_aside.height,
        rows_used=lives.rows_used,
        rows_set_aside=lives.set_aside.height,
        classes=classes,
        coming_failures=coming,
        assets=assets.sort(
            "probability_next_year", descending=True, nulls_last=True, maintain_order=True
        ),
        survival=pl.concat(asset_class.survival() for asset_class in asset_classes),
        deterioration=pl.concat(asset_class.deterioration() for asset_class in asset_classes),
        set_aside=lives.set_aside,
        actions=pl.concat(map(actions.proposed, asset_classes)),
        _asset_classes=tuple(asset_classes),
    )


def _assumptions(asset_classes: list[AssetClass], assumed: Assumed) -> Iterator[Assumption]:
    currency = assumed.settings.currency
    for one in asset_classes:
        if policy := one.policy:
            is_whole = one.name == WHOLE_FLEET
            title, pattern = (
                ("Asset", None) if is_whole else (one.name, exactly(f"Replace {one.name}"))
            )
            is_own = costs_of(one.name, one.settings) is not one.settings
            costs: list[tuple[str, float, Scales]] = [
                ("replacement_cost", policy.planned_cost, "cost"),
                ("failure_cost", policy.failure_cost, "benefit"),
            ]
            for key, cost, scales in costs:
                name, setting = f"{title}: {key.replace('_', ' ')}", "classes" if is_own else key
                yield Assumption(name, cost, currency, YOURS, None, setting, scales, pattern)
    if priced := [one for one in asset_classes if one.policy]:
        yield assumed.discount_rate(priced[0].settings.discount_rate)


def _check_classes(settings: LifetimeSettings, names: list[str]) -> None:
    problems = [
        Problem(
            "unknown_name",
            f"classes: the register has no class {quote(name)}.{suggestion(name, names)}",
            setting="classes",
            value=name,
        )
        for name in settings.classes
        if id_key(name) not in map(id_key, names)
    ]
    if problems:
        raise InputError(
            *problems, Problem("known_names", f"Its classes are {listing(names, 20)}.")
        )


def _cautions(asset_classes: list[AssetClass]) -> list[Problem]:
    names: dict[tuple[str, str], list[str]] = {}
    for asset_class in asset_classes:
        for caution in asset_class.cautions():
            names.setdefault(caution, []).append(asset_class.name)
    return [
        Problem(code, f"{text}: {listing(these)}." if len(asset_classes) > 1 else f"{text}.")
        for (code, text), these in names.items()
    ]
