import copy
import json
import sys
import warnings

import pytest

from gridkeeper import InputError, cascade, connectivity, criticality, read_case

from networks import codes, differences
from pandapower_flows import gaps

with warnings.catch_warnings(action="ignore"):
    import pandapower as pp
    from pandapower import networks

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
BASE_CASE = {"order": 0, "samples": 0}
EACH_BRANCH = {"order": 1, "samples": 0, "branch_outage_rate": 0.01, "model": "dc"}
EMPTY = pp.create_empty_network()


@pytest.fixture
def net():
    """Gaps in its indices, a closed bus switch, an open line switch, and a tapped transformer."""
    net = pp.create_empty_network(sn_mva=10)
    for index, kv in ((3, 220), (5, 110), (6, 110), (9, 110), (12, 110)):
        pp.create_bus(net, kv, index=index, min_vm_pu=0.95, max_vm_pu=1.05)
    limits = {"min_p_mw": 0, "min_q_mvar": -50, "max_q_mvar": 50, "controllable": True}
    pp.create_ext_grid(net, 3, max_p_mw=200, **limits)
    pp.create_gen(net, 9, p_mw=10, max_p_mw=30, **limits)
    pp.create_sgen(net, 12, p_mw=5, max_p_mw=20, **limits)
    pp.create_sgen(net, 12, p_mw=4, controllable=False)
    pp.create_transformer(net, 3, 5, "100 MVA 220/110 kV", tap_pos=-1, max_loading_percent=100)
    pp.create_switch(net, 5, 6, "b")
    for start, end in ((6, 9), (9, 12), (12, 5), (6, 12)):
        pp.create_line(net, start, end, 30, "184-AL1/30-ST1A 110.0", max_loading_percent=100)
    pp.create_switch(net, 12, 3, "l", closed=False)
    pp.create_load(net, 9, 50, 10, scaling=0.9, controllable=False)
    pp.create_load(net, 12, 35, 5, controllable=False)
    pp.create_shunt(net, 12, q_mvar=-3)
    for kind, price, square in (("ext_grid", 20, 0.1), ("gen", 25, 0.2), ("sgen", 28, 0.1)):
        pp.create_poly_cost(net, 0, kind, cp1_eur_per_mw=price, cp2_eur_per_mw2=square)
    return net


def test_the_base_case_equals_pandapowers_own(net):
    result = criticality(net, order=0, samples=0)
    with warnings.catch_warnings(action="ignore"):
        pp.runopp(net, numba=False, calculate_voltage_angles=True)
    assert result.base_cost_per_h == pytest.approx(net.res_cost, rel=1e-5)
    prices = dict(result.prices["bus", "price_per_mwh"].rows())
    for bus in (3, 5, 9, 12):
        assert prices[bus] == pytest.approx(net.res_bus.lam_p[bus], rel=1e-3)
    assert result.flows["rating_mva"][0] == pytest.approx(0.535 * 110 * 3**0.5)


def test_a_json_file_gives_its_tables_and_builds_no_object(net, write, tmp_path):
    saved = json.loads(pp.to_json(net))
    saved["_object"]["name"] = {"_module": "os", "_class": "mkdir", "_object": str(tmp_path / "x")}
    assert differences(read_case(write(json.dumps(saved), "net.json")), read_case(net)) == []
    assert not (tmp_path / "x").exists()


def test_without_the_extra_it_says_what_to_install(net, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(InputError, match=r"pip install .*\[pandapower\]"):
        read_case(net)


def small(*lines, kv=(110, 110, 110), price=10):
    """Three buses, with a grid on the first, and lines of 100 MVA."""
    net = copy.deepcopy(EMPTY)
    pp.create_buses(net, 3, kv)
    pp.create_ext_grid(net, 0, min_p_mw=0, max_p_mw=300, min_q_mvar=-200, max_q_mvar=200)
    if price:
        pp.create_poly_cost(net, 0, "ext_grid", price)
    for ends in lines:
        pp.create_line_from_parameters(net, *ends, 10, 0.05, 0.4, 0, 100 / 110 / 3**0.5)
    return net


def unit(net, bus, mw, price, **more):
    at = pp.create_gen(net, bus, 0, min_p_mw=0, max_p_mw=mw, controllable=True, **more)
    pp.create_poly_cost(net, at, "gen", price)


def flows(case):
    return dict(cascade(case).base_flows["line", "flow_mw"].rows())


def shed(case, **settings):
    states = criticality(case, **EACH_BRANCH | settings).outage_states
    return dict(states["components", "load_shed_mw"].rows())


def test_embedded_generation_stays_apart_from_load():
    net = small((0, 1), (1, 2))
    pp.create_load(net, 1, 100)
    pp.create_sgen(net, 1, 80)
    case = read_case(net)
    assert (cascade(case).worst_load_lost_mw, shed(case)["L0-1"]) == (100, 100)
    periods = criticality(case, load_levels=[1, 0.9], model="dc", **BASE_CASE).periods
    assert periods["load_mw", "base_cost_per_h"].rows() == [(100, 200), (90, 100)]


def test_an_export_is_not_load():
    net = small((0, 1), (1, 2))
    net.ext_grid["min_p_mw"] = -300.0
    pp.create_load(net, 1, 10)
    pp.create_sgen(net, 2, 80)
    assert shed(net, redispatch="capacity") == pytest.approx({"L0-1": 10, "L1-2": 0})


@pytest.mark.parametrize("kind", ["line", "trafo"])
def test_parallel_circuits_fail_one_by_one(kind):
    if kind == "line":
        net = small((1, 2), (0, 1))
        net.line.loc[1, "parallel"] = 2
    else:
        net = small((1, 2), kv=(220, 110, 110))
        pp.create_transformer(net, 0, 1, "100 MVA 220/110 kV", parallel=2)
    pp.create_load(net, 1, 60)
    case = read_case(net)
    assert shed(case) == {"L1-2": 0, "L0-1#1": 0, "L0-1#2": 0}
    assert (cascade(case).worst_load_lost_mw, cascade(case, order=2).worst_load_lost_mw) == (0, 60)
    assert list(case._network.branches.ratings[:, 0]) == pytest.approx([100] * 3)
    by_row = [{"branch_row": 2, "forced_outage_rate": 0.1}]
    result = criticality(case, branches=by_row, model="dc", order=2, samples=0)
    assert result.lolp == pytest.approx(0.1**2)


@pytest.mark.parametrize(
    ("ends", "scheduled", "price", "cost"),
    [
        ((1, 0), -50, 0, 1000),
        ((0, 1), 50, 100, 2200),
        ((0, 1), 50, 5, 1150),
        ((1, 0), -50, -5, 1150),
    ],
)
def test_a_dc_line_has_its_direction_and_its_cost(ends, scheduled, price, cost):
    net = small((0, 1), (1, 2))
    net.line["max_loading_percent"] = 70.0
    pp.create_load(net, 1, 100, controllable=False)
    unit(net, 1, 100, 50, min_q_mvar=-50, max_q_mvar=50)
    pp.create_dcline(net, *ends, scheduled, 0, 0, 1, 1, max_p_mw=80)
    pp.create_poly_cost(net, 0, "dcline", price)
    ours = criticality(net, model="dc", **BASE_CASE).base_cost_per_h
    with warnings.catch_warnings(action="ignore"):
        pp.rundcopp(net)
    assert (ours, net.res_cost) == pytest.approx((cost, cost))


def test_a_slack_unit_with_no_limits_takes_the_balance():
    net = small((0, 1), (1, 2), price=None)
    net.ext_grid["in_service"] = False
    pp.create_load(net, 1, 80)
    pp.create_gen(net, 0, 0, slack=True)
    pp.create_gen(net, 2, 20)
    case = read_case(net)
    assert flows(case)["L0-1"] == 60
    assert criticality(case, model="dc", **BASE_CASE).flows["flow_mva"][0] == pytest.approx(60)


@pytest.mark.parametrize("shifts", [(0, 0), (150, 150), (330, -30)])
def test_a_vector_group_changes_no_cost(shifts):
    net = small(kv=(110, 20, 20))
    pp.create_load(net, 2, 10, 3)
    unit(net, 2, 2, 5, min_q_mvar=-1, max_q_mvar=1)
    for shift in shifts:
        pp.create_line_from_parameters(net, 1, 2, 3, 0.15, 0.12, 0, 0.4)
        pp.create_transformer_from_parameters(net, 0, 1, 40, 110, 20, 0.3, 16, 0, 0, shift)
    case = read_case(net)
    result = criticality(case, **EACH_BRANCH | {"model": "ac"})
    assert (result.base_cost_per_h, result.states_failed) == (pytest.approx(90.343, abs=1e-3), 0)
    assert list(flows(case).values()) == pytest.approx([5] * 4)


def test_a_line_that_a_switch_bypasses_carries_nothing():
    net = small((0, 1), (1, 2), (1, 2))
    pp.create_switch(net, 0, 1, "b")
    pp.create_load(net, 2, 50)
    case = read_case(net)
    assert flows(case) == {"L0-1": 0, "L0-2#1": 25, "L0-2#2": 25}
    after = cascade(case, outages=["0-1", "1-2#1"]).cascades
    assert after["load_lost_mw", "highest_loading"].row(0) == pytest.approx((0, 0.5))


def test_load_on_a_bus_out_of_service_is_reported():
    net = small((0, 1), (1, 2))
    pp.create_load(net, 2, 50)
    net.bus.loc[2, "in_service"] = False
    (warning,) = read_case(net).warnings
    assert "50.0 MW of load is left out" in warning


@pytest.mark.parametrize(("controlled_mw", "mw"), [(None, 14.9), (20, 20), (60, 14.9)])
def test_a_tcsc_is_a_fixed_reactance(controlled_mw, mw):
    """pandapower gives 14.93 MW at 140°. For 60 MW, it finds only an angle beyond the limits."""
    net = small((0, 1), (0, 2))
    pp.create_load(net, 2, 150)
    pp.create_tcsc(net, 1, 2, 1, -10, -(controlled_mw or 0), 140, controllable=bool(controlled_mw))
    assert flows(net)["L1-2"] == pytest.approx(mw, rel=0.01)


def test_a_three_winding_transformer_fails_as_one():
    net = small(kv=(110, 20, 10))
    pp.create_loads(net, [1, 2], [8, 4])
    for name in ("East", "West"):
        pp.create_transformer3w(net, 0, 1, 2, "63/25/38 MVA 110/20/10 kV", name=name)
    case = read_case(net)
    assert shed(case) == pytest.approx({"T0-1-2#1": 0, "T0-1-2#2": 0}, abs=1e-6)
    both = cascade(case, outages=["East", "T0-1-2#2"])
    assert (both.cascades["initiating"][0], both.worst_load_lost_mw) == ("T0-1-2#1 + T0-1-2#2", 12)
    assert connectivity(case, link_reliability=0.9).all_connected == pytest.approx(0.99)


def test_the_open_end_of_a_line_is_no_node():
    net = small((0, 1), (1, 2), (0, 2))
    pp.create_switch(net, 2, 2, "l", closed=False)
    assert connectivity(net, link_reliability=0.9).all_connected == pytest.approx(0.81)


def test_every_kind_of_element_has_pandapowers_flows(net):
    pp.create_storage(net, 9, -3, 10, q_mvar=1)
    pp.create_load(net, 9, -2, 1)
    pp.create_sgen(net, 9, 1, q_mvar=2, controllable=True, max_p_mw=1)
    pp.create_motor(net, 12, 2, 0.8, efficiency_percent=90, loading_percent=70)
    pp.create_ward(net, 12, 1, 0.5, 0.2, 0.1)
    pp.create_xward(net, 6, 1, 0.5, 0.2, 0.1, 1, 50, 1.01)
    pp.create_svc(net, 12, 100, -1000, 1, 150, controllable=False)
    pp.create_impedance(net, 6, 12, 0.01, 0.1, 50)
    net.gen["vm_pu"] = 1.02
    net.line.loc[0, "parallel"], net.trafo["parallel"], net.trafo["shift_degree"] = 3, 2, 150.0
    assert max(gaps(net).values()) < 1e-5
    assert "not_modelled" not in codes(read_case(net))


def test_several_grids_share_the_load_as_in_pandapower():
    net = small((0, 1), (1, 2), (1, 2))
    pp.create_ext_grid(net, 2)
    pp.create_load(net, 1, 90)
    assert flows(net) == pytest.approx({"L0-1": 30, "L1-2#1": -30, "L1-2#2": -30})


@pytest.mark.parametrize(
    "name",
    [
        "example_multivoltage",
        *(
            pytest.param(name, marks=pytest.mark.thorough)
            for name in [
                "case24_ieee_rts",
                "case300",
                "case1888rte",
                "case2869pegase",
                "GBnetwork",
                "iceland",
                "mv_oberrhein",
                "create_cigre_network_hv",
                "create_cigre_network_mv",
            ]
        ),
    ],
)
def test_a_bundled_network_has_pandapowers_flows(name):
    with warnings.catch_warnings(action="ignore"):
        net = getattr(networks, name)()
    assert max(gaps(net).values()) < 1e-5


@pytest.mark.thorough
@pytest.mark.parametrize("code", ["1-HV-urban--2-sw", "1-MV-semiurb--1-sw", "1-LV-rural1--2-sw"])
def test_a_simbench_network_has_pandapowers_flows(code):
    with warnings.catch_warnings(action="ignore"):
        net = pytest.importorskip("simbench").get_simbench_net(code)
    assert max(gaps(net).values()) < 1e-5
