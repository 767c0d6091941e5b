"""All the actions as one list: priced, placed in regions, and with their references resolved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import polars as pl

from gridkeeper.arrays import Ints
from gridkeeper.errors import InputError
from gridkeeper.model.currency import ANY_DOLLAR
from gridkeeper.model.labels import id_keys
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.common.naming import SUGGESTED_FROM, named_by
from gridkeeper.studies.common.stored import AVOIDED_SHARE, LATER_YEARS
from gridkeeper.studies.common.work import PLACEHOLDER_COST
from gridkeeper.studies.programme.money import in_one_currency
from gridkeeper.studies.programme.networks import named_by_network
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.wording import count, listing, quote, suggestion

NO_REGION = "(no region)"
_SHOWN_FAULTS = 20


@dataclass(frozen=True)
class Catalogue:
    actions: pl.DataFrame
    """Every action. Its column `study` names the input that proposed it."""
    needs: Ints
    set_aside: pl.DataFrame
    currency: str
    warnings: list[Problem]


def catalogue_of(
    proposals: Sequence[Proposals], settings: ProgrammeSettings, prices: Mapping[str, float]
) -> Catalogue:
    """`prices` are for the units of benefit to which the settings give none."""
    _refuse_twins(proposals)
    if not proposals:
        raise InputError(
            Problem(
                "no_actions",
                "None of these results proposes any work.",
                "To propose some, lifetimes needs its two costs, and cascade needs {place}.",
                study="cascade",
            )
        )
    proposals, on_networks = named_by_network(proposals)
    more = pl.DataFrame(schema={AVOIDED_SHARE: pl.Float64, LATER_YEARS: pl.List(pl.Float64)})
    every = pl.concat([*map(_labelled, proposals), more], how="diagonal")
    costless = pl.col("cost").is_null()
    set_aside = every.filter(costless).select("study", "id", reason=pl.lit("it has no cost"))
    warnings = [
        Problem(
            "missing_cost",
            f"{study}: {count(rows.height, 'action')} set aside, having no cost. Give it in that "
            "study's settings, or in its tables/actions.csv.",
        )
        for (study,), rows in set_aside.group_by("study", maintain_order=True)
    ]
    if set_aside.height == every.height:
        raise InputError(*warnings)
    actions, currency, on_money = in_one_currency(every.filter(~costless), settings, prices)
    marked = {
        key: pl.col(key) | named_by(actions, getattr(settings, key), ("id", "asset", "action"), key)
        for key in ("mandatory", "forbidden")
    }
    actions = actions.with_columns(
        **marked,
        region=_regions(actions, settings),
        life_years=pl.when("recurring").then(1.0).otherwise("life_years"),
    )
    # A replacement waits until it is due, unless it has to be done.
    is_forced = pl.col("mandatory") & pl.col(LATER_YEARS).is_not_null()
    actions = actions.with_columns(earliest_year=pl.when(~is_forced).then("earliest_year"))
    warnings += [*on_networks, *on_money, *_cautions(actions)]
    return Catalogue(actions, _needs(actions), set_aside, currency, warnings)


def _labelled(one: Proposals) -> pl.DataFrame:
    """A study's plain dollars are those of its placeholders."""
    currency = pl.col("currency").replace(ANY_DOLLAR, "USD") if one.study else "currency"
    return one.actions.with_columns(currency, study=pl.lit(one.name))


def _refuse_twins(proposals: Sequence[Proposals]) -> None:
    for one, other in combinations(proposals, 2):
        same_inputs = one.study == other.study and one.inputs and one.inputs == other.inputs
        if same_inputs or one.actions.equals(other.actions):
            raise InputError(
                Problem(
                    "repeated_input",
                    f"{quote(one.name)} and {quote(other.name)} are from the same inputs, so "
                    "their work would be bought twice. Name only one.",
                    value=other.name,
                )
            )


def _regions(actions: pl.DataFrame, settings: ProgrammeSettings) -> pl.Series:
    """Each action's region. An action with none takes that of another on the same risk."""
    own, risk = pl.col("region"), id_keys(pl.col("risk"))
    shared = pl.when(risk.is_not_null()).then(own.drop_nulls().first().over(risk))
    region = pl.coalesce(own, shared, pl.lit(NO_REGION))
    for name, limits in settings.regions.items():
        moved = named_by(actions, limits.assets, ("asset",), f"regions.{name}.assets")
        region = pl.when(moved).then(pl.lit(name)).otherwise(region)
    return actions.select(region=region).select(own.first().over(id_keys(own))).to_series()


def _needs(actions: pl.DataFrame) -> Ints:
    """A prerequisite is sought in the same study first. An id may itself hold a semicolon."""
    rows = actions.with_row_index().select(
        "index", "study", "id", "requires", key=id_keys(pl.col("id"))
    )
    needing = rows.drop_nulls("requires")
    if needing.is_empty():
        return np.zeros((0, 2), int)
    anywhere = dict(rows.reverse()["key", "index"].iter_rows())
    within = {
        (study, key): index for study, key, index in rows["study", "key", "index"].iter_rows()
    }
    needs, problems = [], list[str]()
    keyed = needing.select(
        "index", "study", "id", "requires", id_keys(pl.col("requires")).alias("keys")
    )
    for index, study, name, requires, keys in keyed.iter_rows():
        for key in [keys] if keys in anywhere else filter(None, keys.split(";")):
            if key in anywhere:
                needs.append((index, within.get((study, key), anywhere[key])))
            elif len(problems) < _SHOWN_FAULTS:
                hint = suggestion(requires, rows["id"].head(SUGGESTED_FROM))
                problems.append(
                    Problem(
                        "unknown_name",
                        f"{study}: {quote(name)} requires {quote(requires)}, which is no action's "
                        "id." + (hint or " Correct it, and join several with a semicolon."),
                        value=requires,
                    )
                )
    if problems:
        raise InputError(*problems)
    return np.array(needs, int).reshape(-1, 2)


def _cautions(actions: pl.DataFrame) -> list[Problem]:
    guessed = actions.filter(note=PLACEHOLDER_COST)
    cautions = [
        Problem(
            PLACEHOLDER,
            f"{study}: the costs of {count(rows.height, 'action')} are placeholders. Give your "
            "own in that study's settings.",
        )
        for (study,), rows in guessed.group_by("study", maintain_order=True)
    ]
    group = id_keys(pl.col("group"))
    joined = actions.filter(pl.col("study").n_unique().over(group) > 1, group.is_first_distinct())
    if len(names := joined["group"].drop_nulls()):
        cautions.append(
            Problem(
                "shared_group",
                f"Several inputs use the group {listing(names, 3)}, so only one action of them "
                "all can be chosen. If they are unrelated, rename it in one.",
            )
        )
    if len(twice := actions.filter(~id_keys(pl.col("id")).is_first_distinct())["id"]):
        cautions.append(
            Problem(
                "repeated_action",
                f"Two studies both propose {listing(twice, 3)}. If that is the same work, it may "
                "be bought twice, so name only one of them.",
            )
        )
    return cautions
