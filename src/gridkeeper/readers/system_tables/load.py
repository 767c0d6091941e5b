"""The load through the year: a table of periods, and an hourly profile."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.model.limits import MAX_LOAD_LEVEL, MAX_LOAD_LEVELS
from gridkeeper.model.system import Periods
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import quote

_HOURS_IN_ONE_YEAR = range(8736, 8785)
_WHOLE_YEAR = r"(?i)^(annual|yearly|year|whole year|all year)( (peak|average|mean|max))?$"


def hourly_load(table: StrictTable, load_mw: float) -> Floats | None:
    if table.parsed is None:
        return None
    place, hours = table.parsed.source.place, table.rows.height
    if hours < 24:
        raise InputError(
            Problem(
                "too_few_rows",
                f"an hourly load needs 24 rows or more, and this has {hours}.",
                at=place,
            )
        )
    if hours not in _HOURS_IN_ONE_YEAR:
        table.warnings.append(
            Problem(
                "not_one_year",
                f"its {hours:,} rows were taken as hours, which is {hours / HOURS_A_YEAR:.3g} "
                "years, and adequacy was scaled to one. Check that each row is the whole system "
                "for one hour.",
                at=place,
            )
        )
    if hours % 24:
        table.warnings.append(
            Problem(
                "partial_days",
                f"{hours:,} hours are not whole days, so give no daily LOLE.",
                at=place,
            )
        )
    return load_levels(table, load_mw) * load_mw


def load_levels(table: StrictTable, load_mw: float) -> Floats:
    role = "load_mw" if table.header("load_mw") else "load_level"
    level = pl.col(role) / (load_mw if role == "load_mw" else 1)
    header, case = table.header(role), f"the case's {load_mw:,.0f} MW"
    assert table.parsed is not None
    unit = table.parsed.matches[role].unit
    tiny = level.max() <= MAX_LOAD_LEVEL / 100
    if unit and unit.name == "percent":
        if table.rows.select(tiny).item():  # as pandas reads cells that show 90%
            level *= 100
            table.warn(
                "corrected_unit",
                table.rows["row"].to_list(),
                f"no {quote(header)} is over {MAX_LOAD_LEVEL}%, so 0.9 is read as 90%",
            )
    else:
        shares = Problem(
            "ambiguous_unit",
            f"all under {MAX_LOAD_LEVEL}% of {case};",
            "if they are shares, give {choice}.",
            setting="columns",
            choices=[{"load_level": header}],
        )
        table.refuse(tiny & (pl.col("row") == pl.col("row").min()), role, shares)
    reason: str = f"over {MAX_LOAD_LEVEL} times {case}"
    if role != "load_mw":
        remedy = "for MW give {choice}, and for percent put % in the header."
        reason = Problem(
            "ambiguous_unit", f"{reason};", remedy, setting="columns", choices=[{"load_mw": header}]
        )
    table.refuse(level > MAX_LOAD_LEVEL, role, reason)
    table.refuse(level.is_null(), role, "no load; fill it in", "missing_value")
    return table.rows.select(level).to_series().to_numpy()


def periods(table: StrictTable, load_mw: float, levels: Sequence[float]) -> Periods:
    if table.parsed is None:
        names = [f"{100 * level:g}%" for level in levels]
        return Periods(_told_apart(names), np.array(levels), np.full(len(levels), 1 / len(levels)))
    whole_year = pl.col("period").str.contains(_WHOLE_YEAR).fill_null(False)
    if not table.rows.select(whole_year.all()).item():
        table.warn(
            "sum_rows",
            table.rows.filter(whole_year)["row"].to_list(),
            "skipped as the whole year",
        )
        table.rows = table.rows.filter(~whole_year)
    rows, level = table.rows, load_levels(table, load_mw)
    if rows.height > MAX_LOAD_LEVELS:
        raise InputError(
            Problem(
                "too_large",
                f"has {rows.height:,} load levels, over the limit of {MAX_LOAD_LEVELS}. Group "
                "them.",
                "An hourly profile belongs in {hourly_load}.",
                about=table.parsed.source.place,
            )
        )
    for role in ("load_mw", "load_level"):
        table.refuse(pl.col(role) == 0, role, "give a load above zero")
    hours = np.ones(rows.height)
    if "hours" in table.parsed.source.columns:
        table.refuse(pl.col("hours").fill_null(0) == 0, "hours", "give a length above zero")
        hours = rows["hours"].replace(0, None).to_numpy()
    names = [name or str(number) for number, name in enumerate(rows["period"], 1)]
    return Periods(_told_apart(names), level, hours / hours.sum())


def _told_apart(names: list[str]) -> tuple[str, ...]:
    return tuple(
        name if names.count(name) == 1 else f"{name} ({names[: i + 1].count(name)})"
        for i, name in enumerate(names)
    )
