"""The report on which components carry the outage risk."""

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.network import Node, network_figure
from gridkeeper.reports.page import ACTIONS, Chart, Figure, Page, Table, amount
from gridkeeper.studies.criticality.columns import COLUMNS
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.studies.criticality.study import CriticalityResult
from gridkeeper.studies.criticality.tables import SHOWN_STATES
from gridkeeper.wording import count

_SHOWN = 15
_HEAT_ROWS = 35
_RANKING = (
    *("rank", "component", "description", "forced_outage_rate", "shapley", "shapley_error"),
    *("weighted_shapley", "risk_share", "n1_consequence", "n1_rank"),
)


def page(result: CriticalityResult) -> Page:
    at_risk = _risk(result) > 0
    findings = [*(_findings(result) if at_risk else ()), *_account(result)]
    builders = (
        [_ranking, _orders, _network, _heat_map, _against_n1, _pairs] if at_risk else [_network]
    )
    return Page(
        subject="Critical components",
        headline=_headline(result),
        opening=findings[:1],
        findings=findings[1:],
        figures=_figures(result),
        charts=[chart for build in builders if (chart := build(result))],
        tables=[*_tables(result), ACTIONS],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
    )


def _studied(result: CriticalityResult) -> bool:
    return result.expected_cost_per_h is not None


def _risk(result: CriticalityResult) -> float:
    return result.expected_cost_per_h or 0


def _headline(result: CriticalityResult) -> str:
    if not _studied(result):
        return f"The base case costs {amount(result.base_cost_per_h)} {result.currency} an hour."
    if _risk(result) <= 0:
        return "No outage that was studied adds any cost."
    top = result.ranking.head(3).filter(pl.col("risk_share") > 0.001)
    *others, last = top["component"].to_list() or result.ranking["component"].head(1).to_list()
    who = f"{', '.join(others)} and {last} carry" if others else f"{last} carries"
    return (
        f"{who} {top['risk_share'].sum():.0%} of an outage risk of "
        f"{amount(_risk(result))} {result.currency} an hour."
    )


def _findings(result: CriticalityResult) -> list[str]:
    first = result.ranking.row(0, named=True)
    sentences = [
        f"The most critical is {first['component']}, the {first['description']}.{_ties(result)}",
        "The outage risk serves to rank the components. It is not a yearly cost, and the "
        "overhauls are valued apart from it.",
    ]
    if result.ranking.filter(pl.col("risk_share") < -0.005).height:
        sentences.append(
            "Some shares are negative: those components' outages make other outages less costly."
        )
    if result.ranking["kind"].n_unique() > 1:
        share = float(result.ranking.filter(kind="branch")["risk_share"].sum())
        sentences.append(f"Branches carry {_percent(share)} of the risk.")
    if result.order and (result.order > 1 or result.states_sampled):
        single = _over_the_year(result, result.orders.filter(order=1), "expected_cost_per_h")
        top = result.ranking.head(10)
        missed = top.filter(pl.col("n1_rank") > top.height)["component"]
        sentences.append(
            f"Single (N-1) outages make up {_percent(single / _risk(result))} of the risk."
        )
        if len(missed):
            named = ", ".join(missed) if len(missed) < 4 else f"{len(missed)}"
            sentences.append(f"Of the ten most critical, a plain N-1 top ten would miss {named}.")
    return sentences


def _ties(result: CriticalityResult) -> str:
    """Those whose whiskers meet the first's. What one share gains by chance, another loses."""
    share, error = pl.col("shapley"), pl.col("shapley_error").fill_null(0)
    margin = 2 * (error + error.first()) + 1e-6 * share.first()
    tied = result.ranking.filter(share.first() - share <= margin)["component"][1:].to_list()
    if not tied:
        return ""
    names = ", ".join(tied[:5]) + f" and {len(tied) - 5:,} more" * (len(tied) > 5)
    return (
        f" It is tied with {names}"
        + ", within the sampling error" * bool(result.states_sampled)
        + "."
    )


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.001 else f"{share:.1%}" if share < 0.1 else f"{share:.0%}"


def _over_the_year(result: CriticalityResult, table: pl.DataFrame, column: str) -> float:
    timed = table.join(result.periods.select("period", "hours"), on="period", maintain_order="left")
    return float((timed[column] * timed["hours"]).sum()) / float(result.periods["hours"].sum())


def _account(result: CriticalityResult) -> list[str]:
    if not _studied(result):
        return [f"This is the {result.model.upper()} optimal power flow alone, with no outages."]
    model = result.model.upper()
    sentences = []
    if result.states:
        depth = "N-1" if result.order == 1 else f"N-1 to N-{result.order}"
        cases = (
            "1 contingency was" if result.states == 1 else f"{result.states:,} contingencies were"
        )
        periods = f" over {result.periods.height:,} periods" if result.periods.height > 1 else ""
        sentences.append(
            f"{cases} enumerated{periods} ({depth}). With the intact system, they cover "
            f"{100 * result.probability_covered:.4g}% of the probability."
        )
    solved = count(result.solves, f"{model} optimal power flow")
    if result.states_sampled:
        which = "contingencies of a higher order" if result.states else "contingencies"
        return [
            *sentences,
            f"Monte Carlo sampling drew {result.states_sampled:,} {which}. In all, the study "
            f"solved {solved}.",
        ]
    return [*sentences, f"The study solved {solved}."]


def _figures(result: CriticalityResult) -> list[Figure]:
    def give_or_take(error: float | None, otherwise: str) -> str:
        return f"± {float(f'{error:.2g}'):,g} standard error" if error else otherwise

    money, first = result.currency, result.periods.row(0, named=True)
    figures = [
        Figure(
            f"Base case, {money}/h",
            amount(result.base_cost_per_h),
            f"energy for {first['load_mw']:,.0f} MW",
        )
    ]
    if result.expected_cost_per_h is not None:
        detail = give_or_take(result.expected_cost_error_per_h, "enumerated contingencies only")
        figures.append(
            Figure(f"Outage risk, {money}/h", amount(result.expected_cost_per_h), detail)
        )
    if result.year_eens_mwh is not None:
        load = "these load levels" if result.adequacy_lole_h is None else "the hourly load"
        detail = f"with {load}, and all capacity free to respond"
        figures.append(Figure("EENS, MWh a year", amount(result.year_eens_mwh), detail))
    if result.adequacy_lole_h is not None:
        detail = "with the hourly load and no network"
        figures.append(
            Figure("LOLE of generation alone, hours a year", amount(result.adequacy_lole_h), detail)
        )
    return figures


def _short(table: pl.DataFrame) -> list[str]:
    rows = table.select("component", "pmax_mw", "bus").rows()
    return [name if mw is None else f"{name}: {mw:,.0f} MW, bus {bus}" for name, mw, bus in rows]


def _ranking(result: CriticalityResult) -> Chart:
    top = result.ranking.head(_SHOWN)
    series = [("Shapley", top["shapley"], BLUE), ("Weighted", top["weighted_shapley"], ORANGE)]
    figure = charts.ranking(_short(top), series, f"{result.currency} an hour")
    figure["layout"]["barmode"] = "group"
    if result.states_sampled:
        for trace, name in zip(figure["data"], ("shapley", "weighted_shapley"), strict=True):
            errors = (2 * top[f"{name}_error"]).to_list()
            trace["error_x"] = {"array": errors, "thickness": 1, "width": 2, "color": "#1b2733"}
    caption = (
        "The weighted share charges more of a joint outage to the component that is out more often."
    )
    if result.states_sampled:
        caption += " Whiskers are two standard errors."
    return Chart("The ranking", caption, figure)


def _orders(result: CriticalityResult) -> Chart:
    colours, traces = (BLUE, ORANGE, GREEN, PURPLE), []
    names = charts.labels(result.periods["period"], longest=14)
    rows, several = result.orders.filter(pl.col("order") > 0), len(names) > 1
    for (order, sampled), one in rows.group_by("order", "and_higher", maintain_order=True):
        name = f"{order} or more (sampled)" if sampled else count(order, "failure")
        colour = GREY if sampled else colours[(order - 1) % len(colours)]
        across = names if several else [name]
        traces.append(charts.bars(name, across, one["expected_cost_per_h"], colour))
    unit = axis(f"{result.currency} an hour")
    figure = charts.figure(traces, axis(type="category"), unit, barmode="stack", showlegend=several)
    return Chart("Risk by order", "Expected cost, by how many components are out at once.", figure)


def _network(result: CriticalityResult) -> Chart:
    units = result.ranking.filter(kind="unit").group_by("bus").agg("component", "shapley")
    buses = {
        bus: (", ".join(names[:8]) + (", …" if len(names) > 8 else ""), sum(shares))
        for bus, names, shares in units.iter_rows()
    }
    branches, drawing = (
        dict(result.ranking.filter(kind="branch").select("component", "shapley").rows()),
        result._drawing,
    )
    nodes = [
        Node(str(bus), f"Bus {bus}", *buses.get(bus, ("", 0.0))) for bus in drawing.bus.tolist()
    ]
    links = [(name, branches.get(name, 0.0)) for name in drawing.branch]
    figure = network_figure(
        drawing.position, drawing.ends, nodes, links, f"{result.currency} an hour"
    )
    caption = (
        "A bus is coloured by the sum of its units' shares, and a branch by its own. Grey means "
        "almost no risk."
    )
    return Chart("Where the risk lies", caption, figure, wide=True, height=560)


def _heat_map(result: CriticalityResult) -> Chart | None:
    if result.periods.height < 2:
        return None
    top = result.ranking.head(_HEAT_ROWS)
    shares = result.shares_by_period.group_by("component").agg("weighted_shapley")
    values = top.select("component").join(shares, on="component", maintain_order="left")
    figure = charts.heat_map(
        _short(top),
        result.periods["period"],
        values["weighted_shapley"].to_list(),
        f"{result.currency} an hour",
    )
    caption = (
        f"The weighted shares of the {top.height} most critical components, on a logarithmic "
        "scale. A blank is no share, or one too small for the samples to show."
    )
    return Chart(
        "Through the year", caption, figure, wide=True, height=90 + 18 * max(top.height, 10)
    )


def _against_n1(result: CriticalityResult) -> Chart | None:
    if not result.order:
        return None
    top = result.ranking.head(_SHOWN)
    names = charts.labels(_short(top))
    gaps = [
        (point, name)
        for name, *ranks in zip(names, top["rank"], top["n1_rank"], strict=True)
        for point in (*ranks, None)
    ]
    traces = [
        charts.line(
            "", [x for x, _ in gaps], [y for _, y in gaps], GREY, showlegend=False, hoverinfo="skip"
        ),
        charts.line(
            "N-1 rank",
            top["n1_rank"],
            names,
            ORANGE,
            mode="markers",
            marker={"color": ORANGE, "size": 12},
        ),
        charts.line("Shapley rank", top["rank"], names, BLUE, mode="markers"),
    ]
    figure = charts.figure(
        traces,
        axis("Rank", rangemode="tozero"),
        axis(type="category", autorange="reversed", dtick=1),
    )
    caption = (
        "An N-1 ranking uses the cost of each outage alone. It ignores how rare the outage is, and "
        "any overlap with others."
    )
    return Chart("Against a plain N-1 ranking", caption, figure)


def _pairs(result: CriticalityResult) -> Chart | None:
    top = result.pairs.head(_SHOWN)
    if top.is_empty():
        return None
    series = [
        ("Apart, added up", top["consequence_apart"], GREY),
        ("More when together", top["interaction"], ORANGE),
    ]
    figure = charts.ranking(
        top["first"] + " + " + top["second"], series, f"{result.currency} an hour"
    )
    return Chart(
        "Worse together than apart", "The hourly cost while both components are out.", figure
    )


def _tables(result: CriticalityResult) -> list[Table]:
    exact = not result.states_sampled
    ranking = tuple(name for name in _RANKING if not (exact and name.endswith("error")))
    orders = ("period", "load_level", "order", "and_higher", "states", "probability")
    periods = ("period", "load_level", "hours", "load_mw", "base_cost_per_h", "reserve_mw")
    return [
        Table("ranking", "Ranking", "The Shapley shares add up to the outage risk.", ranking),
        Table(
            "orders",
            "By order",
            "The order is the k of N-k: the number of components out at once.",
            (
                *orders,
                "consequence_sum",
                "expected_cost_per_h",
                *([] if exact else ["expected_cost_error_per_h"]),
            ),
        ),
        Table(
            "periods",
            "By period",
            "Each period is held at its load level throughout.",
            (*periods, "expected_cost_per_h", "lolp"),
        ),
        Table(
            "pairs",
            "Pairs",
            f"Up to {SHOWN_STATES} pairs of outages that cost more together than apart.",
        ),
        Table(
            "worst_states",
            "Riskiest contingencies",
            f"Up to {SHOWN_STATES} contingencies, ranked by expected cost. All are in "
            "outage_states.csv.",
            sheet="Riskiest states",
        ),
        Table(
            "failed_states",
            "Unsolved contingencies",
            "The chosen power flow model found no solution for these. The status says what stood "
            "in for it.",
            sheet="States that fell back",
        ),
        Table(
            "dispatch",
            "Units in the base case",
            "The cheapest energy and reserve at each load level.",
        ),
        Table(
            "prices",
            "Buses in the base case",
            "The locational price is the cost of one more MW there.",
        ),
        Table(
            "flows",
            "Branches in the base case",
            "Each flow is at the branch's more heavily loaded end.",
        ),
    ]


def _assumptions(result: CriticalityResult) -> list[str]:
    settings = result._settings
    assert isinstance(settings, CriticalitySettings)
    rise = (
        "by the reserve that they hold" if settings.redispatch == "reserve" else "to their capacity"
    )
    notes: list[str] = [
        "A contingency's cost is the energy that is redispatched, at the base case's locational "
        "prices, plus the load shed, at its interruption price. It is what each hour of that "
        "contingency costs.",
        f"After an outage, surviving units may rise {rise}, or fall as far as zero for no credit. "
        f"Each island balances on its own, branches are held to rating {settings.outage_rating}, "
        "and load is shed at constant power factor.",
        "Components fail independently. Common-mode failures, planned outages, instability and the "
        "start of further units during an outage are not modelled.",
        "Each load level holds for its whole period. If the levels are peaks, or only the reserve "
        "may rise, the yearly figures in the tables are far above those of a real year. For a "
        "planner's figures, run gridkeeper adequacy.",
    ]
    if _studied(result):
        notes.append(
            "EENS is the expected energy not served, LOLF the loss-of-load frequency, and LOLE the "
            "loss-of-load expectation."
        )
    if result.model == "dc":
        notes.append("The DC model has no losses, voltages or reactive power.")
    if result.lolf_per_year is None and _studied(result):
        notes.append(
            "The frequency of loss of load needs a repair time for everything that can fail."
        )
    if result.adequacy_lole_h is None:
        notes.append(
            Problem(
                "missing_input",
                "Generation adequacy, and the value of an overhaul over a real year, need an "
                "hourly load.",
                "Give {hourly_load:FILE}.",
            )
        )
    else:
        notes.append(
            "Generation adequacy compares all capacity in service with the hourly load, with no "
            "network and no limit on reserve. It is not comparable with the other indices."
        )
    return notes
