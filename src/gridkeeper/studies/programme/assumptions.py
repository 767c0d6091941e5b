"""Every assumption of a programme and of its studies, and what would change the programme."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, ratio
from gridkeeper.methods.programme.problem import NO_GROUP, SelectionProblem, annuity
from gridkeeper.model.actions import CUSTOMER_MINUTES, MWH
from gridkeeper.model.assumptions import STAND_IN, YOURS, Assumption, table_of
from gridkeeper.problems import Problem
from gridkeeper.studies.common.economics.assumed import INTERRUPTIONS, LOST_LOAD, Assumed
from gridkeeper.studies.common.economics.sensitivity import Factors, sensitivity
from gridkeeper.studies.common.stored import AVOIDED_SHARE
from gridkeeper.studies.programme.money import unit_key
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.programme.selection import Selection
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.wording import quote

_EXCHANGE = "rates"


def usual_prices(proposals: Sequence[Proposals], assumed: Assumed) -> dict[str, list[Assumption]]:
    """The price that the economics give each unit of benefit, and then what it rests on."""
    unpriced = (one.actions.filter(pl.col("annual_benefit").is_null())["unit"] for one in proposals)
    wanted = {unit_key(unit) for units in unpriced for unit in units.unique()}
    wanted -= {*map(unit_key, getattr(assumed.settings, "prices", ()))}
    found = {MWH: assumed.lost_load()} if unit_key(MWH) in wanted else {}
    if unit_key(CUSTOMER_MINUTES) in wanted and assumed.prices:
        assumed.require_mix("A benefit in customer-minutes")
        an_hour, *rest = assumed.of_table(
            assumed.prices.usual_hour, True, any(c.per_kwh for c in assumed.prices.classes)
        )
        unit = f"{assumed.settings.currency} a customer-minute"
        found[CUSTOMER_MINUTES] = [
            replace(
                an_hour,
                name="Price of a customer-minute",
                value=(an_hour.value or 0) / 60,
                unit=unit,
            ),
            *rest,
        ]
    return {unit: rests_on for unit, rests_on in found.items() if rests_on}


def gathered(
    proposals: Sequence[Proposals],
    actions: pl.DataFrame,
    usual: dict[str, list[Assumption]],
    assumed: Assumed,
) -> pl.DataFrame:
    """The programme's own assumptions, which have no `study`, and then each study's."""
    settings = assumed.settings
    assert isinstance(settings, ProgrammeSettings)
    own = [assumed.discount_rate(settings.discount_rate)] + [
        Assumption(
            f"Exchange rate of {name}", rate, settings.currency, YOURS, None, _EXCHANGE, "cost"
        )
        for name, rate in settings.rates.items()
    ]
    tables = [table_of(own).with_columns(study=pl.lit(None, pl.String))]
    for one in proposals:
        these = actions.filter(study=one.name)
        added = [*_of_prices(these, usual, settings), *(() if one.study else _of_projects())]
        table = pl.concat([one.assumptions, table_of(added)])
        tables += [table.with_columns(study=pl.lit(one.name))] * bool(these.height)
    return pl.concat(tables).select("study", pl.exclude("study"))


def _of_prices(
    actions: pl.DataFrame, usual: dict[str, list[Assumption]], settings: ProgrammeSettings
) -> Iterator[Assumption]:
    by_key = {unit_key(unit): rests_on for unit, rests_on in usual.items()}
    for unit, price in actions["unit", "price"].drop_nulls().unique(maintain_order=True).rows():
        each = f"{settings.currency} a {unit}"
        stated = Assumption(f"Price of one {unit}", price, each, YOURS, None, "prices", "benefit")
        yield from by_key.get(unit_key(unit), [stated])


def _of_projects() -> Iterator[Assumption]:
    yield Assumption("Costs of the projects", None, None, YOURS, None, None, "cost")
    yield Assumption("Benefits of the projects", None, None, YOURS, None, None, "benefit")


def disagreements(
    proposals: Sequence[Proposals], assumptions: pl.DataFrame, assumed: Assumed
) -> Iterator[Problem]:
    """Work is compared fairly only if every study prices it in the same way."""
    remedy = "State them once in a file, and give that to each study as {economics:FILE}."
    years = {one.name: one.price_year for one in proposals} | {"the programme": assumed.price_year}
    if len({*years.values()} - {None}) > 1:
        each = "; ".join(f"{name} in {year}" for name, year in years.items() if year)
        yield Problem("price_years_differ", f"The money is of different years: {each}.", remedy)
    setting = pl.col("setting")
    tables = assumptions.filter(
        setting == "price_table", pl.col("assumption").is_in([INTERRUPTIONS, LOST_LOAD])
    )
    others = assumptions.filter(setting.str.contains(r"^(damage|prices\.(energy|per_customer))"))
    flat = assumptions.filter(setting == "interruption_price")
    by_table = dict(tables["study", "source"].rows())
    by_table |= dict.fromkeys(others["study"] if by_table else (), "its own settings")
    by_mwh = {
        study: f"{value:,g} {unit}" for study, value, unit in flat["study", "value", "unit"].rows()
    }
    for ways in (by_table, by_mwh):
        if len({*ways.values()}) > 1:
            each = "; ".join(f"{study} by {quote(way, 200)}" for study, way in ways.items())
            text = f"The studies price interruptions differently: {each}."
            yield Problem("prices_differ", text, remedy)
    own = assumed.prices.source if assumed.prices else ""
    if own and (others.height or not tables["source"].str.starts_with(own).all()):
        text = "A benefit that its study has priced keeps that price, whatever is given here."
        yield Problem("prices_differ", text, remedy)


def sensitivity_of(assumptions: pl.DataFrame, selection: Selection, chosen: Bools) -> pl.DataFrame:
    actions = selection.catalogue.actions
    avoided = actions[AVOIDED_SHARE].to_numpy()
    return sensitivity(
        assumptions.filter(pl.col("setting").ne_missing(_EXCHANGE)),
        actions.select("study", "action", "cost", selected=chosen),
        lambda factors: _by_ranking(selection.problem, avoided, factors),
    )


def has_placeholders(assumptions: pl.DataFrame) -> bool:
    return not assumptions.filter(pl.col("scales") != "discounting", basis=STAND_IN).is_empty()


def _by_ranking(problem: SelectionProblem, avoided: np.ndarray, factors: Factors) -> Bools:
    """A quick stand-in for the optimiser: the best of each group, by ratio, within the budget."""
    work, limits = problem.work, problem.limits
    cost, of_benefit = work.cost * factors.cost, factors.benefit
    years = annuity(problem.discount_rate * factors.discounting, work.life * factors.life)
    # A replacement's benefit is a present value already, and part of it is spending avoided.
    of_replacement = problem.lifetime_benefit * (
        (1 - avoided) * of_benefit + avoided * factors.cost
    )
    benefit = np.where(np.isnan(avoided), work.benefit * of_benefit * years, of_replacement)
    if problem.objective == "cost":
        benefit = work.minutes * of_benefit
    value = benefit - cost * (problem.objective == "net_benefit")

    useful = (value > 0) & ~work.forbidden & work.allowed.any(axis=1) & ~work.mandatory
    grouped = np.flatnonzero(useful & (work.group != NO_GROUP))
    best = np.zeros(work.group.max(initial=0) + 1)
    np.maximum.at(best, work.group[grouped], value[grouped])
    useful[grouped] = value[grouped] == best[work.group[grouped]]
    if problem.objective == "cost" or np.isfinite(limits.budget).all():
        listed = np.flatnonzero(useful)
        merit = ratio(benefit[listed], np.maximum(cost[listed], 0), np.inf)
        listed = listed[np.argsort(-merit, kind="stable")]
        if problem.objective == "cost":
            needed = limits.minutes.max() - benefit[work.mandatory].sum()
            useful[listed] = np.cumsum(benefit[listed]) - benefit[listed] < needed
        else:
            whole = cost * np.where(work.recurring, problem.years, 1)
            left = limits.budget.sum() - whole[work.mandatory].sum()
            fits = cost[listed] <= limits.budget.max()
            useful[listed] = fits & (np.cumsum(whole[listed] * fits) <= left)
    return np.asarray(useful | work.mandatory)
