"""From every study's actions to one programme: price, choose, value together, and compare."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import polars as pl

from gridkeeper.methods.programme.problem import is_scheduled
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import Assumed, warn_of_table
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.programme import assumptions, comparisons, tables
from gridkeeper.studies.programme.catalogue import catalogue_of
from gridkeeper.studies.programme.inputs import ProgrammeInputs
from gridkeeper.studies.programme.maps import programme_map
from gridkeeper.studies.programme.optimiser import Choice, choose
from gridkeeper.studies.programme.selection import selection_of
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.studies.programme.valuation import Valuation
from gridkeeper.wording import count

_NOTABLE_GAP = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class ProgrammeResult(PricedResult):
    """One funded work programme, chosen from all the studies' actions.

    Its money figures are present values at the start of the first year, over the actions' lives.

    Attributes:
        cost, benefit, net_benefit: The totals of the chosen actions, allowing for their overlaps.
        plain_sum_benefit: The sum of their separate benefits, which ignores overlaps.
        optimality_gap: The share by which a better programme could beat this one. It is proven for
            the optimiser's model of overlaps.
        saidi_before_min, saidi_after_min: SAIDI with no work, and in the last year.
        placeholders_decide: Whether the choice rests on values that are not the user's own.
        assumptions, sensitivity: What all the money rests on, and what would change the choice.
        funded: The work to do, by year.
        choices, left_out: Every action with the reason for the decision, and the best unfunded
            ones.
        by_year, by_region, by_study: The spending and benefit of each.
        strategies, budgets: The programme beside simpler rules, and beside other budgets.
    """

    study: ClassVar[str] = "programme"

    cost: float
    benefit: float
    actions_selected: int
    optimality_gap: float
    net_benefit: float
    plain_sum_benefit: float
    actions_offered: int
    currency: str
    objective: str
    years: int
    saidi_before_min: float | None
    saidi_after_min: float | None
    scenarios: int
    placeholders_decide: bool
    funded: pl.DataFrame
    choices: pl.DataFrame
    left_out: pl.DataFrame
    by_year: pl.DataFrame
    by_region: pl.DataFrame
    by_study: pl.DataFrame
    strategies: pl.DataFrame
    budgets: pl.DataFrame
    set_aside: pl.DataFrame
    sensitivity: pl.DataFrame
    _reports: dict[str, Path]
    _has_overlaps: bool
    _in_fractions: bool
    """Whether the scenarios may buy part of an action."""


def run(inputs: ProgrammeInputs, economics: Economics) -> ProgrammeResult:
    settings = inputs.settings
    begin_stage("Pricing the actions")
    usual = assumptions.usual_prices(inputs.proposals, Assumed(settings, economics))
    prices = {unit: rests_on[0].value or 0 for unit, rests_on in usual.items()}
    catalogue = catalogue_of(inputs.proposals, settings, prices)
    settings = settings.updated({"currency": catalogue.currency})
    assumed = Assumed(settings, economics)
    usual = assumptions.usual_prices(inputs.proposals, assumed)  # now that the currency is known
    rests_on = assumptions.gathered(inputs.proposals, catalogue.actions, usual, assumed)
    selection = selection_of(catalogue, inputs.proposals, settings)
    begin_stage("Choosing the work")
    choice = choose(selection, settings.gap)
    valuation = Valuation.of(selection.problem, selection.overlaps, choice.schedule)
    in_scenarios, solved = comparisons.scenarios(selection, settings, choice.variables)

    choices, by_year = (
        tables.choices(selection, valuation, in_scenarios),
        tables.by_year(selection, choice, valuation),
    )
    funded = tables.funded(choices, valuation)
    begin_stage("Varying each assumption")
    is_varied = choice.variables <= comparisons.VARIED_UP_TO
    varied = rests_on if is_varied else rests_on.clear()
    sensitivity = assumptions.sensitivity_of(varied, selection, is_scheduled(choice.schedule))
    decide = sensitivity["decides"].any() if is_varied else assumptions.has_placeholders(rests_on)
    years = {one.price_year for one in inputs.proposals} - {None}
    begin_stage("Comparing other ways to spend")
    return ProgrammeResult(
        warnings=(
            *_cautions(settings, choice, by_year, solved),
            *catalogue.warnings,
            *selection.warnings,
            *assumptions.disagreements(inputs.proposals, rests_on, assumed),
            *warn_of_table([one for each in usual.values() for one in each]),
            *(warning for proposal in inputs.proposals for warning in proposal.warnings),
            *inputs.warnings,
        ),
        _settings=settings,
        price_year=assumed.price_year or (years.pop() if len(years) == 1 else None),
        assumptions=rests_on,
        _prices=assumed.shown_prices(),
        placeholders_decide=bool(decide),
        sensitivity=sensitivity,
        _sources=inputs.sources,
        cost=float(valuation.cost.sum()),
        benefit=float(valuation.benefit.sum()),
        actions_selected=int(is_scheduled(choice.schedule).sum()),
        optimality_gap=choice.gap,
        net_benefit=valuation.net,
        plain_sum_benefit=float(valuation.separate.sum()),
        actions_offered=choices.height,
        currency=catalogue.currency,
        objective=selection.problem.objective,
        years=settings.length,
        saidi_before_min=selection.saidi[0] if selection.saidi else None,
        saidi_after_min=by_year["saidi_min"][-1],
        scenarios=solved,
        funded=funded,
        _map=partial(programme_map, inputs.proposals, funded),
        choices=tables.ranked(choices),
        left_out=tables.left_out(choices),
        by_year=by_year,
        by_region=tables.by_region(selection, valuation),
        by_study=tables.by_study(selection, valuation),
        strategies=comparisons.strategies(selection, valuation),
        budgets=comparisons.budgets(selection.problem, valuation, choice.variables),
        set_aside=catalogue.set_aside,
        _reports={
            proposal.name: proposal.report for proposal in inputs.proposals if proposal.report
        },
        _has_overlaps=bool(len(selection.problem.work.overlap_sets)),
        _in_fractions=comparisons.in_fractions(selection.problem),
    )


def _cautions(
    settings: ProgrammeSettings, choice: Choice, by_year: pl.DataFrame, solved: int
) -> Iterator[Problem]:
    if targets := settings.saidi_target_min:
        aims = pl.Series(targets * (settings.length // len(targets)))
        for year, saidi in by_year.filter(pl.col("saidi_min") > aims * (1 + 1e-9))[
            "year", "saidi_min"
        ].rows():
            yield Problem(
                "target_missed",
                f"Valued together, the work leaves SAIDI at {saidi:.5g} min in year {year}, which "
                "misses the target.",
                "Set {saidi_target_min} a little lower.",
            )
    if (by_year["saidi_min"] < 0).any():
        yield Problem(
            "implausible_savings",
            "The work saves more customer-minutes than there are. Check them, the SAIDI and the "
            "customers served, and name the risks that actions share.",
        )
    if choice.gap > max(_NOTABLE_GAP, settings.gap):
        yield Problem(
            "search_ended_early",
            f"The search ended early. A programme up to {choice.gap:.1%} better may exist.",
            setting="gap",
        )
    if choice.variables > comparisons.VARIED_UP_TO:
        yield Problem(
            "comparisons_left_out",
            f"With over {comparisons.VARIED_UP_TO:,} choices of an action and a year, the "
            "scenarios, the other budgets and the switching values are left out.",
        )
    elif solved < settings.scenarios:
        yield Problem(
            "scenarios_infeasible",
            f"In {settings.scenarios - solved} of {count(settings.scenarios, 'scenario')}, no "
            "programme was found within the limits, so there is little to spare.",
        )
