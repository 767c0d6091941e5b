"""A register's dates of installation, failure and removal, as ages."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from gridkeeper.model.units import MEAN_DAYS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.studies.lifetimes.settings import LifetimeSettings

_ROLES = ("installed", "failed_on", "removed_on")
_INSTALLED, _FAILED_ON, _REMOVED_ON = map(pl.col, _ROLES)
_LEFT, _STATUS = pl.coalesce(_FAILED_ON, _REMOVED_ON), pl.col("status")
_REAL_YEARS = (1901, 2899)
"""Databases write 1900-01-01 or 9999-12-31 for no date."""
_LATE_FIRST_FAILURE_YEARS = 10
_MANY_DATES, _HEAPED_SHARE, _MIDDLE_OF_A_YEAR = 20, 0.2, ((7, 1), (7, 2))


def to_ages(sheets: Sequence[StrictTable], settings: LifetimeSettings, has_prior: bool) -> date:
    """Adds `age`, `failed` and `in_service`, fills `entry`, and returns the last day watched."""
    latest_real = date(date.today().year, 12, 31)  # a bare year stands at its middle
    for sheet in sheets:
        _tidy(sheet, latest_real)
    every = pl.concat(sheet.rows.select(*_ROLES, "status") for sheet in sheets)
    days = pl.concat(every[role] for role in _ROLES)
    until = settings.observed_until or max(days.filter(days <= latest_real), default=latest_real)
    failure = pl.coalesce(_FAILED_ON, pl.when(_STATUS == "failed").then(_REMOVED_ON))
    oldest, earliest, failures = every.select(
        _INSTALLED.min(), failure.min(), failure.count().alias("failures")
    ).row(0)
    is_inventory = has_prior and not every.select(_LEFT.count()).item()
    if is_inventory and not settings.observed_until:
        until = max(until, date.today())
    since, warnings = settings.observed_from, sheets[0].warnings
    unstated = not (since or sheets[0].header("entry"))
    if has_prior and unstated and earliest and earliest <= until:
        usual_gap = max((until - earliest) / failures, timedelta(365))
        since, unstated = min(earliest - usual_gap, every.select(_LEFT.min()).item()), False
        text = f"The register is taken to keep failures since {since}, by its earliest ones."
        warnings.append(Problem("inferred_period", text, "Or give {observed_from:DATE}."))
    for sheet in sheets:
        _add_ages(sheet, since, until)

    if not (settings.observed_until or is_inventory):
        warnings.append(
            Problem(
                "inferred_period",
                f"The register is taken to be up to date to {until}, its latest date. If it runs "
                "longer, lives are understated.",
                "If so, give {observed_until:DATE}.",
            )
        )
    warnings += _warn_of_one_date(every["installed"].drop_nulls())
    if unstated and oldest and earliest and earliest.year - oldest.year > _LATE_FIRST_FAILURE_YEARS:
        warnings.append(
            Problem(
                "late_first_failure",
                f"The first asset is of {oldest.year} and the first failure of {earliest.year}. If "
                "earlier failures were not kept, the fit is wrong.",
                "If so, give {observed_from:DATE}.",
            )
        )
    return until


def _warn_of_one_date(installed: pl.Series) -> list[Problem]:
    """A database often gives its own first day to every asset whose date was lost."""
    if installed.n_unique() < _MANY_DATES:
        return []
    day, assets = installed.value_counts().sort("count", "installed").row(-1)
    if assets < _HEAPED_SHARE * len(installed) or (day.month, day.day) in _MIDDLE_OF_A_YEAR:
        return []
    text = (
        f"{assets:,} assets were installed on {day}. If that is only when they were first "
        "recorded, they are older than they seem."
    )
    return [Problem("heaped_dates", text)]


def _tidy(sheet: StrictTable, latest_real: date) -> None:
    """A removal that is only planned, or of an asset said to be working, has not happened."""
    day = pl.col(*_ROLES)
    rows = sheet.rows.with_columns(
        pl.when(day.dt.year().is_between(*_REAL_YEARS)).then(day.dt.date())
    )
    happened = (latest_real >= _REMOVED_ON) & _STATUS.ne_missing("working")
    sheet.rows = rows.with_columns(pl.when(happened).then(_REMOVED_ON))
    for role in ("installed", "failed_on"):
        sheet.refuse(
            pl.col(role) > latest_real, role, "it is in the future; write the year in full"
        )
    sheet.refuse(_INSTALLED.is_null(), "installed", "no date of installation", "missing_value")
    gone = _STATUS.is_in(["failed", "removed"])
    sheet.require(
        gone & _LEFT.is_null(),
        "removed_on" if sheet.header("removed_on") else "failed_on",
        "it failed or was removed, but has no date for that",
    )
    denied = _STATUS.is_in(["not failed", "working"]) & _FAILED_ON.is_not_null()
    sheet.refuse(denied, "failed_on", "it has a date of failure, but is said not to have failed")


def _add_ages(sheet: StrictTable, first: date | None, last: date) -> None:
    def age_on(day: pl.Expr) -> pl.Expr:
        return (day - _INSTALLED).dt.total_days() / MEAN_DAYS_A_YEAR

    sheet.refuse(_INSTALLED.gt(last), "installed", "installed after observed_until")
    sheet.refuse(_LEFT.lt(first or date.min), "failed_on", "it left service before observed_from")
    gone = _LEFT.le(last).fill_null(False)
    sheet.rows = sheet.rows.with_columns(
        age=age_on(pl.min_horizontal(_LEFT, pl.lit(last))),
        entry=pl.coalesce("entry", age_on(pl.lit(first)).clip(0) if first else 0.0),
        failed=gone & (_FAILED_ON.is_not_null() | _STATUS.eq_missing("failed")),
        in_service=~gone,
    )
