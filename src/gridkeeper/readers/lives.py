"""An asset register: ages with an event, or dates of installation and failure."""

from datetime import date, datetime, time

import polars as pl

from gridkeeper.errors import InputError, count
from gridkeeper.model.labels import id_keys
from gridkeeper.model.lives import Lives
from gridkeeper.readers.strict_table import StrictTable, strict_table
from gridkeeper.readers.table.layout import Column, Layout, Unit, names, yes_or_no
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.readers.table.reader import describe_faults, read_table
from gridkeeper.readers.table.request import Request
from gridkeeper.settings.lifetimes import LifetimeSettings

MAX_CLASSES = 500
NO_CLASS = "(no class)"
_DAYS_A_YEAR = 365.25
_OLDEST_YEARS = 200
_FEW_ROWS = 10
_LATE_FIRST_FAILURE_YEARS = 10


def _age(role: str, meaning: str, synonyms: str) -> Column:
    units = (
        Unit("years", 1, names("y, yr, year"), role),
        Unit("months", 1 / 12, ("month",), f"{role}_months"),
        Unit("days", 1 / _DAYS_A_YEAR, names("d, day"), f"{role}_days"),
        Unit("hours", 1 / _DAYS_A_YEAR / 24, names("h, hr, hour"), f"{role}_h"),
    )
    return Column(role, "number", meaning, names(synonyms), units=units, signed=True)


def _day(role: str, meaning: str, synonyms: str) -> Column:
    return Column(role, "timestamp", meaning, names(synonyms), coarse=True)


ASSET_REGISTER = Layout(
    "asset register",
    (
        _day(
            "installed",
            "When it entered service: a date, a month or a year.",
            "install, installation, commissioned, commissioning, in service date, energised, "
            "energized, install year, installation year, year installed, commissioning year",
        ),
        _day(
            "failed_on",
            "When it failed. Empty if it has not.",
            "failed, failure, fail date, failure year, year failed",
        ),
        _day(
            "removed_on",
            "When it left service, which is no failure unless event says so.",
            "removed, removal, retired, retirement, decommissioned, end date, removal year, "
            "retirement year",
        ),
        _age(
            "time",
            "Or its age when it failed, or was last seen working.",
            "age, lifetime, life, duration",
        ),
        _age("entry", "Its age when watching began. Empty: 0.", "entry age, age at entry"),
        Column(
            "event",
            "flag",
            "Whether it failed: 1 or 0, yes or no, failed or in service.",
            names("failed, failure, has failed"),
            names("status"),
            flags=yes_or_no(
                "f, failed, failure",
                "s, censored, suspended, in service, active, working, ok, operating, survived, "
                "removed, retired",
            ),
        ),
        Column("censored", "flag", "Or whether it did not.", names("suspended"), flags=yes_or_no()),
        Column(
            "asset_class",
            "label",
            "The group that gets a fit of its own.",
            names("class, asset type, equipment, equipment type"),
            names("type, group, category"),
        ),
        Column(
            "asset",
            "reference",
            "Its name or number.",
            names("asset id, asset number, asset name"),
            names("id, name, serial, serial number"),
        ),
    ),
    needs=(("time", "installed"), ("event", "censored", "failed_on")),
    sheet_words=names("register, assets, lifetimes"),
)


def read_lives(given: TableInput, request: Request, settings: LifetimeSettings) -> Lives:
    table = read_table(given, ASSET_REGISTER, request)
    reading = strict_table(ASSET_REGISTER, table)
    reading.rows = reading.rows.with_columns(event=pl.coalesce("event", ~pl.col("censored")))
    dated = reading.header("installed") and any(map(reading.header, ("failed_on", "removed_on")))
    if dated:
        until, role = _from_dates(reading, settings), "installed"
    elif reading.header("time") and any(map(reading.header, ("event", "censored"))):
        until, role = None, "time"
        _from_ages(reading, settings)
    else:
        raise InputError(
            f"{table.source.place}: an asset register needs time and event, or else installed and "
            f"failed_on. Name what is missing:{request.column_setting('time', 'HEADER')}"
            f"{request.column_setting('failed_on', 'HEADER')}"
        )
    age, entry = pl.col("age"), pl.col("entry")
    reading.rows = reading.rows.with_columns(entry.fill_null(0))
    reading.refuse(age < 0, role, "its age is below zero")
    reading.refuse(entry < 0, "entry", "its age at entry is below zero")
    reading.refuse((age >= 0) & (entry > age), "entry", "its age at entry is above its last age")
    reason = "it failed at the age of zero, where a Weibull life has no chance of it"
    reading.refuse((age == 0) & pl.col("failed"), role, reason)

    faults = reading.all_faults().unique("row", keep="first", maintain_order=True)
    rows = reading.rows.join(faults, on="row", how="anti", maintain_order="left")
    many = faults.height > max(settings.max_unusable_share * reading.rows.height, _FEW_ROWS)
    if many or rows.is_empty():
        raise InputError(
            *describe_faults(faults, table.source),
            f"{faults.height:,} of {count(reading.rows.height, 'row')} cannot be used. Correct "
            "them, or raise max_unusable_share in the study file.",
        )
    if faults.height:
        reading.warnings.append(
            f"Set aside: {count(faults.height, 'row')}, all in tables/set_aside.csv. The first is "
            f"{describe_faults(faults, table.source, 1)[0]}"
        )
    old = rows.filter(age > _OLDEST_YEARS)["row"].to_list()
    reading.warn(
        old, f"over {_OLDEST_YEARS} years old, so put the unit in the header if it is another"
    )
    twice = rows.filter("in_service", pl.col("asset").is_not_null())
    reading.warn(
        twice.filter(~pl.col("asset").is_first_distinct())["row"].to_list(),
        "in service on an earlier row too, and counted again",
    )
    return Lives(
        _classed(rows, reading), faults, until, table.source_with_unused, tuple(reading.warnings)
    )


def _from_ages(reading: StrictTable, settings: LifetimeSettings) -> None:
    if settings.observed_from or settings.observed_until:
        reading.warnings.append("observed_from and observed_until are not used, since it has ages.")
    reading.refuse(pl.col("time").is_null(), "time", "no age")
    reading.refuse(pl.col("event").is_null(), "event", "it does not say whether it failed")
    reading.rows = reading.rows.with_columns(
        age="time", failed="event", in_service=~pl.col("event")
    )


def _from_dates(reading: StrictTable, settings: LifetimeSettings) -> date:
    roles = ("installed", "failed_on", "removed_on")
    installed, failed_on, removed_on = map(pl.col, roles)
    # A bare year stands at its middle, which may not have come yet.
    this_year = datetime(date.today().year, 12, 31)
    for role in roles:
        reason = "it is in the future; write the year with four digits"
        reading.refuse(pl.col(role) > this_year, role, reason)
        reading.refuse(pl.col(role).dt.year() < 1901, role, "it stands for an unknown date")
    latest = reading.rows.select(
        pl.max_horizontal(pl.when(pl.col(*roles) <= this_year).then(pl.col(*roles)).max())
    ).item()
    until = settings.observed_until or (latest or this_year).date()
    last, first = (
        datetime.combine(day, time()) for day in (until, settings.observed_from or date.min)
    )
    left = pl.coalesce(failed_on, removed_on).dt.truncate("1d")
    reading.refuse(installed.is_null(), "installed", "no date of installation")
    reading.refuse(
        installed.dt.truncate("1d") > last, "installed", "installed after observed_until"
    )
    reading.refuse(left < first, "failed_on", "it left service before observed_from")
    reading.refuse(
        pl.col("event") & left.is_null(), "event", "it failed, but has no date of failure"
    )
    reading.refuse(
        ~pl.col("event") & failed_on.is_not_null(),
        "failed_on",
        "it has a date of failure, but is said not to have failed",
    )

    def age_on(day: pl.Expr) -> pl.Expr:
        return (day - installed.dt.truncate("1d")).dt.total_days() / _DAYS_A_YEAR

    gone = (left <= last).fill_null(False)
    watched_from = age_on(pl.lit(first)).clip(0) if settings.observed_from else 0.0
    reading.rows = reading.rows.with_columns(
        age=age_on(pl.min_horizontal(left, pl.lit(last))),
        entry=pl.coalesce("entry", watched_from),
        failed=gone & (failed_on.is_not_null() | pl.col("event").fill_null(False)),
        in_service=~gone,
    )
    if not settings.observed_until:
        reading.warnings.append(
            f"The register is taken to be up to date to {until}, its latest date. If it runs "
            "longer, lives are understated: give --observed-until DATE."
        )
    oldest, earliest = reading.rows.select(installed.min(), left=left.filter("failed").min()).row(0)
    unstated = not (settings.observed_from or reading.header("entry"))
    if unstated and oldest and earliest and earliest.year - oldest.year > _LATE_FIRST_FAILURE_YEARS:
        reading.warnings.append(
            f"The first asset is of {oldest.year} and the first failure of {earliest.year}. If "
            "earlier failures were not kept, the fit is wrong: give --observed-from DATE."
        )
    return until


def _classed(rows: pl.DataFrame, reading: StrictTable) -> pl.DataFrame:
    name = pl.col("asset_class")
    spelled = name.first().over(id_keys(name))
    rows = rows.select(
        pl.col("asset").fill_null(pl.format("row {}", "row")),
        spelled.fill_null(NO_CLASS) if rows["asset_class"].count() else name,
        *("age", "entry", "failed", "in_service"),
    )
    if (classes := rows["asset_class"].n_unique()) > MAX_CLASSES:
        raise InputError(
            f"The column {reading.header('asset_class')} has {classes:,} classes, over the limit "
            "of "
            f'{MAX_CLASSES}. Group them, or leave it out with --column "asset_class=".'
        )
    return rows
