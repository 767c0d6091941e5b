"""A cascade study's expected figures, against every state of the branches and unrelated parts."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridkeeper import cascade, read_case
from gridkeeper.methods.cascade.simulation import CascadeSimulator
from gridkeeper.model.case import branch_names
from gridkeeper.readers.cases.tables import record
from gridkeeper.studies.cascade import placement

from cascades import grid_of, saved
from networks import codes, small_case

LOOP = [(1, 2, 90), (1, 2, 90), (1, 3, 70), (3, 2, 70)]
PLACED = {"place": 1, "candidates": 3, "link_reliability": 0.999, "device_states": 1}


@pytest.fixture
def run(tmp_path):
    return lambda case, **settings: cascade(saved(case, tmp_path), workers=1, **settings)


def four_lines(spurs=0, spur_mw=0, island=False):
    """Losing either direct line blacks out 150 MW, unless a device moves flow to the third way."""
    loads, units = {1: 0, 2: 150, 3: 0}, [(1, 400, 1)]
    loads |= dict.fromkeys(range(10, 10 + spurs), spur_mw)
    others = [(2, bus, 50) for bus in range(10, 10 + spurs)]
    if island:
        loads, units = loads | {4: 0, 5: 500}, [*units, (4, 900, 1)]
        others += [(4, 5, 900)] * 6
    case = small_case(loads, units, others + LOOP)
    case["bus"][case["bus"][:, 0] == 4, 1] = 3
    return case


def random_grid(seed):
    """Eight branches at random, so with islands, spurs, idle loops and parallel circuits."""
    random = np.random.default_rng(seed)
    loads = dict(enumerate(random.uniform(10, 60, 7).round() * (random.random(7) < 0.6), 1))
    ends = [(1, 2), *(random.choice(7, 2, replace=False) + 1 for _ in range(7))]
    branches = [(*pair, random.uniform(30, 90)) for pair in ends]
    case = small_case(loads, [(1, 150, 1), (5, 60, 1)], branches)
    case["branch"][:, 3] = random.uniform(0.03, 0.2, len(ends))
    return case


def loss_in_every_state(path):
    simulator = CascadeSimulator(grid_of(path))
    out = np.array([*product([False, True], repeat=len(simulator.grid.lines))])
    return out, np.array([[*simulator.stages(tuple(*one.nonzero()))][-1].load_lost for one in out])


def figures(result):
    return [
        result.expected_load_lost_mw,
        result.expected_load_lost_with_devices_mw,
        *result.behaviours["expected_load_lost_mw", "expected_trips", "saved_mw"].to_numpy().flat,
        *result.placement["saved_mw"],
        *result.actions["quantity_saved"],
        *result.lines.filter(pl.col("line").str.contains("^L1-|^L3-2"))
        .sort("line")["started_mw", "started_share", "carried_share"]
        .to_numpy()
        .flat,
        result.sizes.filter(pl.col("load_lost_mw") >= 150)["this_or_worse"][0],
    ]


@pytest.mark.parametrize(
    "events", [{"order": 1}, {"order": 2}, {"events": ["1-2#1", "1-2#2 + 1-3"]}], ids=str
)
def test_unrelated_parts_change_no_expected_figure(events, run, monkeypatch):
    # Fewer than the pairs of a cascading line and a spur, which must not crowd out the rest.
    monkeypatch.setattr(placement, "TRIED_CONTINGENCIES", 12)
    alone = run(four_lines(), **PLACED, **events)
    assert alone.actions.height
    for case, tolerance in (
        (four_lines(spurs=12), 1e-9),
        (four_lines(island=True), 1e-9),
        (four_lines(spurs=12, spur_mw=1e-4), 1e-4),
    ):
        result = run(case, **PLACED, **events)
        assert figures(result) == pytest.approx(figures(alone), rel=tolerance, abs=tolerance / 10)
        assert result.placement["line"].to_list() == alone.placement["line"].to_list()


def test_idle_branches_do_not_widen_the_bounds(run):
    case = four_lines(spurs=300)
    case["branch"][:50, 0] = case["branch"][50:100, 1]  # spurs beyond spurs
    case["branch"] = np.vstack([case["branch"][:60], case["branch"]])  # and idle loops
    result, q = run(case, link_reliability=0.999), 0.001
    low = 150 * 2 * q * (1 - q) ** 3
    several_out = 1 - (1 - q) ** 4 - 4 * q * (1 - q) ** 3
    assert result.expected_load_lost_low_mw == pytest.approx(low)
    assert result.expected_load_lost_high_mw == pytest.approx(low + 150 * several_out)
    assert result.expected_load_lost_mw == pytest.approx(0.3)
    assert result.cascades["probability"][0] == pytest.approx(q * (1 - q) ** 363)
    assert "probability_not_covered" not in codes(result)


def test_the_order_of_the_rows_changes_no_expected_figure(run):
    case = four_lines(spurs=3, spur_mw=1)
    case["branch"][-1, 5] = 75  # or the relays of two lines in series would tie
    before = run(case, order=2, **PLACED)
    case["branch"] = case["branch"][::-1]
    after = run(case, order=2, **PLACED)
    assert figures(after) == pytest.approx(figures(before), rel=1e-9)
    assert_frame_equal(after.sizes, before.sizes)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.thorough
def test_the_bounds_hold_the_truth_and_the_estimate_is_near_it(seed, tmp_path):
    path, random = saved(random_grid(seed), tmp_path), np.random.default_rng(seed)
    out, lost = loss_in_every_state(path)
    names = branch_names(read_case(path)._network)
    for scale, order in ((0.004, 1), (0.004, 2), (0.05, 3), (0.9, 1), (0.9, 2), (0.1, 0)):
        q = scale * random.uniform(0.2, 1, out.shape[1])
        truth = np.where(out, q, 1 - q).prod(axis=1) @ lost
        rates = pl.DataFrame({"branch_row": np.arange(len(q)) + 1, "unavailability": q})
        events = {"order": order} if order else {"events": [names[0], " + ".join(names[:5])]}
        result = cascade(path, branches=rates, workers=1, **events)
        low, high = result.expected_load_lost_low_mw, result.expected_load_lost_high_mw
        assert low - 1e-6 <= truth <= high + 1e-6
        assert 0 <= low <= result.expected_load_lost_mw <= high <= result.load_mw
        assert result.lines["started_mw"].sum() == pytest.approx(result.expected_load_lost_mw)
        shares = result.lines["started_share", "carried_share"].to_numpy()
        assert ((shares >= 0) & (shares <= 1 + 1e-9)).all()
        assert result.sizes["this_or_worse"].is_between(0, 1).all()
        assert result.sizes["this_or_worse"].is_sorted(descending=True)
        if scale < 0.1 and order > 1:
            steps = np.diff(result.sizes["load_lost_mw"], prepend=0)
            area = steps @ result.sizes["this_or_worse"].to_numpy()
            assert area == pytest.approx(truth, rel=0.005, abs=1e-4)
            assert result.expected_load_lost_mw == pytest.approx(truth, rel=0.005, abs=1e-4)


def test_islands_that_a_dc_line_joins_are_bounded_together(run):
    """Both circuits out, in an island with no load, black out the other island."""
    branches = [(1, 2, 200), (1, 2, 200), (3, 4, 200)]
    link = record("dcline", F_BUS=2, T_BUS=3, BR_STATUS=1, PF=50, PT=50, PMAX=99)
    case = small_case({1: 0, 2: 0, 3: 0, 4: 50}, [(1, 200, 1)], branches, dcline=np.array([link]))
    result = run(case, link_reliability=0.9)
    truth = 50 * (1 - 0.9 * (1 - 0.1**2))
    assert result.expected_load_lost_low_mw == pytest.approx(5)
    assert result.expected_load_lost_high_mw == pytest.approx(truth)


@pytest.mark.parametrize("order", [1, 2])
def test_a_long_feeder_that_is_nearly_always_broken_loses_no_more_than_its_load(order, run):
    """The expansion alone gives 300 MW at order 1, and −135 MW at order 2."""
    loads = dict.fromkeys(range(1, 31), 0) | {31: 100}
    case = small_case(loads, [(1, 200, 1)], [(bus, bus + 1, 200) for bus in range(1, 31)])
    result = run(case, order=order, link_reliability=0.9)
    assert result.expected_load_lost_mw == pytest.approx(100 * (1 - 0.9**30))
    assert result.lines["started_share"].to_list() == pytest.approx([1 / 30] * 30)


@pytest.mark.parametrize("order", [1, 2])
def test_a_saving_is_never_above_the_risk(order, run):
    result = run(four_lines(), order=order, **PLACED | {"link_reliability": 0.3})
    savings = [*result.placement["saved_mw"], *result.behaviours["saved_mw"]]
    assert 0 < max(savings) <= result.expected_load_lost_mw <= 150
    assert result.placement["saved_mw"][0] == pytest.approx(result.behaviours["saved_mw"][1])


def test_wide_bounds_are_a_warning_whose_remedy_narrows_them(run):
    """No one circuit's loss matters, so N-1 sees none of the risk."""
    case = small_case({1: 0, 2: 100}, [(1, 200, 1)], [(1, 2, 200)] * 2)
    first, second = (run(case, order=order, link_reliability=0.99) for order in (1, 2))
    assert (first.expected_load_lost_mw, first.expected_load_lost_high_mw) == pytest.approx(
        (0, 0.01)
    )
    [warning] = first.warnings
    assert "from 0 to 0.01 MW" in warning
    assert "order=2" in warning
    assert second.expected_load_lost_mw == pytest.approx(0.01)
    assert not second.warnings


def test_a_new_device_saves_only_while_it_and_its_link_work(run):
    result = run(four_lines(), device_reliability=0.9, communication_reliability=0.8, **PLACED)
    # Either of two lines, each out 0.1% of the year, would black out 150 MW.
    assert result.actions["quantity_saved"][0] == pytest.approx(
        8760 * 2 * 0.001 * 150 * 0.9 * 0.8, rel=0.002
    )
