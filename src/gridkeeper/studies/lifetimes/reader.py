"""An asset register: ages with an event, or dates of installation and failure."""

from collections.abc import Iterator, Sequence

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys
from gridkeeper.model.text import words
from gridkeeper.problems import Blank, Problem
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.readers.table.parts import read_parts
from gridkeeper.readers.table.places import places_of
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.readers.table.text import plain_answer
from gridkeeper.studies.lifetimes import dates as register_dates
from gridkeeper.studies.lifetimes.layouts import ASSET_REGISTER, STATUSES
from gridkeeper.studies.lifetimes.model import Lives
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.lifetimes.sheet_classes import with_class_names
from gridkeeper.wording import count, listing, quote

MAX_ASSETS = 20_000_000
MAX_CLASSES = 500
NO_CLASS = "(no class)"
_OLDEST_YEARS = 200
_FEW_ROWS = 10
_ENDINGS = ("event", "censored", "failed_on", "reason")
_EXTRAS = (
    *("condition", "replacement_cost", "failure_cost", "consequence", "customers", "load_mw"),
    *("longitude", "latitude"),
)
_STATUS = pl.col("status")


def read_lives(
    inputs: Sequence[tuple[TableInput, Request]],
    settings: LifetimeSettings,
    has_prior: bool = False,
) -> Lives:
    """A workbook may keep failed assets and those in service on separate sheets."""
    tables = with_class_names(read_parts(inputs, ASSET_REGISTER).checked())
    sheets = [strict_table(ASSET_REGISTER, table) for table in tables]
    has_endings = any(sheet.header(role) for sheet in sheets for role in _ENDINGS)
    if not (has_endings or has_prior):
        remedy = (
            "If it keeps no failures, give {expected_life_years:YEARS}. Otherwise name the column"
        )
        _ask(
            sheets[0],
            "nothing says which assets failed",
            "failed_on",
            "event",
            "censored",
            remedy=remedy,
        )
    for sheet in sheets:
        sheet.warn_of_unused_columns(ASSET_REGISTER)
        _read_status(sheet, has_endings)
        _read_extras(sheet)
    dated = [sheet for sheet in sheets if _has_dates(sheet)]
    until = register_dates.to_ages(dated, settings, has_prior) if dated else None
    for sheet in sheets:
        if all(sheet is not other for other in dated):
            _from_ages(sheet, settings)

    usable, faults = zip(*(_usable_and_faulty(sheet, settings) for sheet in sheets), strict=True)
    rows = _one_for_each_asset(pl.concat(usable))
    is_watched = has_endings and any(
        sheet.header("entry") or (settings.observed_from and dated) for sheet in sheets
    )
    doubts: list[Problem] = []
    if has_prior and not is_watched:
        rows, doubts = _without_unseen_years(rows, has_endings, bool(dated))
    sources = tuple(sheet.parsed.source for sheet in sheets if sheet.parsed)
    warnings = (
        *_warn_of_no_survivors(rows),
        *doubts,
        *(warning for sheet in sheets for warning in sheet.warnings),
    )
    return Lives(rows, sum(map(len, usable)), pl.concat(faults), until, sources, warnings)


def _without_unseen_years(
    rows: pl.DataFrame, has_endings: bool, is_dated: bool
) -> tuple[pl.DataFrame, list[Problem]]:
    """A list of survivors does not show that nothing failed, so it must not lengthen a life."""
    has_failed = pl.col("failed").any().over("asset_class")
    remedy = "give {observed_from:DATE}." if is_dated else "add the column entry."
    doubts = []
    if has_endings and not rows.select(has_failed.all()).item():
        text = "A class with no failed asset is taken to list only those in service."
        doubts.append(
            Problem("no_failures", text, f"If its failures would have been kept, {remedy}")
        )
    if rows["failed"].any() and not is_dated:
        text = (
            "The register is taken to keep every asset that ever failed, or lives are overstated."
        )
        doubts.append(Problem("late_first_failure", text, f"If it does not, {remedy}"))
    return rows.with_columns(entry=pl.when(has_failed).then("entry").otherwise("age")), doubts


def _ask(sheet: StrictTable, trouble: str, *roles: str, remedy: str = "Name the column") -> None:
    assert sheet.parsed is not None
    unused = sheet.parsed.unused_headers
    others = f" Its other headers are {listing(unused, 30)}." if unused else ""
    raise InputError(
        Problem(
            "missing_column",
            f"{trouble}.{others}",
            remedy + ":{choices}",
            at=sheet.parsed.source.place,
            setting="columns",
            choices=[{role: Blank("HEADER")} for role in roles],
        )
    )


def _read_extras(sheet: StrictTable) -> None:
    """A figure that only refines an asset's risk is taken as empty if it cannot be read."""
    assert sheet.parsed is not None
    sheet.ignored |= {*filter(None, map(sheet.header, _EXTRAS))}
    unread = sheet.parsed.faults.filter(pl.col("column").is_in([*sheet.ignored]))
    text = f"taken as empty, since {listing(unread['column'].unique().sort())} cannot be read"
    sheet.warn("unreadable_value", unread["row"].unique().sort().to_list(), text)
    rows = sheet.rows.with_columns(
        pl.col("replacement_cost", "failure_cost").replace(0, None),
        longitude=pl.lit(None, pl.Float64),
        latitude=pl.lit(None, pl.Float64),
    )
    places = places_of(sheet.parsed)
    sheet.rows = rows if places is None else rows.update(places, on="row")


def _read_status(sheet: StrictTable, others_have_endings: bool) -> None:
    """Adds `status`, a key of STATUSES or null."""
    assert sheet.parsed is not None
    meanings = {word: status for status, known in STATUSES.items() for word in known}
    said = {text: plain_answer(text) for text in sheet.rows["event"].drop_nulls().unique()}
    header, chosen = sheet.header("event") or "", sheet.parsed.source.options.columns
    if (
        "status" in words(header)
        and "event" not in chosen
        and any(one[:1].isdigit() for one in said.values())
    ):
        raise InputError(
            Problem(
                "ambiguous_status",
                f"{quote(header)} holds numbers.",
                "If 1 is failed give the first, and if 1 is in service the second:{choices}",
                at=sheet.parsed.source.place,
                column=header,
                setting="columns",
                choices=[{role: header} for role in ("event", "censored")],
            )
        )
    known = {text: meanings.get(plain) for text, plain in said.items()}
    status = pl.col("event").replace_strict(known, default=None, return_dtype=pl.String)
    sheet.refuse(
        pl.col("event").is_not_null() & status.is_null(),
        "event",
        "not a status; write failed, in service or removed",
    )
    censored = pl.col("censored").replace_strict(
        {True: "not failed", False: "failed"}, default=None
    )
    blamed = pl.col("reason").str.contains(r"(?i)\b(fail|fault)") & status.ne_missing("working")
    status = pl.when(blamed).then(pl.lit("failed")).otherwise(pl.coalesce(status, censored))
    if others_have_endings and not any(map(sheet.header, _ENDINGS)):
        sheet.warnings.append(
            Problem(
                "no_failures",
                "has no column that marks failures, so none of its assets counts as failed.",
                about=sheet.parsed.source.place,
            )
        )
    sheet.rows = sheet.rows.with_columns(status=status)


def _has_dates(sheet: StrictTable) -> bool:
    ended = any(sheet.rows[role].count() for role in ("failed_on", "removed_on"))
    if ended and not sheet.header("installed"):
        _ask(
            sheet,
            "it has dates of failure or removal, but none of installation",
            "installed",
        )
    if ended or not sheet.header("time"):
        return True
    # Were age today's, and not that at failure, it would lead every asset to the same year.
    reached = pl.col("installed").dt.year() + pl.col("time")
    latest = reached >= reached.max() - 1.5
    failed = sheet.rows.filter(reached.is_not_null()).select(latest.filter(_STATUS == "failed"))
    if failed.height > 2 and failed.to_series().all():
        _ask(
            sheet,
            "the failed assets' ages are today's, and not those at failure",
            "failed_on",
        )
    return False


def _from_ages(sheet: StrictTable, settings: LifetimeSettings) -> None:
    if settings.observed_from or settings.observed_until:
        sheet.warnings.append(
            Problem(
                "unused_settings",
                "",
                "{observed_from} and {observed_until} are not used, since the register has ages "
                "and not dates.",
            )
        )
    sheet.refuse(pl.col("time").is_null(), "time", "no age", "missing_value")
    if sheet.header("event") or sheet.header("censored"):
        sheet.refuse(
            _STATUS.is_null(), "event", "it does not say whether it failed", "missing_value"
        )
    sheet.rows = sheet.rows.with_columns(
        age="time",
        failed=_STATUS.eq_missing("failed"),
        in_service=~_STATUS.is_in(["failed", "removed"]).fill_null(False)
        & pl.col("reason").is_null(),
    )


def _usable_and_faulty(
    sheet: StrictTable, settings: LifetimeSettings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The usable rows, and the fault of each other one."""
    assert sheet.parsed is not None
    source, age, entry, asset = sheet.parsed.source, *map(pl.col, ("age", "entry", "asset"))
    role = "installed" if sheet.header("installed") else "time"
    sheet.rows = sheet.rows.with_columns(entry.fill_null(0), pl.col("quantity").fill_null(1))
    sheet.refuse(age < 0, role, "its age is below zero")
    sheet.refuse(entry < 0, "entry", "its age at entry is below zero")
    sheet.refuse((age >= 0) & (entry > age), "entry", "its age at entry is above its last age")
    reason = "it failed at the age of zero, where a Weibull life has no chance of it"
    sheet.refuse((age == 0) & pl.col("failed"), role, reason)
    repeated = asset.is_not_null() & ~pl.struct(pl.exclude("row")).is_first_distinct()
    sheet.refuse(repeated, "asset", "it repeats an earlier row", "repeated_value")

    faults = sheet.all_faults().unique("row", keep="first", maintain_order=True)
    rows = sheet.rows.join(faults, on="row", how="anti", maintain_order="left")
    many = faults.height > max(settings.max_unusable_share * sheet.rows.height, _FEW_ROWS)
    if many or not rows["quantity"].sum():
        raise InputError(
            *sheet.described(faults),
            Problem(
                "too_many_unusable_rows",
                f"{faults.height:,} of {count(sheet.rows.height, 'row')} cannot be used.",
                "Correct them, or raise {max_unusable_share}.",
            ),
        )
    if faults.height:
        sheet.warnings.append(
            Problem(
                "rows_set_aside",
                f"Set aside: {count(faults.height, 'row')}, all in tables/set_aside.csv. The "
                f"first is {sheet.described(faults, 1)[0]}",
            )
        )
    undated = faults.filter(
        pl.col("column").eq_missing(sheet.header("failed_on") or ""),
        pl.col("code") != "invalid_value",
    )
    if undated.height:
        text = (
            f"Left out for want of a date: {count(undated.height, 'asset')} that seem to have "
            "failed. That makes lives too long, so give each at least the year of its failure."
        )
        sheet.warnings.append(Problem("undated_failures", text, at=source.place))
    old = rows.filter(age > _OLDEST_YEARS)["row"].to_list()
    sheet.warn(
        "implausible_value",
        old,
        f"over {_OLDEST_YEARS} years old, so put the unit in the header if it is another",
    )
    twice = rows.filter("in_service").filter(asset.is_not_null(), ~asset.is_first_distinct())
    sheet.warn(
        "repeated_value",
        twice["row"].to_list(),
        "in service on an earlier row too, and counted again",
    )
    kept = ("asset_class", "age", "entry", "failed", "in_service", "quantity", *_EXTRAS)
    return (
        rows.select(asset.fill_null(pl.format("row {}", "row")), *kept),
        faults.select(
            pl.repeat(source.sheet, faults.height, dtype=pl.String).alias("sheet"),
            pl.exclude("code"),
        ),
    )


def _one_for_each_asset(rows: pl.DataFrame) -> pl.DataFrame:
    name = pl.col("asset_class")
    if rows["asset_class"].count():
        rows = rows.with_columns(name.first().over(id_keys(name)).fill_null(NO_CLASS))
    for found, limit, noun, role in (
        (rows["quantity"].sum(), MAX_ASSETS, "assets", "quantity"),
        (rows["asset_class"].n_unique(), MAX_CLASSES, "classes", "asset_class"),
    ):
        if found > limit:
            raise InputError(
                Problem(
                    "too_large",
                    f"The register has {found:,.0f} {noun}, over the limit of {limit:,}.",
                    f"Check the column taken for {role}, or leave it out with {{columns.{role}}}.",
                )
            )
    each = pl.int_range(pl.len()).repeat_by(pl.col("quantity").cast(pl.UInt32))
    return rows.select(pl.exclude("quantity").gather(each.explode(empty_as_null=False)))


def _warn_of_no_survivors(rows: pl.DataFrame) -> Iterator[Problem]:
    if rows["failed"].all():
        yield Problem(
            "no_survivors",
            "Every asset has failed. If others are still in service, leaving them out makes "
            "lives far too short.",
            "Add them, or name their sheet too with {sheet}.",
        )
