"""The report on a graph's levels of service."""

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.page import Chart, Figure, Page, Table
from gridkeeper.studies.common.graph.drawing import CAPACITY, graph_chart, reliability
from gridkeeper.studies.connectivity.columns import COLUMNS
from gridkeeper.studies.connectivity.study import ConnectivityResult
from gridkeeper.studies.connectivity.tables import LEVEL_NAMES, SHOWN_CUTS
from gridkeeper.wording import count, listing

_SHOWN = 15
_AVERAGED = " The expressions of Faza, Sedigh and McMillin average their cases, so they do not."
_COLOURS = (GREEN, BLUE, PURPLE, ORANGE, "#a3201f")


def page(result: ConnectivityResult) -> Page:
    share = result.importance.select("part", value=100 * pl.col("criticality"))
    drawing = graph_chart(
        result._named,
        share,
        "%",
        "Where it breaks",
        "Each part is coloured by its criticality: the share of the breaks that it alone decides.",
    )
    built = [
        _levels(result),
        _ranking(result),
        drawing,
        _curve(result, "link", "node"),
        _curve(result, "node", "link"),
        _surface(result),
        _loads(result),
    ]
    findings = _findings(result)
    about = "about " * (result.method == "sampled")
    nodes, chance = count(result._named.graph.nodes, "node"), reliability(result.not_all_connected)
    return Page(
        subject="Connectivity",
        headline=f"All {nodes} are connected with a probability of {about}{chance}.",
        opening=[findings[0], CAPACITY],
        findings=findings[1:],
        figures=_figures(result),
        charts=[chart for chart in built if chart],
        tables=[
            Table(
                "levels",
                "Levels of service",
                "They add up to 1." + _AVERAGED * bool(result.subsystems.height),
            ),
            Table(
                "importance",
                "Importance of each part",
                "To all nodes being connected, and to the supply of load.",
            ),
            Table(
                "single_points",
                "Single points of failure",
                "Each alone cuts off other nodes, or leaves a load with no source.",
            ),
            Table(
                "cut_sets",
                "Likeliest cut sets",
                f"Up to {SHOWN_CUTS} of two or three links, none of which can be spared from its "
                "set.",
            ),
            Table("loads", "Loads", "The probability that each reaches any working source."),
            Table(
                "pairs",
                "Source–load pairs",
                "The probability that the source works and reaches the load.",
            ),
            Table(
                "subsystems",
                "Subsystems",
                "Each by itself. Its level 4 is the loss of the node that leads to the other.",
            ),
            Table(
                "curves", "Curves", "With every link at one reliability, and every node at another."
            ),
        ],
        columns=COLUMNS,
        assumptions=[
            CAPACITY,
            "Links, nodes and sources fail independently, and parallel links separately. Two "
            "circuits on one tower do not.",
            "Level 1: nothing has failed. Level 2: links have, but all nodes are connected. Level "
            "3: one node has failed or is cut off, and the rest are connected. Level 4: there are "
            "two islands of two nodes or more, and at most one node has failed. Level 5: anything "
            "worse.",
            "Birnbaum's importance is the rise in unreliability from a part working to its having "
            "failed. Criticality is the share of the unreliability that making it perfect would "
            "remove. Risk achievement is the factor by which its failure multiplies it.",
        ],
    )


def _findings(result: ConnectivityResult) -> list[str]:
    sentences = [
        *_most_critical(result, "criticality", "all nodes being connected", "breaks"),
        *_most_critical(result, "supply_criticality", "the supply of load", "lost supply"),
    ]
    links = result.single_points.filter(kind="link").height
    sentences.append(
        f"There {'is' if links == 1 else 'are'} {count(links, 'link')} whose loss alone splits the "
        "network."
        if links
        else "No single link splits the network."
    )
    for load, failing in (
        result.loads.head(1).filter(pl.col("unreliability") > 0)["load", "unreliability"].rows()
    ):
        sentences.append(
            f"The least reliable load is {listing([load])}, at {reliability(failing)}."
        )
    return sentences


def _most_critical(result: ConnectivityResult, column: str, aim: str, loss: str) -> list[str]:
    share = pl.col(column)
    top = result.importance.filter(share > 0, share >= share.max() * (1 - 1e-6))
    one, several = ("is", "it"), ("are", "one")
    verb, which = one if top.height == 1 else several
    return [
        f"Most critical to {aim} {verb} {listing(top['part'], 3)}: were {which} perfect, "
        f"{100 * most:.3g}% of the {loss} would not happen."
        for most in top[column].head(1)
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
                "Mean over pairs",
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
    series += [("The paper's expression", result.levels["paper_expression"], GREY)] * bool(
        result.subsystems.height
    )
    figure = charts.ranking(names, series, "Probability")
    figure["layout"] |= {
        "barmode": "group",
        "xaxis": axis(
            "Probability", type="log", exponentformat="power", nticks=6, minorloglabels="none"
        ),
    }
    return Chart("Levels of service", "On a logarithmic scale.", figure)


def _ranking(result: ConnectivityResult) -> Chart | None:
    top = result.importance.filter(pl.col("criticality") > 0).head(_SHOWN)
    figure = charts.ranking(top["part"], [("", 100 * top["criticality"], BLUE)], "Criticality, %")
    caption = "The share of the breaks that would not happen, were that part perfect."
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
                f"Paper's level {n}",
                x,
                rows[f"paper_level_{n}"],
                colour,
                line={"color": colour, "dash": "dot"},
                showlegend=False,
            )
            for n, colour in enumerate(_COLOURS[:4], 1)
        ]
    figure = charts.figure(traces, axis(f"Reliability of every {varied}"), axis("Probability"))
    paper = " Dotted lines are the paper's, and the link between the subsystems keeps its own."
    rough = " These points are from a twentieth of the samples." * (result.method == "sampled")
    return Chart(
        f"Against {varied} reliability",
        f"With perfect {perfect}s.{paper * bool(result.subsystems.height)}{rough}",
        figure,
    )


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
    return Chart("Against both", "The probability that all nodes are connected.", figure)


def _loads(result: ConnectivityResult) -> Chart | None:
    top = result.loads.filter(pl.col("unreliability") > 0).head(_SHOWN)
    figure = charts.ranking(
        top["load"], [("", top["unreliability"], ORANGE)], "Probability of no supply"
    )
    figure["layout"]["xaxis"]["exponentformat"] = "power"
    return Chart("The least reliable loads", "From any source.", figure) if top.height else None
