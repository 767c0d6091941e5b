"""Turns the catalogue of actions and the settings into a selection problem."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.programme.problem import NO_GROUP, Limits, SelectionProblem, Work
from gridkeeper.model.labels import id_keys
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.studies.common.stored import LATER_YEARS
from gridkeeper.studies.programme.catalogue import NO_REGION, Catalogue
from gridkeeper.studies.programme.matching import Overlaps
from gridkeeper.studies.programme.overlap import overlapping_sets
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.programme.settings import ProgrammeSettings, Region
from gridkeeper.wording import count, listing, quote, suggestion

MAX_CHOICES = 2_000_000
"""The limit on the number of actions times the number of years."""


@dataclass(frozen=True)
class Selection:
    """The selection problem, with the names and figures that are needed to explain its solution."""

    catalogue: Catalogue
    problem: SelectionProblem
    overlaps: Overlaps
    regions: list[str]
    saidi: tuple[float, float] | None
    """The SAIDI with no work, in minutes, and the customers served."""
    warnings: list[Problem]


def selection_of(
    catalogue: Catalogue, proposals: Sequence[Proposals], settings: ProgrammeSettings
) -> Selection:
    actions, years = catalogue.actions, settings.length
    if actions.height * years > MAX_CHOICES:
        raise InputError(
            Problem(
                "too_large",
                f"{count(actions.height, 'action')} over {years} years are over the limit of "
                f"{MAX_CHOICES:,} choices.",
                "Lower {years}, or remove actions that cannot pay.",
            )
        )
    regions = actions["region"].unique().sort().to_list()
    overlaps, saidi = Overlaps.of(actions, proposals), _saidi(proposals, settings)
    own = _of_regions(regions, settings)

    def yearly(figures: tuple[float, ...], otherwise: float) -> Floats:
        return np.resize(np.array(figures or [otherwise], float), years)

    target = yearly(settings.saidi_target_min, np.inf)
    limits = Limits(
        yearly(settings.budget, np.inf),
        yearly(settings.crew_hours, np.inf),
        (saidi[0] - target) * saidi[1] if saidi else -target,
        np.array([yearly(one.floor, -np.inf) for one in own]),
        np.array([yearly(one.ceiling, np.inf) for one in own]),
        np.array([yearly(one.crew_hours, np.inf) for one in own]),
    )
    problem = SelectionProblem(
        _work(catalogue, overlaps, years, bool(settings.saidi_target_min)),
        limits,
        settings.discount_rate,
        "cost" if settings.saidi_target_min else settings.objective,
    )
    return Selection(catalogue, problem, overlaps, regions, saidi, _cautions(actions, problem))


def _work(catalogue: Catalogue, overlaps: Overlaps, years: int, has_target: bool) -> Work:
    def column(name: str, otherwise: float = 0) -> Floats:
        return catalogue.actions[name].fill_null(otherwise).to_numpy()

    def numbered(names: pl.Expr) -> Ints:
        number = names.rank("dense").cast(pl.Int64).fill_null(NO_GROUP + 1) - 1
        return catalogue.actions.select(number).to_series().to_numpy()

    actions, year = catalogue.actions, np.arange(years) + 1
    benefit, group = column("annual_benefit"), numbered(id_keys(pl.col("group")))
    earliest, latest = column("earliest_year", 1)[:, None], column("latest_year", years)[:, None]
    minutes, timed = column("customer_minutes_saved"), actions[LATER_YEARS].is_not_null().to_numpy()
    later = np.zeros((actions.height, years))
    later[timed] = actions[LATER_YEARS].drop_nulls().list.to_array(years).to_numpy()
    counted = (overlaps.of_minutes, minutes) if has_target else (overlaps.of_benefit, benefit)
    return Work(
        column("cost"),
        benefit,
        minutes,
        column("crew_hours"),
        column("life_years"),
        actions["recurring"].to_numpy(),
        numbered(pl.col("region")),
        group,
        actions["mandatory"].to_numpy() & (earliest[:, 0] <= years),
        actions["forbidden"].to_numpy(),
        (year >= earliest) & (year <= latest),
        catalogue.needs,
        *overlapping_sets(*counted, group),
        later,
    )


def _of_regions(regions: list[str], settings: ProgrammeSettings) -> list[Region]:
    stated = {id_key(name): limits for name, limits in settings.regions.items()}
    if problems := [
        Problem(
            "unknown_name",
            f"regions: no action is in {quote(name)}."
            + (suggestion(name, regions) or f" They are in {listing(regions, 20)}."),
            setting="regions",
            value=name,
        )
        for name in settings.regions
        if id_key(name) not in map(id_key, regions)
    ]:
        raise InputError(*problems)
    return [stated.get(id_key(name), Region()) for name in regions]


def _saidi(
    proposals: Sequence[Proposals], settings: ProgrammeSettings
) -> tuple[float, float] | None:
    """The SAIDI with no work and the customers served: as set, or from one plan or feeder study."""
    of_plans, of_feeders = (
        [proposal.saidi for proposal in proposals if proposal.study == study and proposal.saidi]
        for study in ("plan", "feeder")
    )
    known = of_plans or of_feeders
    saidi, served = known[0] if len(known) == 1 else (None, None)
    if saidi and served and settings.customers_served:
        saidi *= served / settings.customers_served
    saidi, served = settings.saidi_min or saidi, settings.customers_served or served
    if settings.saidi_target_min and not (saidi and served):
        raise InputError(
            Problem(
                "missing_setting",
                "A SAIDI target needs the SAIDI with no work, and the customers served.",
                "Give {saidi_min} and {customers_served}, or the results of one plan.",
            )
        )
    return (saidi, served) if saidi and served else None


def _cautions(actions: pl.DataFrame, problem: SelectionProblem) -> list[Problem]:
    limits, cautions = problem.limits, []
    counted = {
        "crew_hours": np.isfinite(np.append(limits.crew_hours, limits.region_crew_hours)).any(),
        "customer_minutes_saved": problem.objective == "cost",
    }
    for column in filter(counted.get, counted):
        if (lacking := actions.filter(pl.col(column).is_null())).height:
            cautions.append(
                Problem(
                    "missing_value",
                    f"{column} is taken as 0 for {count(lacking.height, 'action')} with none, "
                    f"from {listing(lacking['study'].unique(maintain_order=True), 10)}.",
                )
            )
    regional = np.isfinite([limits.floor, limits.ceiling, limits.region_crew_hours]).any()
    if regional and len(loose := actions.filter(region=NO_REGION)["id"]):
        cautions.append(
            Problem(
                "no_region",
                f"No region's limits apply to {count(len(loose), 'action')}: {listing(loose, 3)}.",
                "Fill in their region, or list their assets under {regions}.",
            )
        )
    whole, risk = pl.col("annual_benefit") / pl.col("risk_share"), id_keys(pl.col("risk"))
    sharing = actions.filter(risk.is_not_null(), pl.col("risk_share") > 0, whole > 0)
    unlike = sharing.filter(
        whole.max().over(risk) > 3 * whole.min().over(risk), risk.is_first_distinct()
    )
    if unlike.height:
        cautions.append(
            Problem(
                "inconsistent_risk",
                "Benefit ÷ risk_share differs over threefold among the actions on "
                f"{listing(unlike['risk'], 3)}, so they disagree on the size of that risk. The "
                "smaller is taken as a part of the larger.",
            )
        )
    if len(later := actions.filter(pl.col("mandatory") & ~pl.Series(problem.work.mandatory))["id"]):
        cautions.append(
            Problem(
                "mandatory_too_late",
                f"Mandatory, but not before the programme has ended: {listing(later)}.",
            )
        )
    return cautions
