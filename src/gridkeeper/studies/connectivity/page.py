"""The report on a graph's levels of service."""

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.page import SURVEY, Chart, Figure, Page, Table
from gridkeeper.studies.common.graph.drawing import CAPACITY, graph_chart, reliability
from gridkeeper.studies.connectivity.columns import COLUMNS
from gridkeeper.studies.connectivity.study import ConnectivityResult
from gridkeeper.studies.connectivity.tables import LEVEL_NAMES, SHOWN_CUTS
from gridkeeper.wording import count, listing

_SHOWN = 15
_AVERAGED = " The expressions of Faza et al. average their cases, so theirs do not."
_COLOURS = (GREEN, BLUE, PURPLE, ORANGE, "#a3201f")


def page(result: ConnectivityResult) -> Page:
    share = result.importance.select("part", value=100 * pl.col("criticality"))
    drawing = graph_chart(
        result._named,
        share,
        "%",
        "Where it breaks",
        "Each part is coloured by its criticality: the share of the probability of disconnection "
        "that it accounts for.",
    )
    built = [
        _levels(result),
        _ranking(result),
        None if result._map else drawing,
        _curve(result, "link", "node"),
        _curve(result, "node", "link"),
        _surface(result),
        _loads(result),
    ]
    findings = _findings(result)
    about = "about " if result.method == "sampled" else ""
    nodes, chance = count(result._named.graph.nodes, "node"), reliability(result.not_all_connected)
    return Page(
        subject="Connectivity",
        headline=f"All {nodes} are connected with a probability of {about}{chance}.",
        opening=[findings[0], CAPACITY],
        findings=[*findings[1:], _method(result)],
        figures=_figures(result),
        charts=[chart for chart in built if chart],
        tables=[
            *SURVEY,
            Table(
                "levels",
                "Levels of service",
                "The five probabilities add up to 1."
                + (_AVERAGED if result.subsystems.height else ""),
            ),
            Table(
                "importance",
                "Importance of each part",
                "Each part's importance to keeping all nodes connected, and to supplying the load.",
            ),
            Table(
                "single_points",
                "Single points of failure",
                "The loss of any one of these cuts off other nodes, or leaves a load with no "
                "source.",
            ),
            Table(
                "cut_sets",
                "Likeliest cut sets",
                f"Up to {SHOWN_CUTS} minimal cut sets of two or three links. The network splits "
                "only if all the links of a set fail.",
            ),
            Table(
                "loads", "Loads", "The probability that each load is connected to a working source."
            ),
            Table(
                "pairs",
                "Source–load pairs",
                "The probability that the source works and reaches the load.",
            ),
            Table(
                "subsystems",
                "Subsystems",
                "The levels of each subsystem by itself. Its level 4 is the loss of the node that "
                "leads to the other.",
            ),
            Table(
                "curves",
                "Curves",
                "The levels when all links have one reliability, and all nodes another.",
            ),
        ],
        columns=COLUMNS,
        assumptions=[
            CAPACITY,
            "Links, nodes and sources fail independently, and parallel links separately. "
            "Common-mode failures, as of two circuits on one tower, are not modelled.",
            "Level 1: nothing has failed. Level 2: links have, but all nodes are connected. Level "
            "3: one node has failed or is cut off, and the rest are connected. Level 4: there are "
            "two islands of two nodes or more, and at most one node has failed. Level 5: anything "
            "worse.",
            "A part's Birnbaum importance is the rise in the network's unreliability when that "
            "part goes from working to failed. Its criticality is the share of the unreliability "
            "that would go if it never failed. Its risk achievement worth is the factor by which "
            "its failure multiplies the unreliability.",
        ],
    )


def _findings(result: ConnectivityResult) -> list[str]:
    sentences = [
        *_most_critical(
            result, "criticality", "keeping all nodes connected", "the probability of disconnection"
        ),
        *_most_critical(
            result, "supply_criticality", "supplying the load", "the expected loss of supply"
        ),
    ]
    links = result.single_points.filter(kind="link").height
    sentences.append(
        f"The network fails the N-1 test on {count(links, 'link')}, whose loss alone splits it."
        if links
        else "No single link splits the network."
    )
    for load, failing in (
        result.loads.head(1).filter(pl.col("unreliability") > 0)["load", "unreliability"].rows()
    ):
        sentences.append(
            f"The least reliable load is {listing([load])}, with a reliability of "
            f"{reliability(failing)}."
        )
    return sentences


def _method(result: ConnectivityResult) -> str:
    if result.method == "exact":
        return "The figures are exact, from binary decision diagrams."
    which = "The figures" if result.method == "sampled" else "Some figures"
    return f"{which} are Monte Carlo estimates, from {result.samples:,} sampled states."


def _most_critical(result: ConnectivityResult, column: str, aim: str, loss: str) -> list[str]:
    share = pl.col(column)
    top = result.importance.filter(share > 0, share >= share.max() * (1 - 1e-6))
    if top.is_empty():
        return []
    verb, which = ("matters", "it") if top.height == 1 else ("matter", "any one of them")
    return [
        f"{listing(top['part'], 3)} {verb} most for {aim}: if {which} never failed, {loss} would "
        f"fall by {100 * top[column][0]:.3g}%."
    ]


def _figures(result: ConnectivityResult) -> list[Figure]:
    def give_or_take(error: float | None, otherwise: str) -> str:
        return otherwise if error is None else f"± {error:.2g} standard error"

    figures = [
        Figure(
            "All connected",
            reliability(result.not_all_connected),
            give_or_take(result.all_connected_error, "exact"),
        ),
        Figure("Not all connected", f"{result.not_all_connected:.3g}", "a node is cut off"),
        Figure(
            "Unacceptable", f"{result.level_probabilities[-1]:.3g}", "level 5: worse than one split"
        ),
    ]
    if result.supply_unreliability is not None:
        figures.append(
            Figure(
                "Load supplied",
                reliability(result.supply_unreliability),
                give_or_take(result.supply_reliability_error, "from any source"),
            )
        )
    if result.pair_reliability is not None:
        figures.append(
            Figure(
                "Mean pair reliability",
                reliability(sum(result.pairs["unreliability"]) / result.pairs.height),
                "source to load",
            )
        )
    if result.unacceptable_probability is not None:
        figures.append(
            Figure("Acceptable", reliability(result.unacceptable_probability), "by your own rule")
        )
    return figures


def _levels(result: ConnectivityResult) -> Chart:
    names = [f"{number}. {name}" for number, name in enumerate(LEVEL_NAMES, 1)]
    series = [("Probability", result.levels["probability"], BLUE)]
    if result.subsystems.height:
        series.append(("Faza et al.", result.levels["paper_expression"], GREY))
    figure = charts.ranking(names, series, "Probability")
    figure["layout"] |= {
        "barmode": "group",
        "xaxis": axis(
            "Probability", type="log", exponentformat="power", nticks=6, minorloglabels="none"
        ),
    }
    return Chart(
        "Levels of service", "The probability of each level, on a logarithmic scale.", figure
    )


def _ranking(result: ConnectivityResult) -> Chart | None:
    top = result.importance.filter(pl.col("criticality") > 0).head(_SHOWN)
    figure = charts.ranking(top["part"], [("", 100 * top["criticality"], BLUE)], "Criticality, %")
    caption = "How far the probability of disconnection would fall if that part never failed."
    return Chart("The parts that matter most", caption, figure) if top.height else None


def _curve(result: ConnectivityResult, varied: str, perfect: str) -> Chart:
    rows = result.curves.filter(pl.col(f"{perfect}_reliability") == 1)
    x = rows[f"{varied}_reliability"]
    traces = [
        charts.line(f"Level {n}", x, rows[f"level_{n}"], colour)
        for n, colour in enumerate(_COLOURS, 1)
    ]
    if result.subsystems.height:
        traces += [
            charts.line(
                f"Level {n}, Faza et al.",
                x,
                rows[f"paper_level_{n}"],
                colour,
                line={"color": colour, "dash": "dot"},
                showlegend=False,
            )
            for n, colour in enumerate(_COLOURS[:4], 1)
        ]
    figure = charts.figure(traces, axis(f"Reliability of every {varied}"), axis("Probability"))
    caption = f"The probability of each level, if no {perfect} ever fails."
    if result.subsystems.height:
        caption += (
            " Dotted lines are the expressions of Faza et al. The link between the subsystems "
            "keeps its own reliability."
        )
    if result.method == "sampled":
        caption += " These points are from a twentieth of the samples."
    return Chart(f"Levels against {varied} reliability", caption, figure)


def _surface(result: ConnectivityResult) -> Chart | None:
    curves = result.curves
    if curves.height < curves["link_reliability"].n_unique() ** 2:
        return None
    trace = {
        "type": "contour",
        **{
            key: curves[name].to_list()
            for key, name in zip(
                "xyz", ("link_reliability", "node_reliability", "all_connected"), strict=True
            )
        },
        "colorscale": [[0, "#f4f8fb"], [1, "#6ea8d8"]],
        "contours": {"showlabels": True},
        "showscale": False,
    }
    figure = charts.figure(
        [trace], axis("Reliability of every link"), axis("Reliability of every node")
    )
    return Chart(
        "Link and node reliability together",
        "The probability that all nodes are connected.",
        figure,
    )


def _loads(result: ConnectivityResult) -> Chart | None:
    top = result.loads.filter(pl.col("unreliability") > 0).head(_SHOWN)
    figure = charts.ranking(
        top["load"], [("", top["unreliability"], ORANGE)], "Probability of no supply"
    )
    figure["layout"]["xaxis"]["exponentformat"] = "power"
    return (
        Chart(
            "The least reliable loads",
            "The probability that no working source reaches the load.",
            figure,
        )
        if top.height
        else None
    )
