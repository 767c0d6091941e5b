import tomllib

import numpy as np
import polars as pl
import pytest

from gridkeeper import InputError, criticality
from gridkeeper.methods.opf.ac import AcSolver
from gridkeeper.methods.opf.dc import DcSolver
from gridkeeper.studies.criticality import solving

from networks import chain, ring, small_case, text_of
from peers import outage_case, rts_case, runopf
from support import differing, first_always

FLAT = {"unit_outage_rate": 0.1, "branch_outage_rate": 0.05, "interruption_price": 1000}
TIMED = FLAT | {"unit_repair_h": 50, "branch_repair_h": 10}


def by_state(result, column="consequence"):
    return dict(result.outage_states.select("components", column).rows())


def test_the_reference_figures_of_the_papers_study(rts_peak):
    orders, cost = rts_peak.orders.filter(pl.col("order").is_between(1, 3)), by_state(rts_peak)
    assert rts_peak.base_cost_per_h == pytest.approx(63_352.2, abs=0.1)
    assert rts_peak.prices["price_per_mwh"].gather([0, 22]).to_list() == pytest.approx(
        [49.59, 47.56], abs=0.005
    )
    assert [cost["G1"], cost["G31"], cost["G33"]] == pytest.approx([794, 7418, 16_907], rel=0.01)
    assert list(orders["consequence_sum"]) == pytest.approx([1.402e5, 1.524e7, 4.398e8], rel=0.01)
    assert list(orders["expected_cost_per_h"]) == pytest.approx([2323, 20_743, 25_667], rel=0.01)
    for name, expected in {"G33": (3164, 3034), "G31": (554, 344), "G1": (60, 57)}.items():
        shares = rts_peak.shares_by_order.filter(component=name, order=2)
        assert shares["shapley", "weighted_shapley"].row(0) == pytest.approx(expected, rel=0.01)
    assert set(rts_peak.ranking["bus"].head(2)) == {18, 21}
    assert (rts_peak.states, rts_peak.states_failed) == (5488, 0)
    assert rts_peak.probability_covered == pytest.approx(0.9540, abs=5e-5)
    assert rts_peak.orders["expected_cost_per_h"][-1] == pytest.approx(22_000, abs=700)


def test_the_published_adequacy(rts_peak):
    assert rts_peak.adequacy_lole_h == pytest.approx(9.39418, abs=5e-6)
    assert rts_peak.adequacy_lole_days == pytest.approx(1.36886, abs=5e-6)
    assert rts_peak.adequacy_eens_mwh == pytest.approx(1176.3, abs=0.05)


@pytest.mark.thorough
def test_the_example_restates_the_published_tables(real_data):
    settings = {"load_levels": [1], "model": "dc", "order": 1, "samples": 0}
    tables = {
        "units": real_data / "rts-79/generators.csv",
        "branches": real_data / "rts-79/branches.csv",
    }
    published = criticality(real_data / "cases/case24_ieee_rts.m", **tables, **settings)
    example = criticality("example:rts", branches="example:rts", **settings)
    for column in ("probability", "frequency_per_year"):
        assert by_state(example, column) == pytest.approx(by_state(published, column))


@pytest.mark.parametrize("model", first_always(1, ["dc", "ac"]))
def test_consequences_equal_pypowers(model):
    settings = {"branches": "example:rts", "load_levels": [1], "order": 1, "samples": 0}
    result = criticality("example:rts", model=model, reserve_mw=250, workers=1, **settings)
    for name in ("G13", "G23", "L14-16", "L3-24"):
        theirs = runopf(outage_case(rts_case(), result, 1, name), dc=model == "dc")
        assert theirs["success"]
        assert by_state(result)[name] == pytest.approx(theirs["f"], rel=1e-4, abs=1)


def test_shares_add_up_and_identical_units_are_equal(rts_peak):
    in_dc = criticality("example:rts", model="dc", load_levels=[1, 0.7], order=2, workers=1)
    for result in (rts_peak, in_dc):
        for column in ("shapley", "weighted_shapley"):
            values = result.ranking.group_by("bus", "pmax_mw").agg(pl.col(column).n_unique())
            assert set(values[column]) == {1}
        assert result.ranking["shapley"].sum() == pytest.approx(result.expected_cost_per_h)
        assert result.ranking["weighted_shapley"].sum() == pytest.approx(result.expected_cost_per_h)


def test_identical_units_are_solved_once():
    assert criticality("example:rts", load_levels=[1, 1], model="dc", samples=0).solves == 599


def test_a_small_system_by_hand(write):
    # Units 1 and 2 run 70 MW each. Of 260 MW, 120 are spare, so each holds half of its room.
    result = criticality(write(text_of(chain())), model="dc", reserve_mw=60, order=6, **TIMED)
    cost = by_state(result)
    assert cost["G3"] == 0
    assert cost["G1"] == pytest.approx(45 * 10 + 25 * 1000)
    assert cost["L20-35"] == pytest.approx(40 * 1000)
    assert cost["L10-20#1"] == pytest.approx(30 * 10 + 10 * 1000)
    assert cost["L10-20#1 + L10-20#2"] == pytest.approx(30 * 10 + 110 * 1000)
    assert cost["G1 + G2 + G3"] == pytest.approx(140 * 1000)

    # Everything but G3 is in series with some load.
    intact = 0.9**2 * 0.95**3
    failures_an_hour = 2 * 0.1 / 0.9 / 50 + 3 * 0.05 / 0.95 / 10
    assert result.lolp == pytest.approx(1 - intact)
    assert result.lolf_per_year == pytest.approx(intact * failures_an_hour * 8760)
    leaving = failures_an_hour + 1 / 50
    assert by_state(result, "frequency_per_year")["G3"] == pytest.approx(
        intact * 0.1 * leaving * 8760
    )
    assert result.pairs.row(0)[:2] == ("L10-20#1", "L10-20#2")
    assert result.pairs["interaction"][0] == pytest.approx(110_300 - 2 * 10_300)


def test_capacity_ratings_and_prices_by_bus(write):
    case = chain()
    case["branch"][:, 6] = 135
    settings = FLAT | {"model": "dc", "order": 1, "buses": [{"bus": 35, "interruption_price": 400}]}
    result = criticality(write(text_of(case)), outage_rating="B", **settings)
    assert by_state(result)["L10-20#1"] == pytest.approx(5 * 400)
    assert by_state(result)["G1"] == pytest.approx(40 * 400 + 30 * 1000)
    result = criticality(write(text_of(case)), redispatch="capacity", **settings)
    assert by_state(result)["G1"] == pytest.approx(70 * 10)


@pytest.mark.parametrize("model", ["ac", "dc"])
def test_each_island_balances_alone(model, write):
    case = small_case({1: 50, 2: 80, 3: 0}, [(1, 200, 10), (2, 50, 20)], [(1, 2, 0), (2, 3, 0)])
    case["bus"][2, 4:6] = 1, 20  # a shunt that must not be fed once its bus is dead
    case["gen"][0, 9] = 100  # more than its island's load
    result = criticality(write(text_of(case)), model=model, order=2, redispatch="capacity", **FLAT)
    shed = by_state(result, "load_shed_mw")
    assert result.states_failed == 0
    assert (shed["L2-3"], shed["L1-2 + L2-3"], shed["G2 + L1-2"]) == pytest.approx(
        (0, 30, 80), abs=0.01
    )


def test_a_rating_binds_after_a_state_in_which_it_did_not(write):
    units = [(1, 300, 50), (2, 60, 10), (2, 50, 10), (2, 40, 10)]
    case = write(text_of(small_case({1: 0, 2: 160}, units, [(1, 2, 85)])))
    rates = [{"bus": 2, "forced_outage_rate": 0.1}]
    result = criticality(case, units=rates, order=2, samples=0, redispatch="capacity")
    shed = by_state(result, "load_shed_mw")
    assert (shed["G2"], shed["G3 + G4"]) == pytest.approx((0, 15), abs=0.5)


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.thorough
def test_sampling_is_unbiased_and_its_errors_are_true(order, write):
    settings = TIMED | {"case": write(text_of(ring())), "model": "dc", "reserve_mw": 90}

    def figures(result, suffix=""):
        ranking = result.ranking.sort("component")
        units = {"expected_cost": "_per_h", "lolp": "", "eens": "_mwh", "lolf": "_per_year"}
        return [
            *(getattr(result, name + suffix + unit) for name, unit in units.items()),
            *ranking["shapley" + suffix],
            *ranking["weighted_shapley" + suffix],
        ]

    exact = np.array(figures(criticality(order=9, **settings)))
    runs = [criticality(order=order, samples=400, seed=seed, **settings) for seed in range(25)]
    misses = np.array([figures(run) - exact for run in runs])
    stated = np.sqrt(np.mean([np.square(figures(run, "_error")) for run in runs], axis=0))
    assert np.abs(misses.mean(axis=0) / stated).max() < 4 / np.sqrt(len(runs))
    assert (misses / stated).std() == pytest.approx(1, abs=0.15)


@pytest.mark.thorough
def test_a_voltage_that_no_shedding_can_hold_is_priced_and_listed():
    settings = {"branches": "example:rts", "load_levels": [1], "order": 1, "samples": 0}
    result = criticality("example:rts", workers=1, **settings)
    assert result.failed_states["components", "status"].rows() == [("L6-10", "reactive shortfall")]
    assert result.failed_states["consequence"].item() > 100_000
    assert "such as L6-10" in result.warnings[0]


@pytest.mark.parametrize(
    ("model", "failing", "status", "shed"),
    [
        ("ac", lambda careful: not careful, "retried", 40),
        ("ac", lambda careful: True, "dc fallback", 40),
        ("dc", lambda careful: True, "all load lost", 140),
    ],
)
def test_a_failed_solve_falls_back_visibly(model, failing, status, shed, write, monkeypatch):
    solver = AcSolver if model == "ac" else DcSolver
    solve = solver.solve

    def unreliable(self, scenario, careful=False):
        fails = not scenario.topology.closed[2] and failing(careful)
        return None if fails else solve(self, scenario, careful=careful)

    monkeypatch.setattr(solver, "solve", unreliable)
    result = criticality(write(text_of(chain())), model=model, order=1, samples=0, **FLAT)
    row = result.outage_states.row(by_predicate=pl.col("components") == "L20-35", named=True)
    assert (row["status"], row["consequence"]) == (status, pytest.approx(1000 * shed))
    assert result.states_failed == (status != "retried")


@pytest.mark.parametrize("model", first_always(1, ["dc", "ac"]))
@pytest.mark.thorough
def test_results_do_not_depend_on_the_workers(model, tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "_WORTH_A_WORKER_SECONDS", 1e-6)
    settings = {"load_levels": [1, 0.8, 0.9], "order": 1, "samples": 60, "model": model}
    for workers in (1, 2):
        criticality("example:rts", workers=workers, **settings).write(tmp_path / str(workers))
    assert differing(tmp_path / "1", tmp_path / "2") == []


def test_periods_are_weighted_by_their_length(write):
    settings = FLAT | {"case": write(text_of(ring())), "model": "dc", "samples": 0}
    table = write("Season;Peak load (%);Hours\nWinter;100;2190\nRest;72,5;6570\n", "seasons.csv")
    year = criticality(load_levels=table, **settings)
    high, low = (criticality(load_levels=[level], **settings) for level in (1, 0.725))
    assert year.eens_mwh == pytest.approx(0.25 * high.eens_mwh + 0.75 * low.eens_mwh)
    assert year.base_cost_per_h == high.base_cost_per_h


def test_the_written_study_file_repeats_the_run(write, tmp_path):
    units = [{"bus": 10, "forced_outage_rate": 0.04}, {"unit": "G3", "mttf_h": 900, "mttr_h": 100}]
    settings = {"units": units, "reserve_by_zone": {"1": 30}, "load_levels": "1,0.9", "order": 1}
    report = criticality(write(text_of(chain()), "case.m"), **settings).write(tmp_path / "first")
    study = report.with_name("study.toml")
    assert tomllib.loads(study.read_text("utf-8"))["case"] == "../case.m"
    criticality(config=study).write(tmp_path / "second")
    assert differing(tmp_path / "first", tmp_path / "second") == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"order": 9}, "contingencies, over the limit.*samples=N"),
        ({"order": 4, "max_hours": 0.001}, "AC solves, which may take.*samples=N"),
        ({"samples": 10**9}, "Lower `samples`"),
        ({"unit_outage_rate": 4}, "less than 1"),
        ({"load_levels": "90,100"}, "such as 1.0,0.9"),
        ({"reserve_mw": "lots"}, '"largest"'),
        ({"reserve": 400}, 'Did you mean "reserve_mw"'),
        ({"workers": 0}, '`workers` is "0"'),
        ({"buses": "example:rts"}, "has no buses"),
    ],
)
def test_what_cannot_be_done_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        criticality("example:rts", **settings)


def test_the_cases_own_ramp_limits_reserve_and_says_so(write):
    case = chain()
    case["gen"][2, 17] = 5
    result = criticality(write(text_of(case)), model="dc", reserve_mw=65, **FLAT)
    assert result.dispatch["reserve_mw"].to_list() == pytest.approx([30, 30, 5])
    assert any("RAMP_10 limits the reserve of 1 unit" in text for text in result.warnings)


def test_assumptions_are_flagged(write):
    case = write(text_of(chain()))
    with pytest.raises(InputError, match=r"unit_outage_rate=0\.05"):
        criticality(case)
    warnings = " ".join(criticality(case, unit_outage_rate=0.1, order=1, samples=0).warnings)
    for text in ("rate of 10% on 3 units", "placeholder", "No reserve", "left out"):
        assert text in warnings
    with pytest.raises(InputError, match='currency is "EUR"'):
        criticality(case, unit_outage_rate=0.1, currency="EUR")
