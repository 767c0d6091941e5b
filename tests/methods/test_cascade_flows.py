import copy
from itertools import product

import networkx as nx
import numpy as np
import pytest
from pypower.case118 import case118

from gridkeeper import read_case
from gridkeeper.methods.cascade import cut_sets, flows
from gridkeeper.methods.cascade.ac import AcFlowSolver
from gridkeeper.methods.cascade.control import FactsController, FactsDevices
from gridkeeper.methods.cascade.relays import Relays, TripCurve
from gridkeeper.methods.cascade.set_points import MaximumFlow, least_overload
from gridkeeper.methods.cascade.simulation import CascadeSimulator, uncontrolled_flow
from gridkeeper.model.case import branch_names

from cascades import fresh_flows, grid_of, random_case, saved
from peers import runpf


def check_every_stage(case, simulator, event, flow_solver=uncontrolled_flow, device_lines=()):
    lost = list(event)
    for stage in simulator.stages(event, flow_solver):
        angles = np.degrees(stage.solution.device_angle) if len(device_lines) else ()
        shifts = zip(device_lines, angles, strict=True)
        expected, imbalance = fresh_flows(case, lost, stage.balance.injection, shifts)
        live = stage.balance.energised[simulator.grid.lines.start]
        assert stage.solution.flow == pytest.approx(expected * live, abs=1e-6)
        assert imbalance < 1e-6
        assert (stage.balance.output <= stage.balance.plant.max_output + 1e-9).all()
        lost.append(stage.trips)
    return len(lost) - len(event) - 1


@pytest.mark.parametrize("seed", range(6))
def test_every_stage_equals_a_fresh_power_flow(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(flows, "_UPDATES", 100 if seed % 2 else 2)
    case = random_case(seed)
    simulator = CascadeSimulator(grid_of(saved(case, tmp_path), rating_factor=1.2))
    events = [(line, 17 - line) for line in range(5)]
    assert sum(check_every_stage(case, simulator, event) for event in events) > 5


@pytest.mark.parametrize("mode", ["commanded", "capacity", "last", "band"])
@pytest.mark.parametrize("set_points", ["lp", "max-flow"])
def test_a_device_is_a_phase_shifter_within_its_range(mode, set_points, tmp_path):
    case, lines = random_case(3), np.array([12, 14])
    simulator = CascadeSimulator(grid_of(saved(case, tmp_path), rating_factor=1.2))
    devices = FactsDevices(lines, np.radians([2, 15]), set_points, 0.2)
    flow_solver = FactsController(simulator, devices, (mode, "commanded"))
    for event in ((0,), (2,), (12,)):
        check_every_stage(case, simulator, event, flow_solver, lines)
    angles = np.abs(
        [next(simulator.stages((n,), flow_solver)).solution.device_angle for n in range(18)]
    )
    assert (angles <= devices.max_angle).all()
    assert angles.max(axis=0)[0] == pytest.approx(devices.max_angle[0])


def test_the_papers_chains_equal_pypower_and_the_published_flows():
    simulator = CascadeSimulator(grid_of("example:ieee118-facts"))
    line = branch_names(read_case("example:ieee118-facts")._network).index

    def flow(name, *lost):
        stage = next(simulator.stages(tuple(map(line, lost))))
        return round(abs(stage.solution.flow[line(name)]))

    assert (flow("L5-11"), flow("L5-11", "L4-5")) == (78, 130)
    assert (flow("L7-12"), flow("L7-12", "L4-5", "L5-11")) == (16, 101)
    assert (flow("L3-5"), flow("L3-5", "L4-5", "L5-11", "L7-12")) == (69, 168)
    assert (flow("L37-40"), flow("L37-40", "L37-39")) == (47, 86)
    assert simulator.intact.flow == pytest.approx(runpf(case118())[0]["branch"][:, 13], abs=1e-8)
    for first in ("L4-5", "L37-39"):
        assert check_every_stage(case118(), simulator, (line(first),)) > 3


@pytest.mark.parametrize("lost", [(), (2,), (2, 10), (51, 95)])
def test_ac_flows_equal_pypower(lost):
    name, case = "example:ieee118-facts", copy.deepcopy(case118())
    flow_solver = AcFlowSolver(read_case(name)._network, reactive_limits=False)
    ours = next(CascadeSimulator(grid_of(name)).stages(lost, flow_solver)).solution
    case["branch"][list(lost), 10] = 0
    solved, converged = runpf(case, dc=False)
    at_ends = np.hypot(solved["branch"][:, [13, 15]], solved["branch"][:, [14, 16]])
    assert converged
    assert ours.flow == pytest.approx(at_ends.max(axis=1), abs=1e-4)
    assert ours.voltage == pytest.approx(solved["bus"][:, 7], abs=1e-7)


def test_a_unit_at_its_mvar_limit_lets_its_voltage_go(tmp_path):
    case = random_case(1)
    case["gen"][1, 3:6] = 2, -2, 1.05
    path = saved(case, tmp_path)
    flow_solver = AcFlowSolver(read_case(path)._network, reactive_limits=True)
    ours = next(CascadeSimulator(grid_of(path)).stages((), flow_solver)).solution
    case["bus"][4, 1], case["gen"][1, 2] = 1, 2
    assert ours.voltage == pytest.approx(runpf(case, dc=False)[0]["bus"][:, 7], abs=1e-7)
    assert ours.voltage[4] < 1.04


@pytest.mark.parametrize("slow", [4.2, 0.2, 600])
def test_the_curve_passes_through_both_points_and_falls(slow):
    curve = TripCurve.through((1.5, slow), (20, 0.15))
    assert curve.seconds(np.array([1.5, 20])) == pytest.approx([slow, 0.15])
    assert (np.diff(curve.seconds(np.linspace(1.01, 30))) < 0).all()


def test_a_relay_remembers_an_overload_only_while_it_lasts():
    relays = Relays(TripCurve(1, 1), np.ones(3))  # at m times its rating, 1 / (m − 1) seconds
    assert (relays.next_trip(np.array([2, 1.5, 1.8])), relays.clock) == (0, pytest.approx(1))
    assert (relays.next_trip(np.array([0, -1.5, 0.5])), relays.clock) == (1, pytest.approx(2))
    assert (relays.next_trip(np.array([0, 0, 1.25])), relays.clock) == (2, pytest.approx(6))
    assert relays.next_trip(np.array([0, 0, 1])) is None


@pytest.mark.parametrize("seed", range(5))
def test_no_setting_on_a_fine_grid_beats_the_programmes(seed):
    random = np.random.default_rng(seed)
    flow, swing, rating = random.normal(0, 1, 9), random.normal(0, 0.4, (2, 9)), np.ones(9)

    def overload(used):
        return np.maximum(np.abs(flow + used @ swing) - 1, 0).sum(axis=-1)

    every = np.array([*product(np.linspace(-1, 1, 101), repeat=2)])
    assert overload(least_overload(flow, swing, rating)) <= overload(every).min() + 3e-4


@pytest.mark.parametrize("seed", range(5))
def test_the_maximum_flow_equals_that_of_networkx(seed, tmp_path):
    grid = grid_of(saved(random_case(seed), tmp_path), rating_factor=1.05)
    stage, lines = next(CascadeSimulator(grid).stages((0, 13))), grid.lines
    found = MaximumFlow(lines, grid.rating)(stage.dc_flow, stage.solution.flow)
    graph = nx.DiGraph()
    for line in np.flatnonzero(stage.dc_flow.closed):
        for ends in ((lines.start[line], lines.end[line]), (lines.end[line], lines.start[line])):
            before = graph.get_edge_data(*ends, {"capacity": 0})["capacity"]
            graph.add_edge(*ends, capacity=before + grid.rating[line])
    for bus, mw in enumerate(stage.dc_flow.injection):
        graph.add_edge(*((-1, bus) if mw > 0 else (bus, -2)), capacity=abs(mw))
    sent = (lines.incidence @ found).clip(0).sum()
    assert sent == pytest.approx(nx.maximum_flow_value(graph, -1, -2))
    assert (np.abs(found) <= grid.rating + 1e-7).all()


@pytest.mark.parametrize("seed", range(4))
def test_entangled_causes_are_sampled_without_bias(seed, monkeypatch):
    random = np.random.default_rng(seed)
    failing = random.uniform(0, 0.3, 12) * 10.0 ** (-3 * (seed % 2))
    every = {frozenset(random.choice(12, 2 + n % 2, replace=False).tolist()) for n in range(25)}
    failed = np.array([*product([False, True], repeat=12)])
    occurs = np.any([failed[:, [*cause]].all(axis=1) for cause in every], axis=0)
    truth = np.where(failed, failing, 1 - failing).prod(axis=1)[occurs].sum()
    assert cut_sets.union_probability(every, failing, seed) == (pytest.approx(truth, rel=1e-12), 0)
    monkeypatch.setattr(cut_sets, "_EXACT_WORK", 0)
    estimate, error = cut_sets.union_probability(every, failing, seed)
    assert abs(estimate - truth) < 3 * error + 1e-3 * truth
    assert error < 0.02 * truth
