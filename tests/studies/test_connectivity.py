from itertools import combinations

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, examples
from gridkeeper.methods.graph.exact import BddBuilder
from gridkeeper.methods.graph.frontier import TooWideError
from gridkeeper.model.graph import Graph

from graphs import BruteForce, Judge, random_graph
from peers import graphillion_reliability


def links(*ends, **columns):
    return pl.DataFrame(list(ends), ["from_node", "to_node"], orient="row").with_columns(**columns)


@pytest.mark.parametrize("seed", range(25))
def test_everything_equals_brute_force(seed):
    tables = random_graph(seed)
    result, every = gridkeeper.connectivity(tables), BruteForce(tables)
    assert result.method == "exact"
    assert result.level_probabilities == pytest.approx(
        [every.mean(n) for n in range(1, 6)], abs=1e-12
    )
    assert (result.supply_reliability, result.pair_reliability) == pytest.approx(
        (every.mean("supply"), every.mean("exact"))
    )
    for *key, value in [
        *result.pairs["source", "load", "reliability"].rows(),
        *result.loads["load", "reliability"].rows(),
    ]:
        assert value == pytest.approx(every.mean(tuple(key) if key[1:] else key[0]), abs=1e-12)
    for row in result.importance.rows(named=True):
        for prefix, key in (("", "connected"), ("supply_", "supply")):
            if row[f"{prefix}birnbaum"] is not None:
                now, perfect, failed = (
                    1 - every.mean(key, one) for one in ({}, {row["part"]: 1}, {row["part"]: 0})
                )
                found = [
                    row[prefix + name] for name in ("birnbaum", "criticality", "risk_achievement")
                ]
                assert found == pytest.approx(
                    [failed - perfect, 1 - perfect / now, failed / now], abs=1e-11
                )
            else:
                assert row["kind"] == ("node" if prefix else "source")
    changed = {"L0": 0.3, "node N1": 0.6}
    assert result.levels_at(changed) == pytest.approx(
        [every.mean(n, changed) for n in range(1, 6)], abs=1e-12
    )


@pytest.mark.parametrize("seed", range(6))
def test_cuts_and_single_points_equal_a_search(seed):
    tables = random_graph(seed, nodes=9, links=13)
    result, judge, cuts = gridkeeper.connectivity(tables), Judge(tables), []
    for size in (1, 2, 3):
        for some in map(set, combinations(tables["links"]["link"], size)):
            if len(judge.islands(some)) > 1 and not any(cut < some for cut in cuts):
                cuts.append(some)
    found = [frozenset(one.split(" + ")) for one in result.cut_sets["links"]]
    assert sorted(map(sorted, found)) == sorted(sorted(cut) for cut in cuts if len(cut) > 1)
    assert result.cut_sets["probability"].is_sorted(descending=True)
    harm = {
        part: (sum(map(len, judge.islands({part})[1:])), 1 - judge.figures({part})["supply"])
        for part in result.importance["part"]
    }
    listed = {
        part: (nodes, pytest.approx(share))
        for part, nodes, share in result.single_points[
            "part", "nodes_cut_off", "load_share_lost"
        ].rows()
    }
    assert listed == {part: effect for part, effect in harm.items() if any(effect)}


def test_the_papers_networks(real_data):
    built_in, shared = (
        gridkeeper.connectivity(one)
        for one in ("example:two-subsystems", real_data / "two-subsystems")
    )
    assert built_in.level_probabilities == shared.level_probabilities
    assert (shared.all_connected, shared.paper_connected) == pytest.approx(
        [0.82904796] * 2, abs=1e-12
    )
    p, q = 0.9, 0.1
    triangle = [p**3, 3 * p**2 * q, 2 * p * q**2, p * q**2]
    ring = [p**4, 4 * p**3 * q, 3 * p**2 * q**2, p**2 * q**2]
    assert shared.subsystems.drop("subsystem").to_numpy() == pytest.approx(
        np.array([triangle, ring])
    )
    assert shared.levels["paper_expression"].to_list()[:4] == pytest.approx(
        [
            p**8,
            (triangle[1] * ring[0] + triangle[0] * ring[1]) * p / 2,
            (triangle[2] * ring[1] + triangle[1] * ring[2]) * p / 2,
            (triangle[0] * ring[3] * p + triangle[3] * ring[0] * p + p**7 * q) / 3,
        ]
    )
    level_1 = shared.curves.select(
        pl.col("level_1") - pl.col("link_reliability") ** 7 * pl.col("node_reliability") ** 7 * p
    )
    assert level_1.to_series().abs().max() < 1e-12
    mesh = 16 * p**3 * q**3 + 15 * p**4 * q**2 + 6 * p**5 * q + p**6
    assert gridkeeper.connectivity("example:mesh").all_connected == pytest.approx(0.99**4 * mesh)


@pytest.mark.parametrize(
    ("case", "check"), [("case24_ieee_rts", 0.98928522), ("case118", 0.90677983)]
)
@pytest.mark.thorough
def test_the_check_values_and_graphillion(real_data, case, check):
    result = gridkeeper.connectivity(real_data / "cases" / f"{case}.m", link_reliability=0.99)
    assert result.all_connected == pytest.approx(check, abs=5e-9)
    named, random = result._named, np.random.default_rng(1)
    graph, peer = named.graph, graphillion_reliability(named.graph.ends)
    failing, everyone = np.full(graph.links, 0.01), range(graph.nodes)
    assert sum(result.level_probabilities[:2]) == pytest.approx(peer(failing, everyone), rel=1e-12)
    birnbaum = dict(result.importance["part", "birnbaum"].rows())
    for link in random.choice(graph.links, 20, False).tolist():
        works, fails = (
            peer(np.where(np.arange(graph.links) == link, one, failing), everyone) for one in (0, 1)
        )
        assert birnbaum[named.parts["part"][link]] == pytest.approx(works - fails, abs=1e-13)
    pairs = {
        (source, load): one
        for source, load, one in result.pairs["source", "load", "reliability"].rows()
    }
    for source, load in zip(
        random.integers(len(graph.source_node), size=12).tolist(),
        random.integers(len(graph.load_node), size=12).tolist(),
        strict=True,
    ):
        ends = {int(graph.source_node[source]), int(graph.load_node[load])}
        ours = pairs[named.parts["part"][graph.first_source + source], named.loads["load"][load]]
        assert ours == pytest.approx(peer(failing, ends) if len(ends) == 2 else 1, abs=1e-13)


def test_tiny_unreliabilities_keep_their_precision():
    ring = links((1, 2), (2, 3), (3, 1), reliability=pl.lit("0.999999999999"))
    ends = {"sources": pl.DataFrame({"node": [1]}), "loads": pl.DataFrame({"node": [2]})}
    result = gridkeeper.connectivity({"links": ring, **ends})
    found = [
        *result.level_probabilities[1:],
        result.supply_unreliability,
        result.pairs["unreliability"][0],
        result.importance["birnbaum"][0],
    ]
    assert found == pytest.approx([3e-12, 3e-24, 0, 1e-36, 2e-24, 2e-24, 2e-12], rel=1e-9, abs=0)


@pytest.mark.parametrize("scale", [1, 1e-6])
@pytest.mark.thorough
def test_sampling_is_unbiased_and_its_errors_are_true(scale):
    tables = random_graph(3, nodes=10, links=17)
    for name in ("links", "nodes", "sources"):
        tables[name] = tables[name].with_columns(
            reliability=1 - (1 - pl.col("reliability")) * scale / 4
        )
    exact, misses = gridkeeper.connectivity(tables), []
    for seed in range(8):
        sampled = gridkeeper.connectivity(tables, memory_gb=1e-9, samples=4000, seed=seed)
        assert (sampled.method, sum(sampled.level_probabilities)) == ("sampled", pytest.approx(1))
        assert "too wide" in sampled.warnings[0]
        for name, keys, value, error in (
            ("levels", "level", "probability", "probability_error"),
            ("loads", "load", "unreliability", "reliability_error"),
            ("pairs", ["source", "load"], "unreliability", "reliability_error"),
            ("importance", "part", "birnbaum", "birnbaum_error"),
        ):
            both = (
                sampled.tables[name]
                .join(exact.tables[name], on=keys)
                .filter(pl.col(error) > 1e-9 * pl.col(value))
            )
            misses += (
                both.select((pl.col(value) - pl.col(f"{value}_right")) / pl.col(error))
                .to_series()
                .to_list()
            )
    assert len(misses) > 100
    assert abs(np.median(misses)) < 0.4
    assert 0.88 < np.mean(np.abs(misses) < 2) < 0.995


@pytest.mark.thorough
def test_a_wide_graph_is_noticed_before_its_states_are_built():
    none = np.zeros(0, int)
    complete = Graph(40, np.array(list(combinations(range(40), 2))), none, none, none)
    assert BddBuilder(complete, 1).ordering is None
    grid = [
        (12 * row + at, 12 * row + at + step)
        for row in range(40)
        for at in range(12)
        for step in (1, 12)
        if (step == 1 and at < 11) or (step == 12 and row < 39)
    ]
    with pytest.raises(TooWideError):
        BddBuilder(Graph(480, np.array(grid), none, none, none), 0.2).connected()


def test_a_rule_of_the_users_own():
    def two_of_three(failed, islands):
        return len(failed & {"L1", "L2", "L3"}) < 2

    result = gridkeeper.connectivity("example:two-subsystems", acceptable=two_of_three)
    assert result.acceptable_probability == pytest.approx(0.9**3 + 3 * 0.81 * 0.1)
    slopes = dict(result.importance["part", "rule_birnbaum"].rows())
    assert (slopes["L1"], slopes["L8"], slopes["node N1"]) == (pytest.approx(0.18), 0, None)
    whole = gridkeeper.connectivity(
        "example:mesh", acceptable=lambda _, islands: [*map(len, islands)] == [4]
    )
    assert whole.acceptable_probability == pytest.approx(whole.all_connected)
    with pytest.raises(InputError, match="at most 20 parts"):
        gridkeeper.connectivity("example:rts", acceptable=two_of_three)


def test_a_case_takes_its_outage_data():
    result = gridkeeper.connectivity("example:rts")
    rate, hours = (
        examples.named("rts")
        .input("branches")
        .filter(from_bus=7)["failures_per_year", "mttr_h"]
        .row(0)
    )
    assert result.single_points.filter(kind="link")["part", "unreliability"].rows() == [
        ("L7-8", pytest.approx(hours / (8760 / rate + hours)))
    ]
    with pytest.raises(InputError, match="no reliability for 38 links"):
        gridkeeper.connectivity(gridkeeper.read_case("example:rts"))


def test_parallel_links_are_separate_parts():
    result = gridkeeper.connectivity(links(("A", "B"), ("A", "B"), ("a", "b"), reliability=0.9))
    assert result.not_all_connected == pytest.approx(1e-3)
    assert result.cut_sets["links"].to_list() == ["A–B #1 + A–B #2 + a–b #3"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"links": links((1, 2), reliability=1.2)},
            'row 2, column "reliability": "1.2": not a probability',
        ),
        ({"links": links((1, 2), reliability=-0.1)}, "not a probability"),
        ({"links": links((1, 2), reliability=0.9, unreliability=0.2)}, "do not add up"),
        ({"links": links((1, 2), reliability=0.9, cost=-1)}, "a cost cannot be negative"),
        ({"links": links((1, 2), (2, 2), reliability=0.9)}, "row 3.*the same as its other end"),
        ({"links": links((1, 2))}, "link_reliability=0.99"),
        ({"nodes": pl.DataFrame({"node": [1, 3]})}, '"2": not in the table of nodes'),
        (
            {"loads": pl.DataFrame({"node": ["22"]})},
            '"22": no link ends at this node.*Did you mean "2"',
        ),
        ({"sources": pl.DataFrame({"source": "1–2", "node": [1]})}, "both a link and another part"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        gridkeeper.connectivity({"links": links((1, 2), reliability=0.9)} | changes)


def test_a_single_column_of_long_names_is_data_down_to_its_first_gap(write):
    names = ["North Main Street", "Old Mill Road East"]
    links = pl.DataFrame({"from_node": "S", "to_node": names, "reliability": 0.9})
    loads = write("\n".join(["node", *names, "", "As surveyed in the spring"]), "loads.csv")
    result = gridkeeper.connectivity(
        {"links": links, "sources": pl.DataFrame({"node": ["S"]}), "loads": loads}
    )
    assert sorted(result.loads["load"]) == [f"load at {name}" for name in names]
