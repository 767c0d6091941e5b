from itertools import product

import numpy as np
import polars as pl
import pytest

from gridkeeper import InputError, cascade, read_case
from gridkeeper.methods.cascade.communication import Communication
from gridkeeper.readers.cases.tables import record
from gridkeeper.studies.cascade import simulation

from cascades import random_case, saved
from networks import chain, small_case, text_of

EXAMPLE = "example:ieee118-facts"
LINE, F1, F2, CL1 = 0.9995, 0.99, 0.98, 0.95


@pytest.fixture
def run(write):
    return lambda case, **settings: cascade(write(text_of(case), "case.m"), workers=1, **settings)


def row(table, **where):
    return table.filter(**where).row(0, named=True)


def triangle(direct=70, around=200):
    """90 MW go from bus 1 to bus 3: 36 by each direct circuit, and 18 by way of bus 2."""
    branches = [(1, 3, direct), (1, 3, direct), (1, 2, around), (2, 3, around)]
    return small_case({1: 0, 2: 0, 3: 90}, [(1, 200, 1)], branches)


def test_the_example_gives_the_papers_chain_and_its_overloads():
    result = cascade(EXAMPLE, outages="4-5")
    assert result.stages["line"].head(4).to_list() == ["L5-11", "L7-12", "L3-5", "L14-15"]
    names, frames = (
        result.base_flows.sort("case_row")["line"],
        result._replays[0]["modes"]["bypass"],
    )
    third, fourth = ({names[line] for line, *_ in frame["over"]} for frame in frames[2:4])
    assert third == {"L3-5", "L16-17"}
    assert fourth == {"L15-17", "L14-15", "L15-19", "L15-33", "L33-37", "L16-17"}
    assert (result.initiating_events, result.cascading_events) == (1, 1)
    assert result.worst_load_lost_mw == result.stages["load_lost_mw"][-1] > 0


def test_equations_22_and_23_from_the_simulation_and_from_the_chain():
    table = cascade(EXAMPLE, events=["4-5", "5-11"]).link_reliability
    for line, expected in (("L5-11", LINE**2), ("L7-12", LINE**3)):
        found = row(table, line=line)
        assert found["reliability"] == pytest.approx(expected, abs=1e-15)
        assert found["reliability_from_chains"] == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize("set_points", ["lp", "max-flow"])
def test_equations_27_and_28_follow_from_the_states_of_the_devices(set_points):
    result = cascade(EXAMPLE, outages="37-39", set_points=set_points)
    event = result.cascades.row(0, named=True)
    assert event["sequence"].startswith("L37-40")
    assert (event["lines_tripped_with_devices"], event["load_lost_with_devices_mw"]) == (0, 0)

    first, second = (LINE * (LINE + (1 - LINE) * works) for works in (F1 * F2 * CL1, F1))
    line = row(result.link_reliability, line="L37-40")
    assert line["reliability_from_chains"] == pytest.approx(first, abs=1e-15)
    for behaviour, case, expected in (("bypass", "Case 1", first), ("capacity", "Case 2", second)):
        needs = row(result.protection, behaviour=behaviour)
        assert needs["case"].startswith(case)
        assert needs["reliability"] == pytest.approx(expected, abs=1e-15)
        assert line[f"reliability_{behaviour}"] == pytest.approx(expected, abs=1e-15)
    assert row(result.behaviours, behaviour="bypass")["lost_to_communication"] == pytest.approx(
        0.05
    )
    assert row(result.device_actions, behaviour="last")["overloads_left"] > 0


@pytest.mark.parametrize("seed", range(6))
def test_overlapping_chains_equal_brute_force(seed, run):
    random, names = np.random.default_rng(seed), [f"L1-{bus}" for bus in range(2, 9)]
    star = [(1, bus, 99) for bus in range(2, 9)]
    failing = np.append(random.uniform(0.05, 0.3, 7), [0.2, 0.1])
    chains = [random.choice(7, 4, replace=False).tolist() for _ in range(4)]
    texts = [f"{names[a]} + {names[b]} > {names[c]} > {names[d]}" for a, b, c, d in chains[:2]]
    texts += [" → ".join(names[line] for line in one) for one in chains[2:]]
    steps = [step for a, b, c, d in chains[:2] for step in (([a, b], c), ([c], d))]
    steps += [([one[n]], one[n + 1]) for one in chains[2:] for n in range(3)]
    result = run(
        small_case(dict.fromkeys(range(1, 9), 1), [(1, 50, 1)], star),
        branches=pl.DataFrame(
            {"from_bus": 1, "to_bus": range(2, 9), "availability": 1 - failing[:7]}
        ),
        chains=pl.DataFrame({"chain": texts, "prevented_by": ["F + link", None, None, None]}),
        devices=pl.DataFrame({"device": ["F"], "line": names[0], "reliability": 0.8}),
        communication=pl.DataFrame(
            {"link": ["link"], "from": "F", "to": "SCADA", "reliability": 0.9}
        ),
    )
    lost_with = np.zeros(9)
    for failed in product([False, True], repeat=9):
        lost = np.array(failed)
        for _ in steps:
            for causes, line in steps[0 if any(failed[7:]) else 1 :]:
                lost[line] |= lost[causes].all()
        lost_with += lost * np.where(failed, failing, 1 - failing).prod()
    for line in {line for one in chains for line in one}:
        found = row(result.link_reliability, line=names[line])["reliability_from_chains"]
        assert found == pytest.approx(1 - lost_with[line], abs=1e-12)


def test_simulated_reliability_and_probabilities_equal_brute_force(tmp_path):
    result = cascade(saved(random_case(2, 9, 3), tmp_path), order=2, link_reliability=0.9)
    names = result.base_flows["line"].to_list()
    failed = np.array([*product([False, True], repeat=len(names))])
    chance, lost, expected = np.where(failed, 0.1, 0.9).prod(axis=1), failed.copy(), 0
    for event, mw in result.cascades["initiating", "load_lost_mw"].rows():
        starters = [names.index(one) for one in event.split(" + ")]
        occurs = failed[:, starters].all(axis=1)
        expected += mw * chance[occurs & (failed.sum(axis=1) == len(starters))].item()
        for line in result.stages.filter(initiating=event)["line"]:
            lost[:, names.index(line)] |= occurs
    found = dict(result.link_reliability["line", "unreliability"].rows())
    assert [found[name] for name in names] == pytest.approx(chance @ lost, abs=1e-12)
    assert result.cascading_events > 20
    assert result.cascades.select(pl.col("probability").dot("load_lost_mw")).item() == (
        pytest.approx(expected)
    )


def test_a_cascade_worked_by_hand(run):
    result = run(triangle(direct=40, around=45), outages="1-3#2", trip_at_150_percent_s=7)
    assert result.stages["line", "flow_mw", "load_lost_mw"].rows() == [
        ("L1-3#1", pytest.approx(60), 0),
        ("L1-2", pytest.approx(90), 90),
    ]
    assert result.stages["time_s"][0] == pytest.approx(7)


@pytest.mark.parametrize(
    ("outages", "settings", "lost"),
    [
        (["20-35"], {}, 40),  # an island with no generator
        (["10-20#1", "10-20#2"], {"rating_factor": 9}, 80),  # the reference bus is cut off
        (["10-20#1", "10-20#2"], {"pickup_share": 0.5}, 110),
        (["10-20#1", "10-20#2", "20-35"], {}, 80),  # every line
    ],
)
def test_islands_lose_the_right_load(outages, settings, lost, run):
    assert run(chain(), outages=outages, **settings).worst_load_lost_mw == lost


def test_a_single_bus_loses_nothing(run, tmp_path):
    result = run(small_case({1: 50}, [(1, 80, 1)], []), order=2, model="ac", place=1)
    assert (result.initiating_events, result.worst_load_lost_mw, result.load_mw) == (0, 0, 50)
    assert "no branch" in result.write(tmp_path / "out").read_text("utf-8")


def test_a_dc_line_feeds_an_island_until_its_other_end_goes_dark(run):
    case = small_case({1: 0, 2: 0, 3: 50}, [(1, 99, 1)], [(1, 2, 99), (1, 3, 99)])
    case["dcline"] = np.array([record("dcline", F_BUS=2, T_BUS=3, BR_STATUS=1, PF=30, PMAX=30)])
    lost = dict(run(case, order=2).cascades["initiating", "load_lost_mw"].rows())
    assert lost == {"L1-2": 0, "L1-3": 20, "L1-2 + L1-3": 50}


def test_ratings_come_from_the_table_the_case_or_the_rule(run):
    case = triangle()
    case["branch"][:, 5:8] = [[70, 80, 90], [70, 0, 9900], [9900, 0, 0], [0, 0, 0]]
    table = pl.DataFrame({"Branch": ["3-2"], "Rating (kVA)": 50_000})

    def ratings(**settings):
        flows = run(case, ratings=table, **settings).base_flows.sort("case_row")
        return flows["rating_mva"].round(6).to_list(), flows["rating_from"].to_list()

    assert ratings(rating_factor=2) == ([70, 70, 36, 50], ["case", "case", "rule", "table"])
    assert ratings(rating="emergency", unrated="unlimited")[0] == [90, 70, None, 50]


def test_a_derating_holds_in_an_emergency_too(run):
    case = triangle()
    case["branch"][:, 7] = 300
    table = pl.DataFrame({"line": ["L1-2", "L2-3"], "Rate A": 50, "Rate C": [None, 60]})
    flows = run(case, ratings=table, rating="emergency").base_flows.sort("case_row")
    assert flows["rating_mva"].to_list() == [300, 300, 50, 60]


def test_operators_stop_a_slow_cascade(run):
    slight = triangle(direct=59.99)
    assert "over ten minutes" in " ".join(run(slight, outages="1-3#2").warnings)
    assert run(slight, outages="1-3#2", stop_after_s=600).cascading_events == 0


def test_a_blackout_that_only_the_ac_check_finds_is_reported():
    result = cascade("example:rts", outages="2-6", model="ac")
    assert result.worst_load_lost_mw == 0
    assert "up to 136.0 MW more" in " ".join(result.warnings)


def test_an_overloaded_base_case_is_reported_first_and_can_be_secured(run, tmp_path):
    case = small_case({1: 0, 2: 100}, [(1, 200, 1), (2, 90, 1)], [(1, 2, 40), (1, 2, 40)])
    result = run(case)
    assert (result.base_overloads, result.warnings[0][:35]) == (
        2,
        "The base case is already overloaded",
    )
    assert "<h1>The base case is already" in result.write(tmp_path / "out").read_text("utf-8")
    assert run(case, dispatch="secure").base_flows["flow_mw"].to_list() == pytest.approx([36, 36])
    case["gen"][1, 8] = 22
    assert "some are at 100%" in run(case, dispatch="secure").warnings[0]
    case["gen"][1, 8] = 10
    with pytest.raises(InputError, match="No dispatch serves the load"):
        run(case, dispatch="secure")


def test_divergence_is_an_outcome_and_has_no_flows(run):
    case = small_case({1: 0, 2: 150}, [(1, 900, 1)], [(1, 2, 900), (1, 2, 900)])
    case["branch"][:, 3] = 0.3
    result = run(case, outages="1-2#1", model="ac")
    check, stage = result.ac_checks.row(0, named=True), result.ac_stages.row(0, named=True)
    assert (result.ac_diverged, check["outcome"], check["ac_load_lost_mw"]) == (1, "diverged", None)
    assert (stage["flow_mva"], stage["lowest_voltage_pu"]) == (None, None)


@pytest.mark.parametrize(
    ("behaviour", "flow"), [("commanded", 50), ("capacity", 50), ("last", 36), ("band", 46)]
)
def test_each_behaviour_holds_its_own_flow(behaviour, flow, run):
    result = run(triangle(direct=50), outages="1-3#2", device_lines="1-3#1")
    assert row(result.device_actions, behaviour=behaviour)["flow_mw"] == pytest.approx(flow)


def test_a_device_cannot_go_past_its_range(run):
    def trips(degrees):
        result = run(triangle(50), outages="1-3#2", device_lines="1-3#1", device_range_deg=degrees)
        return result.cascades["lines_tripped_with_devices"][0]

    needed = np.degrees(0.1 * 0.15)  # 10 MW, around a loop of three reactances of 0.05
    assert (trips(needed * 0.99), trips(needed * 1.01)) == (1, 0)


def test_communication_through_a_relay_point():
    ends = np.array([[0, 3], [1, 3], [3, 2]])
    states = Communication(np.array([0.1, 0.2]), ends, np.array([0.3, 0.4, 0.5]), False).states()
    assert sum(states.values()) == pytest.approx(1)
    assert states["commanded", "commanded"] == pytest.approx(0.9 * 0.8 * 0.7 * 0.6 * 0.5)
    assert states["alone", "failed"] == pytest.approx(0.9 * 0.2 * (1 - 0.7 * 0.5))


@pytest.mark.thorough
def test_the_first_place_is_the_best_of_every_branch(tmp_path):
    path = saved(random_case(4, 9, 3), tmp_path)
    settings = {"device_range_deg": 5, "device_states": 1}
    result = cascade(path, place=1, **settings)
    events = result.cascades.filter(pl.col("lines_tripped") > 0)["initiating"].to_list()
    settings |= {"events": events, "case": read_case(path)}
    tried = {line: cascade(device_lines=line, **settings) for line in result.base_flows["line"]}
    saved_mw = {line: one.behaviours["saved_mw"][1] for line, one in tried.items()}
    best = row(result.placement, selected=True)
    assert best["saved_mw"] == pytest.approx(saved_mw[best["line"]])
    assert best["saved_mw"] == pytest.approx(max(saved_mw.values()))
    assert best["saved_mw"] > 0


def test_the_result_is_the_same_with_any_number_of_workers(tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "_WORTH_A_WORKER", 1)
    monkeypatch.setattr(simulation, "_BATCH", 1)
    path = saved(random_case(5), tmp_path)
    one, two = (cascade(path, order=2, workers=workers) for workers in (1, 2))
    assert one.summary == two.summary
    assert all(table.equals(two.tables[name]) for name, table in one.tables.items())


@pytest.mark.parametrize("name", ["1-3#2", "L3-1#2", "1 - 3 ckt 2", "(1–3:2)", "line 1 to 3 (2)"])
def test_a_branch_is_found_as_people_name_it(name, run):
    assert run(triangle(), outages=name).cascades["initiating"].to_list() == ["L1-3#2"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"outages": "1-3"}, 'write one of "L1-3#1", "L1-3#2"'),
        ({"outages": "2-9"}, 'those at bus 2 are "L1-2", "L2-3"'),
        ({"order": 4}, "order"),
        ({"ratings": {"line": "2024-02-03", "rating": 5}}, "Excel makes a date"),
        ({"ratings": {"line": "L2-3", "rating": -5}}, "row 2"),
        ({"ratings": {"line": "L2-3", "Rating (A)": 500}}, "amperes"),
        ({"devices": {"line": "L2-3", "range_deg": 400}}, "up to 90"),
        ({"devices": {"line": "L2-3", "reliability": 1.5}}, "reliability"),
        ({"communication": {"from": "F9", "to": "control centre"}}, "no device has that name"),
        ({"chains": {"chain": "L1-2"}}, "two branches or more"),
        ({"chains": {"chain": "L1-2 > L2-3", "prevented_by": "F1"}}, "no device or link"),
    ],
)
def test_bad_input_names_its_place_and_remedy(settings, message, run):
    given = {k: pl.DataFrame([v]) if isinstance(v, dict) else v for k, v in settings.items()}
    with pytest.raises(InputError, match=message):
        run(triangle(), **given)


def test_a_lone_cell_on_the_last_row_is_data_unless_it_is_a_note(run, write):
    devices = write("line,range\nL1-2,5\nline 1 to 3 ckt 2,\nFrom the 2024-25 review,\n", "a.csv")
    assert run(triangle(), devices=devices).devices["place"][:2].to_list() == ["L1-2", "L1-3#2"]


def test_too_many_events_are_refused_at_once(run):
    case = small_case({1: 0, 2: 5}, [(1, 9, 1)], [(1, 2, 9)] * 1600)
    with pytest.raises(InputError, match="1,280,800 contingencies, over the limit"):
        run(case, order=2)


def test_the_same_system_as_raw_and_as_matpower_has_the_same_flows(real_data):
    raw, matpower = (
        cascade(real_data / "cases" / name, outages="101-102").base_flows.sort("line")
        for name in ("RTS-GMLC.RAW", "case_RTS_GMLC.m")
    )
    assert sorted(raw["flow_mw"].abs()) == pytest.approx(sorted(matpower["flow_mw"].abs()), abs=0.5)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.thorough
def test_a_pandapower_network_has_its_own_dc_flows():
    import pandapower.networks

    net = pandapower.networks.case14()
    ours = cascade(net).base_flows.sort("case_row")["flow_mw"].to_list()
    pandapower.rundcpp(net)
    assert ours == pytest.approx([*net.res_line["p_from_mw"], *net.res_trafo["p_hv_mw"]], abs=1e-6)
