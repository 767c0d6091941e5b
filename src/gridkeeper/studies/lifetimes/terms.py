"""What the user says of each class: its expected life and its costs."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.methods.ageing.priors import expected_life
from gridkeeper.methods.ageing.survival import LifeFit
from gridkeeper.model.labels import id_keys
from gridkeeper.model.text import id_key
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.studies.lifetimes.settings import (
    LONGEST_LIFE,
    SPREADS,
    USUAL_SPREAD,
    LifetimeSettings,
)


@dataclass(frozen=True)
class Terms:
    expected_life_years: float | None
    life_spread_years: float | None
    replacement_cost: float | None
    failure_cost: float | None
    crew_hours: float | None
    cost_setting: str | None = None
    """The setting that gives its costs, if it is not the one for all classes."""

    def prior(self, settings: LifetimeSettings) -> LifeFit | None:
        if not (mean := self.expected_life_years):
            return None
        spread = self.life_spread_years or USUAL_SPREAD * mean
        return expected_life(mean, spread, settings.expected_life_uncertainty)


def terms_of(
    name: str, settings: LifetimeSettings, listed: Mapping[str, Mapping[str, float]] | None = None
) -> Terms:
    """The class's entry in the study file wins over its row of the table, and that over all."""
    terms = Terms(*(getattr(settings, one.name) for one in fields(Terms)[:-1]))
    if row := {id_key(one): row for one, row in (listed or {}).items()}.get(id_key(name)):
        stated = {key: value for key, value in row.items() if value is not None}
        if "expected_life_years" in stated:
            terms = replace(terms, life_spread_years=None)
        terms = replace(terms, **stated)  # type: ignore[arg-type]
        if "replacement_cost" in stated:
            terms = replace(terms, failure_cost=row["failure_cost"], cost_setting="expected_lives")
    if costs := {id_key(one): own for one, own in settings.classes.items()}.get(id_key(name)):
        terms = replace(terms, **vars(costs), cost_setting="classes")
    return terms


def listed_terms(table: StrictTable) -> dict[str, dict[str, float]]:
    name, life, spread = map(pl.col, ("asset_class", "expected_life_years", "life_spread_years"))
    table.refuse(name.is_null(), "asset_class", "no class; fill it in", "missing_value")
    table.refuse(
        ~id_keys(name).is_first_distinct(), "asset_class", "on an earlier row too", "repeated_value"
    )
    table.refuse(~life.is_between(1, LONGEST_LIFE), "expected_life_years", "not a life in years")
    reason = f"give a spread of between {SPREADS[0]:.0%} and {SPREADS[1]:.0%} of the expected life"
    table.refuse(
        ~(spread / life).is_between(*SPREADS).fill_null(spread.is_null()),
        "life_spread_years",
        reason,
    )
    for role in ("replacement_cost", "failure_cost"):
        table.refuse(pl.col(role) == 0, role, "give a cost above zero, or leave it empty")
    if problems := table.problems():
        raise InputError(*problems)
    rows = table.rows.drop("row").rows(named=True)
    return {row.pop("asset_class"): row for row in rows}
