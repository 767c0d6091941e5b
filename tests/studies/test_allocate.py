from itertools import product

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import linprog, minimize

import gridkeeper
from gridkeeper import InputError, examples
from gridkeeper.methods.allocation.game import mixed_strategy
from gridkeeper.methods.allocation.path_index import PathIndex
from gridkeeper.methods.allocation.problem import Hardening
from gridkeeper.studies.allocate.inputs import gather_allocation

from graphs import BruteForce, random_graph
from support import first_always

RBTS = "example:rbts-allocation"


def test_the_check_values_by_the_path_index(real_data):
    played = gridkeeper.allocate(
        real_data / "rbts-allocation", budget=1, measure="path-index", method="game"
    )
    assert played.reliability_before == pytest.approx(0.91728, abs=5e-6)
    assert played.pairs.filter(source="G1", load="L4")["reliability_before"][0] == pytest.approx(
        0.9376, abs=5e-5
    )
    assert played.rounds["spent"].to_list()[:2] == pytest.approx([0.352, 0.201], abs=5e-4)
    assert played.rounds["reliability"][0] == pytest.approx(0.9524, abs=5e-5)
    best = gridkeeper.allocate(RBTS, measure="path-index")
    assert best.methods["reliability"].to_list() == pytest.approx([0.96375, 0.95216], abs=5e-6)


def test_the_check_values_by_the_exact_mean():
    best = gridkeeper.allocate(RBTS)
    assert best.reliability_before == pytest.approx(0.812716, abs=5e-7)
    assert best.methods["reliability"].to_list() == pytest.approx([0.89358, 0.89352], abs=5e-6)
    assert best.pairs["reliability_after"].mean() == pytest.approx(best.reliability_after)
    assert not best.proven_optimal


def test_the_papers_paths_and_the_slopes_of_their_index():
    named = gather_allocation(None, {"graph": RBTS}).named
    index, failing = PathIndex(named.graph), np.maximum(named.unreliability, 0)
    paths = np.exp(index.uses @ np.log1p(-failing))
    assert len(paths) == 24  # Table I
    assert sorted(paths[index.pair == 3]) == pytest.approx([0.327, 0.413, 0.462, 0.706], abs=5e-4)
    nudges = np.eye(len(failing))
    slopes = [(index(failing + 1e-7 * one) - index(failing)) / 1e-7 for one in nudges]
    assert index.gradient(failing)[1] == pytest.approx(slopes, rel=1e-4)
    assert index.damages(failing) == pytest.approx(
        [index(np.maximum(failing, one)) - index(failing) for one in nudges]
    )


@given(st.lists(st.floats(0.001, 1) | st.just(0.0), min_size=1, max_size=8).filter(any))
def test_the_strategy_solves_the_papers_linear_programme(damages):
    payoff, size = 1 - np.array(damages), len(damages)
    matrix = np.where(np.eye(size), 1, payoff)
    solved = linprog(
        [0] * size + [-1],
        np.column_stack([-matrix.T, np.ones(size)]),
        np.zeros(size),
        [[1] * size + [0]],
        [1],
    )
    strategy, value = mixed_strategy(np.array(damages))
    assert (value, (strategy @ matrix).min(), strategy.sum()) == pytest.approx(
        (-solved.fun, -solved.fun, 1), abs=1e-7
    )


@pytest.mark.parametrize("steepness", [0, 0.5, 1, 2])
def test_a_cost_curve_is_the_integral_of_its_price(steepness):
    hardening = Hardening(*np.array([[0.2], [0.01], [3], [steepness]]))
    assert hardening.limit[0] == pytest.approx(
        quad(lambda q: 3 * (0.2 / q) ** steepness, 0.01, 0.2)[0]
    )
    spent = np.array([quad(lambda q: 3 * (0.2 / q) ** steepness, 0.05, 0.2)[0]])
    assert (hardening.failing(spent)[0], 1 / hardening.slope(spent)[0]) == pytest.approx(
        (0.05, 3 * 4**steepness)
    )


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.thorough
def test_the_optimum_is_affordable_true_monotone_and_beats_the_game(seed):
    tables, measure = (
        random_graph(seed, nodes=4, links=5),
        ("exact", "supply", "connected")[seed % 3],
    )
    curve = {"steepness": (0, 0, 1, 0.5)[seed % 4], "ceiling": (1, 0.97)[seed % 2]}
    every, before = BruteForce(tables), 0
    for budget in (0, 0.1, 0.11, 0.6, 1.5):
        result = gridkeeper.allocate(tables, budget=budget, measure=measure, **curve)
        assert result.spent <= budget
        assert result.reliability_after >= max(before, *result.methods["reliability"])
        after = result.parts["part", "reliability_after"].rows()
        assert result.reliability_after == pytest.approx(every.mean(measure, after))
        assert result.parts.filter(
            pl.col("spent") > 0, pl.col("reliability_after") > curve["ceiling"] + 1e-15
        ).is_empty()
        before = result.reliability_after
    by_budget = result.budgets.pivot("method", index="budget", values="reliability")
    assert by_budget["optimal"].is_sorted()
    assert (by_budget["optimal"] >= by_budget["game"]).all()


@pytest.mark.parametrize("seed", range(4))
def test_scipy_from_many_starts_finds_nothing_better(seed):
    tables = random_graph(50 + seed, nodes=4, links=5, failing_nodes=False)
    every, random = BruteForce(tables), np.random.default_rng(seed)
    parts = pl.concat(
        [
            tables[key].select(pl.nth(0).alias("part"), "reliability", pl.col("cost") * 1.0)
            for key in ("links", "sources")
        ]
    )
    names, start, cost = parts["part"], parts["reliability"].to_numpy(), parts["cost"].to_numpy()
    within = {"type": "ineq", "fun": lambda x: 0.8 - cost @ (x - start)}
    found = [
        minimize(
            lambda x: -every.mean("exact", zip(names, x, strict=True)),
            random.uniform(start, 1),
            bounds=[(one, 1) for one in start],
            constraints=within,
        )
        for _ in range(8)
    ]
    assert (
        gridkeeper.allocate(tables, budget=0.8).reliability_after
        >= -min(one.fun for one in found if one.success) - 1e-6
    )


@pytest.mark.parametrize("method", ["optimal", "game"])
@pytest.mark.parametrize("steepness", first_always(1, [0, 1]))
def test_a_target_costs_the_budget_that_just_reaches_it(method, steepness):
    settings = {"method": method, "steepness": steepness}
    result = gridkeeper.allocate(RBTS, target=0.9, **settings)
    assert 0.9 <= result.reliability_after < 0.9 + 1e-7
    assert (
        gridkeeper.allocate(RBTS, budget=0.999 * result.spent, **settings).reliability_after < 0.9
    )


def test_the_ends_of_the_range():
    assert gridkeeper.allocate(RBTS, target=0.5).spent == 0
    rich, perfect = gridkeeper.allocate(RBTS, budget=100), gridkeeper.allocate(RBTS, target=1)
    assert (rich.reliability_after, rich.proven_optimal, perfect.reliability_after) == (1, True, 1)
    tree = (
        2 * (0.09 + 0.15) + 0.11 + 0.2 + 0.09 + 0.02 + 0.11
    )  # both sources and the cheapest spanning tree
    assert (rich.spent, perfect.spent) == pytest.approx((tree, tree))
    with pytest.raises(InputError, match=r"cannot be reached: .* unreliability of 0\.01"):
        gridkeeper.allocate(RBTS, target=0.999, ceiling=0.99)


def upgrades(seed, tables):
    random, parts = np.random.default_rng(seed), [*tables["links"]["link"], "G0", "G1", "N0"]
    rows = [
        (f"U{number % 8}", str(random.choice(parts)), random.uniform(0.9, 1), random.integers(1, 9))
        for number in range(11)
    ]
    return pl.DataFrame(rows, ["upgrade", "part", "reliability", "price"], orient="row")


@pytest.mark.parametrize("seed", range(6))
def test_upgrades_equal_trying_every_set(seed):
    tables = random_graph(seed, nodes=4, links=5)
    offered, every, outcomes = upgrades(seed, tables), BruteForce(tables), []
    for chosen in product([False, True], repeat=8):
        rows = [row for row in offered.rows() if chosen[int(row[0][1:])]]
        after = dict(every.reliability)
        for _, part, reliability, _ in rows:
            name = part.replace("N", "node N")
            after[name] = max(after[name], reliability)
        outcomes.append((sum(row[3] for row in rows), every.mean("exact", after)))
    result = gridkeeper.allocate(tables, upgrades=offered, budget=18)
    assert result.reliability_after == pytest.approx(
        max(value for cost, value in outcomes if cost <= 18)
    )
    assert (result.proven_optimal, result.spent) == (
        True,
        result.upgrades.filter("selected")["price"].sum(),
    )
    target = (outcomes[0][1] + 2 * outcomes[-1][1]) / 3
    cheapest = gridkeeper.allocate(tables, upgrades=offered, target=target)
    assert cheapest.spent == min(cost for cost, value in outcomes if value >= target)


def test_a_table_of_costs_wins_and_a_part_with_none_is_left():
    tables = examples.named(RBTS).input("graph")
    tables["links"] = tables["links"].drop("cost")
    costs = pl.DataFrame({"part": ["g2", "r7"], "cost": [None, 0], "ceiling": ["90%", "0.95"]})
    result = gridkeeper.allocate(tables, budget=9, costs=costs)
    changed = result.parts.filter(pl.col("reliability_after") > pl.col("reliability_before"))
    assert changed["part", "reliability_after"].rows() == [("G1", 1), ("G2", 0.9), ("r7", 0.95)]
    assert result.spent == pytest.approx(2 * (0.09 + 0.05))
    assert "No cost is given for 6 parts" in result.warnings[0]


@pytest.mark.parametrize(
    ("graph", "settings", "message"),
    [
        ("example:mesh", {}, "Give budget=X"),
        (RBTS, {"budget": 1, "target": 0.9}, "not both"),
        (RBTS, {"budget": -1}, "greater than or equal to 0"),
        ("example:mesh", {"budget": 1, "measure": "exact"}, "needs tables of sources and loads"),
        ("example:rts", {"budget": 1, "measure": "path-index"}, "over 200,000 paths"),
        ("example:rts", {"budget": 1, "memory_gb": 1e-6}, "too wide"),
        (RBTS, {"costs": pl.DataFrame({"part": ["r77"], "cost": 1})}, 'Did you mean "r7"'),
        (
            RBTS,
            {"upgrades": pl.DataFrame({"part": ["r7"], "reliability": 1, "price": 0})},
            "a price above zero",
        ),
    ],
)
def test_what_is_refused(graph, settings, message):
    with pytest.raises(InputError, match=message):
        gridkeeper.allocate(graph, **settings)


def test_perfection_that_costs_without_end_is_not_on_sale():
    with pytest.raises(gridkeeper.InputError, match="cannot be reached"):
        gridkeeper.allocate("example:rbts-allocation", target=1, steepness=1)
    rich = gridkeeper.allocate("example:rbts-allocation", budget=2e6, steepness=1)
    assert rich.spent < 1000
    assert 0 < rich.unreliability_after < 1e-6


def numbered(**more):
    links = {"link": ["1", "2"], "from": ["1", "2"], "to": ["2", "3"], "reliability": 0.9}
    tables = {"links": links} | more
    return {name: pl.DataFrame(table) for name, table in tables.items()}


def test_a_name_that_a_link_and_a_node_share_must_say_which():
    def improved(part):
        graph = numbered(upgrades={"part": [part], "reliability": 0.99, "price": 1})
        result = gridkeeper.allocate(graph, budget=1, measure="connected", node_reliability=0.9)
        return result.parts["part"][0]

    assert [improved(one) for one in ("link 2", "Node 2", "3")] == ["2", "node 2", "node 3"]
    with pytest.raises(gridkeeper.InputError, match="put node, link or source before it"):
        improved("2")


@pytest.mark.parametrize(
    ("header", "cost"),
    [("cost (k$)", 5), ("Cost ($M)", 0.005), ("cost_kEUR", 5), ("Cost ($'000)", 5)],
)
def test_money_in_thousands_or_millions(header, cost):
    graph = numbered(costs={"part": ["link 1"], header: cost})
    columns = {"cost": header} if "_" in header else None
    assert gridkeeper.allocate(
        graph, budget=1e4, measure="connected", columns=columns
    ).spent == pytest.approx(500)


def test_a_dead_end_with_no_load_is_pointed_out():
    graph = numbered(sources={"node": ["1"]}, loads={"node": ["2"]})
    assert "check the name: 1 row" in " ".join(gridkeeper.allocate(graph, budget=0.1).warnings)
