"""What the studies make of a case with no costs, negative loads, losses or a failing solver."""

import highspy
import numpy as np
import polars as pl
import pytest

from gridkeeper import InputError, cascade, criticality, programme
from gridkeeper.errors import InterruptedRunError
from gridkeeper.methods.opf.dc import DcSolver
from gridkeeper.readers.cases.opening import read_case_from
from gridkeeper.readers.cases.tables import record
from gridkeeper.studies.common.batches import _as_read
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.criticality.inputs import gather_criticality

from networks import chain, codes, ring, small_case, text_of

BASE_CASE = {"model": "dc", "order": 0, "samples": 0}


def read(case):
    return read_case_from(text_of(case).encode(), "case.m")


def without_costs():
    case = chain()
    del case["gencost"]
    case["gen"][:, 1] = 0, 0, 25
    return read(case)


def test_a_case_with_no_costs_keeps_its_own_dispatch_on_flagged_flat_ones():
    result = criticality(without_costs(), **BASE_CASE)
    assert result.base_cost_per_h == pytest.approx(30 * 140)
    assert list(result.dispatch["output_mw"]) == pytest.approx([57.5, 57.5, 25])
    assert set(result.prices["price_per_mwh"]) == {30}
    (warning,) = result.warnings
    assert (warning.code, warning.setting) == ("placeholder", "units")


def test_flat_costs_are_not_mixed_with_real_ones():
    rows = [{"gen_row": row, "cost_per_mwh": 10} for row in (1, 2, 3)]
    with pytest.raises(InputError, match=r'no cost for 1 generator: "G3".*cost_per_mwh'):
        criticality(without_costs(), units=rows[:2], **BASE_CASE)
    result = criticality(without_costs(), units=rows, **BASE_CASE)
    assert (result.base_cost_per_h, result.warnings) == (pytest.approx(1400), ())


def with_infeed():
    return read(small_case({1: 0, 2: 100, 3: -40}, [(1, 90, 10)], [(1, 2, 100), (2, 3, 100)]))


def test_a_negative_load_is_generation_that_load_levels_do_not_scale():
    result = criticality(with_infeed(), load_levels=[1, 0.5], **BASE_CASE)
    assert result.periods["load_mw", "base_cost_per_h"].rows() == [(100, 600), (50, 100)]


def test_embedded_generation_is_curtailed_only_if_it_must_be():
    result = criticality(with_infeed(), load_levels=[0.3], **BASE_CASE)
    assert list(result.flows["flow_mva"]) == pytest.approx([0, 30])
    assert codes(result) == {"embedded_generation_curtailed"}


def test_embedded_generation_counts_toward_adequacy():
    hours = pl.DataFrame({"load_mw": [100.0] * 8760})
    result = criticality(with_infeed(), hourly_load=hours, unit_outage_rate=0.1, **BASE_CASE)
    assert result.adequacy_eens_mwh == pytest.approx(0.1 * 60 * 8760)


def test_only_a_case_that_is_read_as_before_takes_old_checkpoints():
    def digests(case):
        inputs = gather_criticality(None, gather_economics(None, {"case": case}))
        return _as_read(inputs)[0].sha256, case._source.sha256

    assert [len(set(digests(case))) for case in (read(chain()), with_infeed())] == [1, 2]


def test_a_dc_line_has_its_cost():
    line = record("dcline", F_BUS=1, T_BUS=2, BR_STATUS=1, PMAX=100)
    case = small_case({1: 0, 2: 80}, [(1, 100, 10), (2, 100, 50)], [(1, 2, 30)])
    text = text_of(case) + f"mpc.dcline = [{' '.join(map(str, line))}];\n"
    costs = [
        criticality(
            read_case_from(f"{text}mpc.dclinecost = [2 0 0 2 {price} 0];".encode(), "case.m"),
            **BASE_CASE,
        ).base_cost_per_h
        for price in (5, 100)
    ]
    assert costs == pytest.approx([300 + 50 * 15, 300 + 50 * 50])


@pytest.mark.parametrize(("output", "warned"), [(202, False), (260, True), (150, True)])
def test_a_solved_cases_losses_are_no_imbalance(output, warned):
    case = small_case({1: 0, 2: 0, 3: 200}, [(1, 20, 10), (2, 300, 20)], [(1, 2, 300), (2, 3, 300)])
    case["branch"][1, 2], case["gen"][:, 1], case["gen"][0, 9] = 0.02, (6.6, output), 5
    assert ("unbalanced_case" in codes(cascade(read(case)))) == warned


def solves_with_two_threads():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.addVars(1, np.zeros(1), np.ones(1))
    return highs.run() == highspy.HighsStatus.kOk


PROJECTS = pl.DataFrame(
    {"project": [*"ABC"], "cost": [6, 5, 5], "annual_benefit": [70, 50, 50], "life_years": 1}
)


@pytest.mark.parametrize(
    "figure",
    [
        lambda: criticality(read(ring()), **BASE_CASE).base_cost_per_h,
        lambda: cascade(read(ring()), device_lines=["2-3"], dispatch="secure").behaviours.rows(),
        lambda: programme(PROJECTS, budget=10).summary,
    ],
    ids=["criticality", "cascade", "programme"],
)
def test_highs_is_shared_with_a_callers_own_threads(figure):
    alone = figure()
    assert solves_with_two_threads()
    assert figure() == alone
    assert solves_with_two_threads()


def test_a_solver_that_cannot_run_stops_the_study(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(InterruptedRunError, match="HiGHS failed"):
        criticality(read(chain()), **BASE_CASE)


@pytest.mark.parametrize("order", [0, 1])
def test_a_risk_that_rests_on_unsolved_states_is_in_doubt(monkeypatch, order):
    solve = DcSolver.solve

    def only_intact(solver, scenario, **how):
        return solve(solver, scenario, **how) if scenario.topology.closed.all() else None

    monkeypatch.setattr(DcSolver, "solve", only_intact)
    settings = {"model": "dc", "order": order, "samples": 20 * (not order), "workers": 1}
    result = criticality(read(ring()), branch_outage_rate=0.01, **settings)
    assert "unsolved_risk" in codes(result)
