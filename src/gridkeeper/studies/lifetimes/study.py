"""From a register to its fits: each class by itself, and all of them together."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import YOURS, Assumption, Scales, exactly, table_of
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage, tracked
from gridkeeper.settings.options import conflict
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.lifetimes import actions
from gridkeeper.studies.lifetimes.asset_class import (
    SUMMARY_SCHEMA,
    WHOLE_FLEET,
    AssetClass,
)
from gridkeeper.studies.lifetimes.consequences import ranking_measure, with_consequences
from gridkeeper.studies.lifetimes.grades import graded
from gridkeeper.studies.lifetimes.inputs import LifetimeInputs
from gridkeeper.studies.lifetimes.maps import fleet_map
from gridkeeper.studies.lifetimes.outlook import OUTLOOK, outlook_of, risk_matrix
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.lifetimes.terms import terms_of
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
        assumed_share: How much of the answer is the expected life, and not recorded failures.
        assets: Each asset in service, with its chance of failing, its risk and when it falls due.
        conditions: The factor on the failure rate for each condition grade.
        risk_matrix: The assets by their chance of failing and its consequence.
        outlook: Failures and spending in each year ahead, with and without planned replacement.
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
    assumed_share: float | None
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
    conditions: pl.DataFrame
    risk_matrix: pl.DataFrame
    outlook: pl.DataFrame
    survival: pl.DataFrame
    deterioration: pl.DataFrame
    set_aside: pl.DataFrame
    actions: pl.DataFrame
    _asset_classes: tuple[AssetClass, ...]
    """Each class, or the whole fleet if it has no classes."""
    _measure: str | None
    """The column of `assets` that holds their consequence."""


def run(inputs: LifetimeInputs, economics: Economics) -> LifetimesResult:
    lives, settings = inputs.lives, inputs.settings
    assumed = Assumed(settings, economics)
    register, unranked = graded(lives.rows, settings)
    consequences = with_consequences(register, inputs.feeder_study, assumed, settings)
    by_class = sorted(
        consequences.rows.partition_by("asset_class", as_dict=True).items(),
        key=lambda one: -one[1].height,
    )
    asset_classes = [
        AssetClass(name, rows, settings, terms_of(name, settings, inputs.listed))
        for (stated,), rows in tracked(by_class, "Fitting each class")
        for name in [stated or WHOLE_FLEET]
    ]
    _check_classes(settings, [asset_class.name for asset_class in asset_classes])
    _check_costs(consequences.rows, inputs)
    whole = (
        [AssetClass(WHOLE_FLEET, consequences.rows, settings, None)] if asset_classes[1:] else []
    )

    classes = pl.DataFrame(
        [asset_class.summary() for asset_class in [*whole, *asset_classes]], SUMMARY_SCHEMA
    )
    begin_stage("Forecasting failures")
    coming = pl.concat(asset_class.coming_failures() for asset_class in asset_classes)
    next_year = coming.filter(years_ahead=1)["expected_failures"].drop_nulls().to_list()
    assets = pl.concat(asset_class.assets() for asset_class in asset_classes)
    measure = ranking_measure(assets)
    chance = pl.col("probability_next_year")
    assets = assets.with_columns(risk=chance * pl.col(measure or "consequence")).sort(
        "risk", chance, descending=True, nulls_last=True, maintain_order=True
    )
    overall = classes.row(0, named=True)
    if whole and any(one.prior for one in asset_classes):
        fitted = [one for one in asset_classes if one.fit]
        shares, sizes = zip(
            *((one.assumed_share or 0, one.rows.height) for one in fitted), strict=True
        )
        overall |= {
            "assumed_share": float(np.average(shares, weights=sizes)),
            "status": "expected lives",
        }
    conditions = pl.concat(asset_class.conditions() for asset_class in asset_classes)
    is_fitted = (conditions["basis"] == "fitted").any()
    ahead = (table for asset_class in asset_classes for table in outlook_of(asset_class))
    return LifetimesResult(
        price_year=assumed.price_year,
        assumptions=table_of([*_assumptions(asset_classes, assumed), *consequences.assumptions]),
        warnings=(
            *_cautions(asset_classes),
            *_unlisted(inputs.listed, asset_classes),
            *unranked * (not is_fitted),
            *consequences.warnings,
            *lives.warnings,
        ),
        _prices=assumed.shown_prices() if consequences.assumptions else None,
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
        assets=assets,
        conditions=conditions,
        risk_matrix=risk_matrix(assets, measure),
        outlook=pl.concat([OUTLOOK.to_frame(), *ahead]),
        _measure=measure,
        _map=partial(fleet_map, assets) if assets["longitude"].count() else None,
        survival=pl.concat(asset_class.survival() for asset_class in asset_classes),
        deterioration=pl.concat(asset_class.deterioration() for asset_class in asset_classes),
        set_aside=lives.set_aside,
        actions=pl.concat(map(actions.proposed, asset_classes)),
        _asset_classes=tuple(asset_classes),
    )


def _assumptions(asset_classes: list[AssetClass], assumed: Assumed) -> Iterator[Assumption]:
    currency = assumed.settings.currency
    for one in asset_classes:
        if (policy := one.policy) and one.terms:
            is_whole = one.name == WHOLE_FLEET
            title, pattern = (
                ("Asset", None) if is_whole else (one.name, exactly(f"Replace {one.name}"))
            )
            costs: list[tuple[str, float, Scales]] = [
                ("replacement_cost", policy.planned_cost, "cost"),
                ("failure_cost", policy.failure_cost, "benefit"),
            ]
            for key, cost, scales in costs:
                name, setting = f"{title}: {key.replace('_', ' ')}", one.terms.cost_setting or key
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


def _check_costs(rows: pl.DataFrame, inputs: LifetimeInputs) -> None:
    """One cost without the other can only be an oversight, unless the register has that."""
    has_planned = rows["replacement_cost"].count()
    has_failure = rows["failure_cost"].count() or rows["consequence"].count()
    for name, stated in {"": vars(inputs.settings), **inputs.listed}.items():
        planned, failure = stated["replacement_cost"], stated["failure_cost"]
        if (planned or failure) and not ((planned or has_planned) and (failure or has_failure)):
            if name:
                text = f"The expected lives give {quote(name)} one cost. Add the other."
                raise InputError(Problem("missing_value", text, setting="expected_lives"))
            raise conflict("Give both {replacement_cost} and {failure_cost}, or neither.")


def _unlisted(listed: Collection[str], asset_classes: list[AssetClass]) -> list[Problem]:
    names = [one.name for one in asset_classes]
    strays = [name for name in listed if id_key(name) not in map(id_key, names)]
    text = f"The register has no class {listing(strays)}. Its own are {listing(names, 20)}."
    return [Problem("unknown_name", text, setting="expected_lives")] * bool(strays)


def _cautions(asset_classes: list[AssetClass]) -> list[Problem]:
    names: dict[tuple[str, str], list[str]] = {}
    for asset_class in asset_classes:
        for caution in asset_class.cautions():
            names.setdefault(caution, []).append(asset_class.name)
    return [
        Problem(code, f"{text}: {listing(these)}." if len(asset_classes) > 1 else f"{text}.")
        for (code, text), these in names.items()
    ]
