"""What the plan's report says first. While placeholders decide, it ranks and does not recommend."""

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.reports.page import Figure, amount, money
from gridkeeper.studies.common.economics.page import deciding, most_sensitive
from gridkeeper.studies.common.outages.interruptions import share_of
from gridkeeper.studies.plan.result import PlanResult
from gridkeeper.studies.plan.settings import PlanSettings
from gridkeeper.wording import count, listing

_WORST = 0.1
_TASKS_DESCRIBED = 3


def headline(result: PlanResult) -> str:
    if result.placeholders_decide:
        worst = _on_the_worst(result)
        if worst.is_empty():
            return "No outage in the log has a cause that the tasks prevent."
        first = worst.row(0, named=True)
        return (
            f"{first['task']} would save the most: {amount(first['customer_minutes_saved'])} "
            f"customer-minutes a year on its worst {count(first['feeders'], 'feeder')}."
        )
    if result.tasks_selected:
        return (
            f"Fund {count(result.tasks_selected, 'task')} for "
            f"{money(result.cost, result.currency)}, to save customers "
            f"{money(result.benefit, result.currency)} a year in interruption costs."
        )
    if result.budget is not None and result.balanced_budget:
        return f"No worthwhile task fits a budget of {money(result.budget, result.currency)}."
    allowed = " that is allowed" if result._forced[1] else ""
    return f"At these prices, no task{allowed} saves as much as it costs."


def opening(result: PlanResult, settings: PlanSettings) -> list[str]:
    if result.placeholders_decide:
        basis = [
            "No budget is recommended yet, because placeholders decide it "
            f"({deciding(result.sensitivity)}). Give your own figures, in the app or in the sheets "
            "Prices and Tasks of results.xlsx, and run the plan again with them."
        ]
    elif result.budget is None:
        balanced = "This is the balanced budget: any further work costs more than it saves."
        basis = [balanced] if result.tasks_selected else []
    else:
        gap = result.optimality_gap
        proof = f"come within {100 * gap:.2g}% of" if gap else "give"
        aim = "net benefit" if settings.objective == "net_benefit" else "benefit"
        basis = [
            f"This plan is proven to {proof} the greatest {aim} that a budget of "
            f"{money(result.budget, result.currency)} can buy.",
            "The balanced budget, past which work costs more than it saves, is "
            f"{money(result.balanced_budget, result.currency)}.",
        ]
    ways = zip(result._forced, ("in", "out"), strict=True)
    if forced := [f"{count(number, 'task')} {way}" for number, way in ways if number]:
        basis.append(f"You forced {' and '.join(forced)}, and the rest were chosen around that.")
    return [*basis, _track_record(result)]


def findings(result: PlanResult) -> list[str]:
    is_undecided = result.placeholders_decide or not result.tasks_selected
    return [
        *(_without_costs(result) if is_undecided else ()),
        *most_sensitive(result.sensitivity),
        *_unknown_causes(result),
    ]


def figures(result: PlanResult) -> list[Figure]:
    expected, currency = result.expected_customer_minutes, result.currency
    if result.placeholders_decide:
        return [
            Figure("Customer-minutes next year", amount(expected), "unplanned, with no new work"),
            *(
                Figure(
                    one["task"],
                    amount(one["break_even_cost"]),
                    f"{currency} a {one['cost_unit']} to break even, on its worst "
                    f"{count(one['feeders'], 'feeder')}",
                )
                for one in _on_the_worst(result).drop_nulls("break_even_cost").iter_rows(named=True)
            ),
        ]
    selected = result.tasks.filter("selected")
    share = f"{result.customer_minutes_saved / expected:.1%} of the forecast" if expected else ""
    saving = Figure(
        "Customer-minutes saved",
        amount(result.customer_minutes_saved),
        f"{share}; SAIDI needs customers served",
    )
    if result.saidi_saving_min is not None:
        saving = Figure("SAIDI saving, minutes a year", amount(result.saidi_saving_min), share)
    likely = (selected["probability_pays"] >= 0.8).sum()
    spread = f"{amount(result.benefit_low)} to {amount(result.benefit_high)} in nine years of ten"
    feeders = count(selected["feeder"].n_unique(), "feeder")
    return [
        Figure(f"Cost, {currency}", amount(result.cost), f"on {feeders}"),
        Figure(f"Benefit, {currency}", amount(result.benefit), spread if result.benefit else ""),
        saving,
        Figure("Tasks", f"{result.tasks_selected:,}", f"{likely:,} are at least 80% likely to pay"),
    ]


def _on_the_worst(result: PlanResult) -> pl.DataFrame:
    worst = result.break_even.filter(worst_share=_WORST)
    ranked = worst.sort("customer_minutes_saved", descending=True, maintain_order=True)
    return ranked.head(_TASKS_DESCRIBED)


def _without_costs(result: PlanResult) -> list[str]:
    """The ranking, the minutes saved and the break-even costs, none of which needs a cost."""
    ranked = result.feeders.sort("expected_customer_minutes", descending=True, maintain_order=True)
    sentences = [f"The most customer-minutes are expected on {listing(ranked['feeder'][:3])}."]
    for one in _on_the_worst(result).iter_rows(named=True):
        where = "feeders" if one["cost_unit"] == "feeder" else "line"
        pays = "At these prices, no unit cost is low enough for it to pay."
        if one["break_even_cost"]:
            pays = (
                f"It pays there below {money(one['break_even_cost'], result.currency)} a "
                f"{one['cost_unit']} each year."
            )
        sentences.append(
            f"{one['task']} on the worst tenth of the {where} would save "
            f"{amount(one['customer_minutes_saved'])} customer-minutes a year. {pays}"
        )
    expected = result.feeders["expected_interruption_cost"].sum()
    price = float(expected) / (result.expected_customer_minutes or 1)
    sentences.append(
        f"Those break-even costs are in proportion to each task's effectiveness, and to the price "
        f"of interruptions, which here averages {money(price, result.currency)} a customer-minute."
    )
    if result.tasks_selected:
        sentences.append(
            f"On the placeholders, the tables select {count(result.tasks_selected, 'task')} "
            f"costing {money(result.cost, result.currency)}."
        )
    return sentences


def _track_record(result: PlanResult) -> str:
    if result.track_record.is_empty():
        return "With two years of log, the plan would be tried on the earlier of them."
    years, tried = result.track_record.height, result._track_record
    when = f"each of the last {years} years" if years > 1 else "the last year"
    if not tried:
        return f"Tried on {when}, with only the log before it, this method chose no task."
    low, high = (tried[f"promised_{end}"] / tried["promised_benefit"] for end in ("low", "high"))
    return (
        f"Tried on {when}, with only the log before it, the tasks chosen in this way gave "
        f"{tried['realised_share']:.0%} of their promised benefit. Chance alone allows {low:.0%} "
        f"to {high:.0%}."
    )


def _unknown_causes(result: PlanResult) -> list[str]:
    account = result.minutes_account
    counted = account.filter(pl.col("heading").is_in(["addressed", "unknown cause", "no task"]))
    unknown = share_of(counted.filter(heading="unknown cause"), counted)
    sentences = [
        f"Of the unplanned customer-minutes, {result.unaddressed_share:.0%} have a cause that no "
        f"task addresses, including the {unknown:.0%} whose cause is unknown."
    ]
    left_out, shared = result.unknown_causes.rows(named=True)
    if shared["benefit"] > 1.005 * left_out["benefit"]:
        before, after = (
            money(one["balanced_budget"], result.currency) for one in (left_out, shared)
        )
        change = f"the balanced budget from {before} to {after}"
        sentences.append(
            f"Unknown causes are shared among the known ones, which takes {change}."
            if shared["in_use"]
            else Problem(
                "unknown_causes",
                f"Sharing the unknown causes among the known ones would take {change}.",
                "To do so, give {share_unknown_causes:true}.",
            )
        )
    return sentences
