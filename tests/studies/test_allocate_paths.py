"""The allocation study's paths, and its parts and pairs against the budget."""

import json
from math import prod

import networkx as nx
import numpy as np
import openpyxl
import polars as pl
import pytest

import gridkeeper
from gridkeeper.methods.allocation.paths import ReliablePaths, all_paths
from gridkeeper.methods.graph.exact import BddBuilder
from gridkeeper.methods.graph.frontier import TooWideError
from gridkeeper.model.graph import Graph
from gridkeeper.studies.allocate import pairs, path_tables
from gridkeeper.studies.allocate.page import page

from graphs import BruteForce, random_graph, reliabilities_of

RBTS = "example:rbts-allocation"


@pytest.fixture(scope="module")
def example():
    return gridkeeper.allocate(RBTS, budget=0.35)


def paths_by_networkx(tables):
    """For each pair that a path joins, each path's parts that can fail, by its links."""
    graph, works = nx.MultiGraph(), reliabilities_of(tables)
    graph.add_nodes_from(tables["nodes"]["node"])
    graph.add_edges_from(tables["links"]["from_node", "to_node", "link"].rows())
    found = {}
    for source, start in tables["sources"]["source", "node"].rows():
        for load, end in tables["loads"]["load", "node"].rows():
            for edges in nx.all_simple_edge_paths(graph, start, end):
                steps = [part for _, node, link in edges for part in (link, f"node {node}")]
                parts = [part for part in (source, f"node {start}", *steps) if works[part] < 1]
                nodes = " → ".join([start, *(node for _, node, _ in edges)])
                found.setdefault((source, load), {})[", ".join(parts)] = nodes
    return found


def product_of(parts, works):
    return prod(works[part] for part in parts.split(", "))


def chart(result, title):
    return next(one for one in page(result).charts if one.title == title).plotly


def test_the_published_paths_from_g1_to_l4(example):
    assert (example.paths.height, example.all_paths_listed) == (24, True)
    paths = example.paths.filter(source="G1", load="L4")
    assert paths["path", "nodes", "parts"].rows() == [
        (1, "1 → 3 → 5 → 6", "G1, r1, r5, r7"),
        (2, "1 → 2 → 4 → 3 → 5 → 6", "G1, r3, r2, r4, r5, r7"),
        (3, "1 → 3 → 4 → 5 → 6", "G1, r1, r4, r6, r7"),
        (4, "1 → 2 → 4 → 5 → 6", "G1, r3, r2, r6, r7"),
    ]
    expected = [0.706, 0.462, 0.413, 0.327]
    assert paths["reliability_before"].to_list() == pytest.approx(expected, abs=5e-4)
    pair = example.pair_paths.filter(source="G1", load="L4")
    assert pair["combined_before"][0] == pytest.approx(0.9376, abs=5e-5)


@pytest.mark.parametrize("measure", ["exact", "path-index"])
def test_the_combination_and_the_exact_value_do_not_depend_on_the_measure(example, measure):
    result = example if measure == "exact" else gridkeeper.allocate(RBTS, budget=0, measure=measure)
    means = result.pair_paths["combined_before", "exact_before"].mean().row(0)
    assert means == pytest.approx((0.91728, 0.812716), abs=5e-6)


@pytest.mark.parametrize("seed", range(2))
def test_paths_equal_networkx_and_pairs_equal_brute_force(seed):
    tables = random_graph(seed, nodes=4, links=5)
    result = gridkeeper.allocate(tables, budget=0.3, method="game")
    expected, every = paths_by_networkx(tables), BruteForce(tables)
    after = dict(result.parts["part", "reliability_after"].rows())
    assert sorted(result.pair_paths["source", "load"].rows()) == sorted(expected)
    for pair in result.pair_paths.rows(named=True):
        key = pair["source"], pair["load"]
        paths = result.paths.filter(source=key[0], load=key[1])
        assert sorted(paths["parts", "nodes"].rows()) == sorted(expected[key].items())
        for state, works in (("before", every.reliability), ("after", after)):
            each = [product_of(parts, works) for parts in paths["parts"]]
            assert paths[f"reliability_{state}"].to_list() == pytest.approx(each)
            assert pair[f"combined_{state}"] == pytest.approx(1 - prod(1 - one for one in each))
            assert pair[f"exact_{state}"] == pytest.approx(every.mean(key, works))
    for _, budget, source, load, reliability, _ in result.budget_pairs.rows():
        parts = result.budget_parts.filter(method="game", budget=budget)["part", "reliability"]
        assert reliability == pytest.approx(every.mean((source, load), parts.rows()))


@pytest.mark.parametrize("seed", range(2))
def test_with_too_many_paths_the_best_of_the_weakest_pairs_are_listed(seed, monkeypatch):
    monkeypatch.setattr(path_tables, "MAX_LISTED_PATHS", 5)
    monkeypatch.setattr(pairs, "WEAKEST_PAIRS", 4)
    tables = random_graph(seed, nodes=6, links=12)
    result, expected = gridkeeper.allocate(tables, budget=0), paths_by_networkx(tables)
    weakest = result.pairs["reliability_before"].sort().head(4)
    assert result.pair_paths["exact_before"].to_list() == pytest.approx(weakest.to_list())
    for source, load, listed, is_all in result.pair_paths[:, :4].rows():
        every = [product_of(one, reliabilities_of(tables)) for one in expected[source, load]]
        paths = result.paths.filter(source=source, load=load)
        assert paths["reliability_before"].to_list() == pytest.approx(sorted(every)[::-1][:10])
        assert (listed, is_all) == (paths["parts"].n_unique(), len(every) <= 10)
        assert set(paths["parts"]) <= expected[source, load].keys()
    assert not result.summary["all_paths_listed"]
    assert "the weakest 4 of 6 source–load pairs" in " ".join(page(result).findings)


@pytest.mark.parametrize("seed", range(10))
def test_the_search_for_reliable_paths_misses_none(seed):
    """With ties, perfect and dead parts, and a link that has three ends."""
    random = np.random.default_rng(seed)
    ends = np.array([[0, 1], *(random.choice(6, 2, False) for _ in range(8))])
    graph = Graph(6, ends, np.array([0]), np.arange(6), np.ones(6), {0: 2})
    search = ReliablePaths(graph, random.choice([0, 0, 0.1, 0.1, 1], graph.parts))
    every = all_paths(graph, 1000)
    for pair in range(6):
        expected = sorted(path for number, path in every if number == pair)
        assert sorted(search.of_pair(pair, 200)) == expected


def test_a_pair_with_no_path_is_left_out_and_a_graph_with_no_loads_has_none():
    links = pl.DataFrame({"from": ["a", "c"], "to": ["b", "d"], "reliability": 0.9})
    ends = {"sources": pl.DataFrame({"node": ["a"]}), "loads": pl.DataFrame({"node": ["b", "d"]})}
    split = gridkeeper.allocate({"links": links} | ends, budget=0.05)
    assert (split.paths["nodes"].to_list(), split.all_paths_listed) == (["a → b"], True)
    bare = gridkeeper.allocate(links.head(1), budget=0.05, measure="connected")
    for name in ("paths", "pair_paths", "budget_pairs"):
        assert (bare.tables[name].height, bare.tables[name].schema) == (
            0,
            split.tables[name].schema,
        )
    assert [one.title for one in page(bare).charts if "Pa" in one.title] == [
        "Parts against budget: optimal",
        "Parts against budget: game",
    ]


def test_paths_are_listed_where_the_exact_value_is_out_of_reach(monkeypatch):
    def too_wide(*_, **__):
        raise TooWideError

    monkeypatch.setattr(BddBuilder, "supply", too_wide)
    result = gridkeeper.allocate(RBTS, budget=0, measure="path-index")
    assert (result.paths.height, result.pair_paths["exact_before"].count()) == (24, 0)
    assert len(chart(result, "Paths combined, beside the exact value")["data"]) == 2


def assert_adds_up(result):
    spent = result.budget_parts.group_by("method", "budget", maintain_order=True).agg(
        pl.sum("spent")
    )
    assert spent["method", "budget"].equals(result.budgets["method", "budget"])
    assert spent["spent"].to_list() == pytest.approx(result.budgets["spent"].to_list())


def assert_same_plan(result, method, budget, alone):
    rows = result.budget_parts.filter(method=method, budget=budget)
    both = alone.parts.join(rows, on="part", how="left", suffix="_on_curve")
    assert both["spent_on_curve"].fill_null(0).to_list() == pytest.approx(
        both["spent"].to_list(), abs=1e-7
    )
    rise = both["reliability_after"] - both["reliability_before"]
    assert both["gain"].fill_null(0).to_list() == pytest.approx(rise.to_list(), abs=1e-7)


@pytest.mark.parametrize(("method", "step"), [("optimal", 2), ("optimal", 9), ("game", 9)])
def test_spending_by_part_equals_a_separate_run(example, method, step):
    assert_adds_up(example)
    budget = example.budgets["budget"][step]
    assert_same_plan(
        example, method, budget, gridkeeper.allocate(RBTS, budget=budget, method=method)
    )


def test_a_target_is_among_the_budgets():
    result = gridkeeper.allocate(RBTS, target=0.9, method="game")
    assert_adds_up(result)
    assert_same_plan(result, "game", result.spent, result)
    at_target = result.budget_pairs.filter(budget=result.spent)
    assert at_target["reliability"].mean() == pytest.approx(0.9)


@pytest.mark.parametrize("aim", [{"budget": 5}, {"target": 0.86}])
def test_whole_upgrades_are_split_by_part(aim):
    rows = [("both", "G1", 0.99, 4), ("both", "r7", 0.99, 0), ("new", "G2", 0.95, 3)]
    rows.append(("patch", "r1", 0.95, 1))
    offered = pl.DataFrame(rows, ["upgrade", "part", "reliability", "price"], orient="row")
    result = gridkeeper.allocate(RBTS, upgrades=offered, **aim)
    assert_adds_up(result)
    budget = result.budgets["budget"][3]
    alone = gridkeeper.allocate(RBTS, upgrades=offered, budget=budget)
    assert_same_plan(result, "optimal", budget, alone)
    richest = result.budget_parts.filter(method="optimal", budget=8)
    assert sorted(richest["upgrades", "part", "reliability", "spent"].rows()) == sorted(rows)
    best = result.paths.filter(parts="G1, r1, r5, r7")["reliability_after"][0]
    assert best == pytest.approx(0.99 * (0.95 if "budget" in aim else 0.89) * 0.98 * 0.99)


def test_the_stacked_bars_reach_each_budget_when_not_every_part_is_named():
    links = pl.DataFrame({"from": range(12), "to": range(1, 13), "reliability": 0.9})
    result = gridkeeper.allocate(links, budget=2, measure="connected")
    bars = [one for one in chart(result, "Parts against budget: game")["data"] if one["visible"]]
    assert bars[-1]["name"] == "3 other parts"
    assert np.sum([one["y"] for one in bars], axis=0) == pytest.approx(
        result.budgets.filter(method="game")["spent"].to_numpy()
    )


def test_nearly_perfect_paths_are_drawn_by_their_unreliability(example):
    title = "Paths from source to load"
    assert chart(example, title)["data"][0]["x"][0] == example.paths["reliability_before"][0]
    tables = {
        "links": pl.DataFrame({"from": ["a"], "to": ["b"], "reliability": 0.999}),
        "sources": pl.DataFrame({"node": ["a"]}),
        "loads": pl.DataFrame({"node": ["b"]}),
    }
    before, after = chart(gridkeeper.allocate(tables, budget=0.0004), title)["data"]
    assert before["x"] + after["x"] == pytest.approx([0.001, 0.0006])


def test_the_files_hold_the_tables_and_the_charts_show_markup_as_text(tmp_path):
    names = ["<b>a", "<b>b", "<b>c"]
    tables = {
        "links": pl.DataFrame({"link": names, "from": names, "to": [*names[1:], names[0]]}),
        "sources": pl.DataFrame({"source": "<b>G", "node": names[:1]}),
        "loads": pl.DataFrame({"load": names, "node": names}),
    }
    result = gridkeeper.allocate(tables, link_reliability=0.9, budget=0.1, currency="<b>")
    drawn = [json.dumps(one.plotly) for one in page(result).charts if one.title.startswith("Pa")]
    assert [("&lt;b&gt;" in one, "<b>" in one) for one in drawn] == [(True, False)] * 5
    result.write(tmp_path)
    sheets = openpyxl.load_workbook(tmp_path / "results.xlsx", read_only=True).sheetnames
    assert {"Paths", "Paths combined", "Parts by budget", "Pairs by budget"} <= {*sheets}
    assert pl.read_csv(tmp_path / "tables" / "paths.csv").equals(result.paths)
