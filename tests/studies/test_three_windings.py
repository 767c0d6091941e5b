"""A three-winding transformer is one component, in every study that takes a case."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import polars as pl
import pytest

from gridkeeper import InputError, allocate, cascade, connectivity, criticality
from gridkeeper.readers.cases.opening import read_case_from

from networks import codes

DC = {"model": "dc", "order": 1, "samples": 0}


def case_of(transformers, lines=(), loads=((2, 80),), units=((1, 50), (3, 30)), rating=200):
    """Transformers by their buses and perhaps their status, lines by their buses, and MW by bus."""
    buses = sorted({bus for part in (*transformers, *lines) for bus in part[:3]})
    sections = [
        [f"{bus},'B{bus}',110,{3 if bus == 1 else 1}" for bus in buses],
        [f"{bus},'1',1,1,1,{mw},0" for bus, mw in loads],
        [],
        [f"{bus},'1',{mw},0,99,-99,1,0,100,0,1,0,0,1,1,100,150,0" for bus, mw in units],
        [f"{start},{end},'1',0,0.1,0,200" for start, end in lines],
        [
            f"{i},{j},{k},'{n}',1,1,1,0,0,2,'Bank {n}',{status[0] if status else 1}\n"
            f"0,0.1,100,0,0.12,100,0,0.14,100\n1,0,0,200\n1,0,0,{rating}\n1,0,0,200"
            for n, (i, j, k, *status) in enumerate(transformers, 1)
        ],
    ]
    text = "".join("\n".join([*section, "0\n"]) for section in sections)
    return read_case_from(f"0,100,33\n\n\n{text}Q".encode(), "case.raw")


@pytest.mark.parametrize("model", ["dc", "ac"])
def test_its_loss_opens_every_winding(model):
    """With only the first winding out, the unit on the third would still serve 30 MW."""
    result = criticality(case_of([(1, 2, 3)]), branch_outage_rate=0.01, **DC | {"model": model})
    assert result.outage_states["components", "load_shed_mw"].rows() == [("T1-2-3", 80)]
    assert result.lolp == pytest.approx(0.01)
    assert result.flows["component"].to_list() == [f"T1-2-3 winding {n}" for n in (1, 2, 3)]


@pytest.mark.parametrize(
    "name", ["T1-2-3", "1-2-3", "L3-1-2", "1-3", "bank 1", "T1-2-3#1", "T1-2-3 winding 3", "L3-4"]
)
def test_a_cascade_can_name_it(name):
    result = cascade(case_of([(1, 2, 3)]), outages=[name], link_reliability=0.99)
    assert result.cascades["initiating", "load_lost_mw"].rows() == [("T1-2-3", 80)]
    assert result.expected_load_lost_mw == pytest.approx(0.8)


def test_a_line_between_two_of_its_buses_keeps_its_name():
    case = case_of([(1, 2, 3)], [(1, 2)])
    events = cascade(case, events=["1-2", "1-2-1", "1-2-3"]).cascades["initiating"]
    assert sorted(events) == ["L1-2", "T1-2-3"]


@pytest.mark.parametrize(
    "row",
    [
        {"circuit": "T1-2-3"},
        {"circuit": "Bank 1"},
        {"from_bus": 2, "to_bus": 3},
        {"from_bus": 1, "to_bus": 2, "third_bus": 3},
        {"from_bus": 2, "to_bus": 4},
        {"branch_row": 4},
    ],
    ids=str,
)
def test_a_table_can_name_it(row):
    result = criticality(
        case_of([(1, 2, 3)], [(1, 2)]), branches=[row | {"mttr_h": 1, "mttf_h": 9}], **DC
    )
    assert result.ranking["component", "forced_outage_rate"].rows() == [("T1-2-3", 0.1)]


def test_rows_for_its_windings_that_disagree_are_reported():
    rows = [{"branch_row": row, "forced_outage_rate": row / 100} for row in (1, 2, 3)]
    result = criticality(case_of([(1, 2, 3)]), branches=rows, **DC)
    assert (result.lolp, "conflicting_values" in codes(result)) == (pytest.approx(0.01), True)


def test_an_overloaded_winding_trips_the_whole():
    case = case_of([(1, 2, 3)], [(1, 2)], loads=[(2, 80), (3, 20)], units=[(1, 100)], rating=60)
    result = cascade(case, link_reliability=0.9, model="ac")
    assert result.stages["initiating", "line", "load_lost_mw"].rows() == [
        ("L1-2", "T1-2-3 winding 2", 100)
    ]
    assert dict(result.lines["line", "times_tripped"].rows()) == {"L1-2": 0, "T1-2-3": 1}
    found = dict(result.link_reliability["line", "reliability"].rows())
    assert found == pytest.approx({"L1-2": 0.9, "T1-2-3": 0.81})
    assert result.ac_checks["ac_load_lost_mw"].max() == 100


@pytest.mark.parametrize("whole", [{"line": "T1-2-3"}, {"from_bus": 1, "to_bus": 3}], ids=str)
def test_a_rating_belongs_to_one_winding(whole):
    case = case_of([(1, 2, 3)])
    with pytest.raises(InputError, match='"T1-2-3 winding 2"'):
        cascade(case, ratings=pl.DataFrame([whole | {"rating_mva": 90}]))
    result = cascade(case, ratings=pl.DataFrame([{"line": "T1-2-3 winding 2", "rating_mva": 90}]))
    assert result.base_flows.sort("case_row")["rating_mva"].to_list() == [200, 90, 200]


def test_one_whose_first_winding_is_out_still_fails():
    case = case_of([(1, 2, 3, 4)], [(1, 3)])
    assert cascade(case, outages=["T1-2-3"]).worst_load_lost_mw == 80
    assert connectivity(case, link_reliability=0.9).all_connected == pytest.approx(0.81)


def test_its_star_point_is_drawn_amid_its_buses():
    buses = [{"bus": bus, "x": x, "y": y} for bus, x, y in ((1, 0, 0), (2, 6, 0), (3, 0, 9))]
    result = criticality(case_of([(1, 2, 3)]), buses=buses, model="dc", order=0, samples=0)
    assert result._drawing.position.tolist() == [[0, 0], [6, 0], [0, 9], [2, 3]]


def meshed(seed):
    random = np.random.default_rng(seed)
    lines = [(int(random.integers(1, bus)), bus) for bus in range(2, 6)]
    banks = [(*(random.choice(5, 2, replace=False) + 1).tolist(), bus) for bus in (6, 6, 7)]
    banks.append(tuple((random.choice(5, 3, replace=False) + 1).tolist()))
    return case_of(banks, lines, loads=[(6, 10), (4, 30)], units=[(1, 40)]), [*lines, *banks]


def pieces(links, failed):
    graph = nx.empty_graph(range(1, 8))
    for at, buses in enumerate(links):
        graph.add_edges_from(() if at in failed else combinations(buses, 2))
    return list(nx.connected_components(graph))


@pytest.mark.parametrize("seed", range(8))
def test_connectivity_equals_a_count_of_every_state(seed):
    case, links = meshed(seed)
    result, whole, served, apart = connectivity(case, link_reliability=0.8), 0, 0, []
    for state in product((False, True), repeat=len(links)):
        failed = set(np.flatnonzero(state).tolist())
        chance, found = (
            0.2 ** len(failed) * 0.8 ** (len(links) - len(failed)),
            pieces(links, failed),
        )
        whole += chance * (len(found) == 1)
        served += chance * sum(mw / 40 for bus, mw in ((6, 10), (4, 30)) if bus in found[0])
        apart += [failed] * (len(found) > 1)
    assert (result.all_connected, result.supply_reliability) == pytest.approx((whole, served))

    names = result._named.parts["part"].to_list()
    minimal = [cut for cut in apart if len(cut) < 4 and not any(other < cut for other in apart)]
    expected = sorted(" + ".join(names[at] for at in sorted(cut)) for cut in minimal)
    singles = result.single_points.filter(kind="link")["part"]
    assert sorted([*singles, *result.cut_sets["links"]]) == expected


def test_sampling_agrees_with_the_exact_figures():
    case, _ = meshed(0)
    exact, sampled = (
        connectivity(case, link_reliability=0.8, samples=20_000, memory_gb=gb) for gb in (1, 1e-9)
    )
    assert sampled.method == "sampled"
    assert sampled.all_connected == pytest.approx(exact.all_connected, abs=0.01)
    ours, theirs = (one.importance.filter(kind="link").sort("part") for one in (sampled, exact))
    assert list(ours["birnbaum"]) == pytest.approx(list(theirs["birnbaum"]), abs=0.02)


@pytest.mark.parametrize("measure", ["exact", "path-index"])
def test_allocate_hardens_it_as_one_part(measure):
    result = allocate(case_of([(1, 2, 3)]), link_reliability=0.9, budget=0.05, measure=measure)
    assert result.parts["part"].to_list() == ["T1-2-3"]
    assert (result.reliability_before, result.reliability_after) == pytest.approx((0.9, 0.95))
