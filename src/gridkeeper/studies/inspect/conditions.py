"""The table of assets: each one's state, by Tables 1 to 3 of Park et al. (2011)."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from gridkeeper.model.conditions import state_number
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.readers.table.strict_table import StrictTable

AGEING_FACTOR_LIMITS = (1.85, 2.60)
"""The ageing factors from which a cable is in state D1, and in state D2."""
_LINE = ("protection_cable_eroded", "line_eroded")
_BREAKER = ("insulation_abnormal", "bushing_abnormal", "adhesion_abnormal")
_PARTS = {
    **dict.fromkeys(("section", "line", "cable"), "section"),
    "transformer": "transformer",
    **dict.fromkeys(("head_device", "headdevice", "head"), "head_device"),
    **dict.fromkeys(("tail_device", "taildevice", "tail"), "tail_device"),
    **dict.fromkeys(("device", "breaker", "recloser", "cb"), "device"),
}
_MAX_AGE_YEARS = 200


def assets_of(
    table: StrictTable, network: RadialNetwork, grades: Mapping[str, str], today: date
) -> pl.DataFrame:
    """Check the table of assets, and find each one's state or age.

    The columns are `row`, `of` (the section's index), `part`, `model`, `state`, `found_on` (the
    kind of asset that the findings are for), `age_years`, `days_unseen`, `interruption_cost`
    and `asset_id`.
    """
    sections, section = network.sections, pl.col("section")
    keys = sections.select(id_keys(section)).to_series()
    of = id_keys(section).replace_strict(keys, pl.int_range(len(keys), eager=True), default=None)
    table.rows = table.rows.with_columns(of=of.cast(pl.UInt32))
    table.refuse(section.is_null(), "section", "no section; fill it in", "missing_value")
    unknown = section.is_not_null() & pl.col("of").is_null()
    table.refuse_unknown(unknown, "section", sections["section"], "not a section of the network")
    table.refuse(pl.col("age_years") > _MAX_AGE_YEARS, "age_years", "not an age in years")

    unseen, served = (
        (today - pl.col(role).dt.date()).dt.total_days() for role in ("inspected", "installed")
    )
    too_late = Problem(
        "invalid_value", "it is after the plan starts;", "correct it, or {start_date}."
    )
    for role, days in (("inspected", unseen), ("installed", served)):
        table.refuse(days < -DAYS_A_YEAR, role, too_late)
    state = _state(table, grades)
    # An asset that was as new some time ago has been ageing since.
    stale = ((state == 0) & (unseen > 0)).fill_null(False)
    age = (
        pl.when(stale)
        .then(unseen / DAYS_A_YEAR)
        .otherwise(pl.coalesce("age_years", served.clip(0) / DAYS_A_YEAR))
    )
    families = {"line": _LINE, "cable": ("ageing_factor",), "breaker": _BREAKER}
    table.rows = table.rows.with_columns(
        state=pl.when(~stale).then(state),
        found_on=pl.coalesce(
            pl.when(_any(roles)).then(pl.lit(kind)) for kind, roles in families.items()
        ),
        age_years=age,
        days_unseen=unseen,
        which=_part(table, network),
    )
    again = pl.col("of", "which").is_not_null()
    again = pl.all_horizontal(again) & ~pl.struct("of", "which").is_first_distinct()
    table.refuse(
        again, "section", "that part is on an earlier row too; keep the latest", "repeated_value"
    )
    kept = (
        "row",
        "of",
        "model",
        "state",
        "found_on",
        "age_years",
        "days_unseen",
        "interruption_cost",
        "asset_id",
    )
    return table.rows.select(*kept, part="which")


def _any(roles: tuple[str, ...]) -> pl.Expr:
    return pl.any_horizontal(pl.col(*roles).is_not_null())


def _state(table: StrictTable, grades: Mapping[str, str]) -> pl.Expr:
    stated = state_number(pl.col("condition"), grades)
    unclear = pl.col("condition").is_not_null() & stated.is_null()
    table.refuse(
        unclear,
        "condition",
        "not a state; write N, D1, D2 and so on, or give its state under [conditions]",
    )

    def abnormal(roles: tuple[str, ...]) -> pl.Expr:
        for role in roles:
            table.require(
                _any(roles) & pl.col(role).is_null(), role, "the state needs this finding too"
            )
        return pl.when(_any(roles)).then(pl.sum_horizontal(pl.col(*roles).cast(pl.Int64)))

    factor = pl.col("ageing_factor")
    aged = (factor >= AGEING_FACTOR_LIMITS[0]).cast(pl.Int64) + (factor >= AGEING_FACTOR_LIMITS[1])
    families = [abnormal(_LINE), aged, abnormal(_BREAKER)]
    mixed = pl.sum_horizontal(family.is_not_null() for family in families) > 1
    reason = "findings of more than one of line, cable and breaker; give each its own row"
    table.refuse(mixed, "section", reason)
    found = pl.coalesce(families)
    differing = table.rows.filter(stated != found)["row"].to_list()
    table.warn(
        "conflicting_values",
        differing,
        "the condition, which was used, is not what the findings give",
    )
    return pl.coalesce(stated, found)


def _part(table: StrictTable, network: RadialNetwork) -> pl.Expr:
    def has(values: pl.Series) -> pl.Expr:
        return pl.lit(values).gather(pl.col("of"))

    sections = network.sections
    head, tail = (
        pl.Series(network.grid.device[sections[end].to_numpy()]) for end in ("place", "end")
    )
    said = id_keys(pl.col("part")).replace_strict(_PARTS, default=None)
    reason = "not a part; write section, transformer, head_device or tail_device"
    table.refuse(pl.col("part").is_not_null() & said.is_null(), "part", reason)
    unsaid = pl.when(_any(_BREAKER)).then(pl.lit("device")).otherwise(pl.lit("section"))
    device = pl.when(has(tail > head)).then(pl.lit("tail_device")).otherwise(pl.lit("head_device"))
    part = pl.coalesce(said, unsaid)
    part = pl.when(part == "device").then(device).otherwise(part)
    present = {
        "head_device": head != Device.NONE.value,
        "tail_device": tail != Device.NONE.value,
        "transformer": sections["transformer"].is_not_null(),
    }
    for name, there in present.items():
        reason = f"this section has no {name}; correct the row, or add it to the sections"
        table.refuse((part == name) & ~has(there), "section", reason)
    return part
