"""The report on which parts to harden."""

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE
from gridkeeper.reports.page import ACTIONS, Chart, Figure, Page, Table, amount, money
from gridkeeper.studies.allocate import budget_charts, path_charts
from gridkeeper.studies.allocate.columns import COLUMNS
from gridkeeper.studies.allocate.pairs import WEAKEST_PAIRS
from gridkeeper.studies.allocate.study import AllocationResult
from gridkeeper.studies.allocate.wording import MEASURES, METHODS
from gridkeeper.studies.common.graph.drawing import CAPACITY, graph_chart, reliability
from gridkeeper.wording import count, listing

_SHOWN = 15
_UPGRADES = "If two upgrades of one part are bought, only the better one counts."
_PRICES = (
    "The marginal cost of a part's reliability is c (q₀ ÷ q)ᵏ, where c is the part's cost, k its "
    "steepness, and q its unreliability, which starts at q₀."
)


def page(result: AllocationResult) -> Page:
    findings, unit = _findings(result), result.currency or "Spent"
    spent = result.parts.select("part", value="spent")
    drawing = graph_chart(
        result._named,
        spent,
        result.currency,
        "Where the money goes",
        "Each part is coloured by what is spent on it. A source is drawn at its node.",
    )
    built = [
        budget_charts.curve(result),
        _spending(result, unit),
        drawing if result.spent else None,
        *budget_charts.part_curves(result),
        _gains(result),
        budget_charts.pair_curves(result),
        path_charts.paths(result),
        path_charts.combinations(result),
        _rounds(result, unit),
    ]
    listed = path_charts.coverage(result)
    return Page(
        subject="Hardening",
        headline=_headline(result),
        opening=findings[:2],
        findings=[*findings[2:], *([] if result.all_paths_listed else [listed]), CAPACITY],
        figures=_figures(result),
        charts=[chart for chart in built if chart],
        tables=[
            Table("upgrades", "Upgrades", "Each is bought whole or not at all."),
            Table(
                "parts",
                "Parts",
                "Birnbaum importance is for the chosen measure of reliability, before any "
                "spending.",
            ),
            Table("methods", "The two methods", "Both have the same budget or target."),
            Table(
                "pairs",
                "Source–load pairs",
                "The probability that the source works and reaches the load.",
            ),
            Table("paths", "Paths", f"A path works if all its parts do. {listed}"),
            Table(
                "pair_paths",
                "Paths combined",
                "A pair's listed paths are combined as 1 − Π (1 − p), which takes them as "
                f"independent. The exact value counts all its paths, and what they share. {listed}",
            ),
            Table(
                "loads", "Loads", "The probability that each load is connected to a working source."
            ),
            Table(
                "rounds",
                "Rounds of the game",
                "Each round ends when a part reaches its ceiling, or the money runs out.",
            ),
            Table(
                "round_parts",
                "Strategies of the game",
                "A part's damage is the fall in reliability if it is destroyed. Its payoff is 1 − "
                "damage.",
            ),
            Table(
                "budgets",
                "Other budgets",
                "These plans come from a quicker search, with fewer starting points than the main "
                "plan.",
            ),
            Table(
                "budget_parts",
                "Parts by budget",
                "What each of the other budgets spends on each part, and the gain in that part's "
                "reliability. Parts that no plan improves are left out. The optimiser's search is "
                "quicker here, so a separate run at another budget may find a better plan.",
            ),
            Table(
                "budget_pairs",
                "Pairs by budget",
                f"The reliability at each budget of up to {WEAKEST_PAIRS} source–load pairs, the "
                "weakest first.",
            ),
            ACTIONS,
        ],
        columns=COLUMNS,
        assumptions=[
            CAPACITY,
            "Parts fail independently, and what is spent on one changes no other.",
            _UPGRADES if result.upgrades.height else _PRICES,
            "The zero-sum game of Davarikia et al. treats nature as an adversary, which destroys "
            "the part that hurts most. It ignores costs.",
        ],
        currency=result.currency,
    )


def _headline(result: AllocationResult) -> str:
    before, after = map(reliability, (result.unreliability_before, result.unreliability_after))
    if result.unreliability_after >= result.unreliability_before:
        return f"Nothing is bought, and {MEASURES[result.measure]} stays at {before}."
    return (
        f"Spending {money(result.spent, result.currency)} raises {MEASURES[result.measure]} "
        f"from {before} to {after}."
    )


def _findings(result: AllocationResult) -> list[str]:
    sentences = []
    if bought := result.upgrades.filter("selected")["upgrade"].to_list():
        sentences.append(f"Buy {listing(bought, 6)}.")
    elif (funded := result.parts.filter(pl.col("spent") > 0)).height:
        sentences.append(
            f"The money goes to {count(funded.height, 'part')}: {listing(funded['part'])}."
        )
    elif result.target is not None:
        return ["The target is met already."]
    else:
        return ["No improvement that fits the budget would raise it."]
    if result.method == "optimal":
        best = (
            "No plan within the budget is better"
            if result.target is None
            else "No cheaper plan reaches the target"
        )
        sentences.append(
            f"{best}."
            if result.proven_optimal
            else "This is the best plan found, but it is not proven optimal."
        )
    for name, spent, failing in result.methods.slice(1)["method", "spent", "unreliability"].rows():
        sentences.append(
            f"By comparison, {METHODS[name]} reaches {reliability(failing)} for "
            f"{money(spent, result.currency)}."
        )
    return sentences


def _figures(result: AllocationResult) -> list[Figure]:
    before, after = result.unreliability_before, result.unreliability_after
    aim = (
        f"for a target of {result.target:.15g}"
        if result.budget is None
        else f"of {amount(result.budget)}"
    )
    return [
        Figure("Before", reliability(before), f"unreliability {before:.3g}"),
        Figure("After", reliability(after), f"unreliability {after:.3g}"),
        Figure("Unreliability removed", f"{1 - after / before if before else 0:.1%}"),
        Figure("Spent", money(result.spent, result.currency), aim),
    ]


def _spending(result: AllocationResult, unit: str) -> Chart | None:
    most = pl.max_horizontal("spent", "spent_by_other_method")
    top = (
        result.parts.filter(most > 0).sort(most, descending=True, maintain_order=True).head(_SHOWN)
    )
    colours = {"optimal": BLUE, "game": ORANGE}
    series = [
        (name.capitalize(), top[column], colours[name])
        for name, column in zip(
            result.methods["method"], ("spent", "spent_by_other_method"), strict=False
        )
        if top[column].count()
    ]
    figure = charts.ranking(top["part"], series, unit)
    figure["layout"]["barmode"] = "group"
    return (
        Chart("Spending by part", "The parts on which most is spent.", figure)
        if top.height
        else None
    )


def _gains(result: AllocationResult) -> Chart | None:
    top = result.pairs.filter(pl.col("gain") > 0).head(_SHOWN)
    series = [("Remaining", 1 - top["reliability_after"], GREY), ("Removed", top["gain"], GREEN)]
    figure = charts.ranking(top["source"] + " → " + top["load"], series, "Unreliability")
    return (
        Chart(
            "The pairs that gain most",
            "The whole bar is the pair's unreliability before hardening.",
            figure,
        )
        if top.height
        else None
    )


def _rounds(result: AllocationResult, unit: str) -> Chart | None:
    played = result.round_parts.filter(pl.col("spent") > 0, pl.col("round") <= _SHOWN)
    if played.is_empty():
        return None
    names = played["part"].unique(maintain_order=True).head(_SHOWN).to_list()
    spent = {(part, number): one for part, number, one in played["part", "round", "spent"].rows()}
    numbers = played["round"].unique(maintain_order=True).to_list()
    values = [[spent.get((part, number), 0.0) for number in numbers] for part in names]
    figure = charts.heat_map(names, (f"Round {number}" for number in numbers), values, unit)
    return Chart("The game, round by round", "What the first rounds spend on each part.", figure)
