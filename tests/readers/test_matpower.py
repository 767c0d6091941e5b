import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypower import api
from scipy.io import savemat

from gridkeeper import InputError, read_case
from gridkeeper.readers.cases import matpower
from gridkeeper.readers.cases.matlab import Script
from gridkeeper.readers.cases.opening import read_case_from

from networks import chain, differences, text_of

TEXT = text_of(chain())
CONVERSIONS = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
define_constants;
ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);  % base impedance
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
mpc.bus(:, PD:QD) = mpc.bus(:, [PD, QD]) ./ 1e3;
mpc.bus(end, QD) = mpc.bus(end, PD) * tan(acos(0.8));
mpc.branch(1, ANGMAX) = 30;
"""


def parsed(text):
    return read_case_from(text if isinstance(text, bytes) else text.encode(), "case.m")


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("[1 -2, 3 - 4; +5 6 ...\n 1e1]", [[1, -2, -1], [5, 6, 10]]),
        ("[50/4 -Inf 1D2 .5 (2)]", [[12.5, -np.inf, 100, 0.5, 2]]),
        ("[1 2 % not 3 ]\n 4 5]", [[1, 2], [4, 5]]),
        ("[1 2\n%{\n7 8\n%}\n3 4]", [[1, 2], [3, 4]]),
        ("-2^2 + 2^-1 * 4 - 8 / 2 / 2", [[-4]]),
        ("2^3^2", [[64]]),
        ("1./[2 4].^2", [[0.25, 0.0625]]),
    ],
)
def test_values_follow_matlabs_rules(expression, value):
    assert Script(f"x = {expression};", "x.m").values["x"].tolist() == value


def test_unit_conversions_after_the_tables_are_applied():
    in_ohms, expected = chain(), chain()
    in_ohms["branch"][:, 2:4] *= 230**2 / 100
    in_ohms["bus"][:, 2:4] *= 1000
    expected["bus"][2, 3], expected["branch"][0, 12] = 30, 30
    case = parsed(text_of(in_ohms) + CONVERSIONS)
    assert differences(case, parsed(text_of(expected))) == []
    assert "were applied" in case._source.notes[0]


@pytest.mark.parametrize(
    "statement",
    [
        "system('touch ran');",
        "mpc = scale_load(2, mpc);",
        "if true, mpc.bus(:, 3) = 0; end",
        "if 1, mpc.bus(:, 3) = 0; end",
        "if 0; else mpc.bus(:, 3) = 0; end",
        "for k = 1:3",
        "mpc.bus(mpc.bus(:, 3) > 50, 3) = 50;",
        "mpc.branch(1, :) = [];",
        "mpc.bus(4, 3) = 1;",
        "mpc.bus = mpc.bus';",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * mpc.bus(:, 4);",
        "x = 1:1e12;",
    ],
)
def test_any_other_statement_is_refused_by_its_line(statement):
    with pytest.raises(InputError, match=f"case.m, line {TEXT.count(chr(10)) + 1}: "):
        parsed(TEXT + statement)


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("synthetic", "synthétique").encode("cp1252"),
        TEXT.replace("mpc", "ppc").replace(";\n", "\n") + "end\n",
        TEXT.replace("mpc.", "").replace("function mpc", "function [baseMVA, bus, gen, branch]"),
        TEXT + "fixed = 0;\nif fixed\n  k = find(mpc.gen(end, 9));\n  mpc.gen(k, 9) = 0;\nend\n",
        TEXT + "return;\nmpc.bus(:, 3) = 0;",
    ],
    ids=["utf-16", "cp1252", "other name", "format 1", "switched off", "return"],
)
def test_other_ways_of_writing_a_case(saved):
    assert differences(parsed(saved), parsed(TEXT)) == []


@pytest.mark.parametrize("nested", [True, False])
@pytest.mark.parametrize("make", [api.case9, api.case4gs])
def test_mat_files(make, nested, tmp_path):
    savemat(tmp_path / "case.mat", {"mpc": make()} if nested else make())
    assert differences(read_case(tmp_path / "case.mat"), parsed(text_of(make()))) == []


def test_every_fault_is_reported_with_its_line():
    case = chain()
    case["gen"][1, 0], case["gen"][2, 9], case["branch"][0, 3] = 11, 70, np.nan
    with pytest.raises(InputError) as refusal:
        parsed(text_of(case))
    assert sorted(problem.split(". ")[0] for problem in refusal.value.problems) == [
        "case.m, line 16 (gen row 2): GEN_BUS is 11",
        "case.m, line 17 (gen row 3): PMIN is 70",
        "case.m, line 22 (branch row 1): BR_X is nan",
    ]


def test_what_is_left_out_is_named():
    case = chain()
    case["branch"][2, 10], case["branch"][0, 5], case["gen"][0, 11] = 0, 0, 50
    warnings = " ".join(parsed(text_of(case) + "mpc.reserves.req = 5;").warnings)
    for text in ("40.0 MW of load is left out", '"reserves"', "capability", "no limit on flow: 1"):
        assert text in warnings


@given(
    st.integers(0, len(TEXT + CONVERSIONS)),
    st.integers(0, 9),
    st.text("01-.e;,[](){}':\n%x", max_size=3),
)
def test_a_damaged_file_is_a_case_or_a_clear_error(at, length, noise):
    text = TEXT + CONVERSIONS
    try:
        outcome = repr(parsed(text[:at] + noise + text[at + length :]))
    except InputError as error:
        outcome = str(error)
    assert "case.m" in outcome


def test_a_mat_file_that_expands_too_far_is_refused(tmp_path, monkeypatch):
    savemat(tmp_path / "case.mat", {"mpc": chain(), "other": np.zeros(9999)}, do_compression=True)
    assert read_case(tmp_path / "case.mat").warnings == ()
    monkeypatch.setattr(matpower, "MAX_EXPANDED_BYTES", 50_000)
    with pytest.raises(InputError, match="expands to over"):
        read_case(tmp_path / "case.mat")


def test_a_mat_file_with_an_unknown_type_of_number_is_refused(tmp_path):
    savemat(tmp_path / "case.mat", {"mpc": chain()})
    data, doubles = (tmp_path / "case.mat").read_bytes(), bytes([9, 0, 0, 0, 8, 0, 0, 0])
    with pytest.raises(InputError, match="damaged MAT-file"):
        read_case_from(data.replace(doubles, b"\xf0" + doubles[1:]), "case.mat")


def test_a_tap_too_small_to_square_is_refused():
    case = chain()
    case["branch"][0, 8] = 1e-320
    with pytest.raises(InputError, match="Give its ratio"):
        read_case_from(text_of(case).encode(), "case.m")
