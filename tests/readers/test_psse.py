import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridkeeper import InputError, criticality, read_case
from gridkeeper.methods.opf.problem import admittances
from gridkeeper.readers.cases.opening import read_case_from

from networks import differences

PLAIN = "1,2,0,'T',1,1,1,0,0,2,'',1\n0.003,0.05,100\n1.05,0,30,90,95,99\n1,0"


def raw(revision=33, transformer=PLAIN):
    """One synthetic case, in each revision's own layout."""
    later, latest = revision > 33, revision > 34
    name, more_ratings = "'LINE'," * later, ",0" * 9 * later
    sections = [
        *["GENERAL, THRSHZ=0.0001\nRATING, 1, 'RATE1', 'Normal'"] * later,
        "@! I, NAME\n1,'NORTH, A/B',230,3\n2 'SOUTH' 115 1 2 / spaces\n3,'EAST',20,1\n9,'OFF',20,4",
        "2,'1',1,,,40,10,6,2,4,-3\n2,'2',0,1,1,500,0\n3,'1',1,1,1,5,1",
        "2,'1',1,1,15",
        f"1,'A',0,0,80,-60,1,0,{'0,' * latest}100,0,1,0,0,1,1,100,150,20",
        f"2,-3,'1',0.01,0.1,0.04,{name}50,60,70{more_ratings},0,0.2,0,0,1",
        *[""] * later,
        transformer,
        *[""] * 10,
        f"3,{'1,' * latest}0,0,1,1.05,0.95,0,{'0,' * latest}100,'',-7",
    ]
    body = "".join(f"{section}\n0 / end\n" for section in sections)
    return f"0, 100, {revision}, 0, 0, 60 / header\nSynthetic\n\n{body}Q\n"


def parsed(text):
    return read_case_from(text.encode(), "case.raw")


@pytest.mark.parametrize("revision", [33, 34, 35])
def test_each_revision(revision):
    case = parsed(raw(revision))
    buses, units, branches = case._network.buses, case._network.units, case._network.branches
    assert buses.name == ("NORTH, A/B", "SOUTH", "EAST")
    assert (list(buses.load_mw), list(buses.load_mvar)) == ([0, 50, 5], [0, 15, 1])
    assert list(buses.shunt) == [0, 1 + 15j, -7j]
    assert (units.label, units.p_min[0], units.p_max[0], units.q_min[0]) == (("A",), 20, 150, -60)
    assert branches.ratings.tolist() == [[50, 60, 70], [90, 95, 99]]
    assert (branches.from_shunt[0], branches.to_shunt[0]) == pytest.approx((0.22j, 0.02j))
    assert (branches.tap[1], branches.shift[1]) == pytest.approx((1.05, np.pi / 6))
    assert "dependence on voltage" in case.warnings[0]


@pytest.mark.parametrize(
    "transformer",
    [
        "1,2,0,'T',2,2,1\n0.006,0.1,200\n241.5,230,30,90,95,99\n115,115",
        f"1,2,0,'T',3,3,1\n1.2e6,{np.hypot(0.006, 0.1)},200\n1,241.5,30,90,95,99\n1,0",
    ],
    ids=["kV, own base", "nominal, load loss"],
)
def test_a_transformer_is_the_same_in_any_units(transformer):
    assert differences(parsed(raw(33, transformer)), parsed(raw())) == []


def test_both_ratios_and_the_magnetising_branch():
    text = raw(33, "1,2,0,'T',1,1,2,3e5,0.01\n0,0.1,50\n1.1\n0.95")
    found = [values[1] for values in admittances(parsed(text)._network.branches)]
    y, magnetising = 1 / 0.1j, 0.003 - 0.004j
    assert found == pytest.approx([y / 1.1**2 + magnetising, *[-y / 1.1 / 0.95] * 2, y / 0.95**2])


@pytest.mark.parametrize(("status", "legs"), [(1, [0.06, 0.04, 0.16]), (2, [0.06, 0.16])])
def test_three_windings_meet_at_a_star_point(status, legs):
    text = raw(35, f"1,2,3,'T',1,2,1,0,0,2,'',{status}\n0,0.1,100,0,0.1,50,0,0.11,50\n1\n1\n1")
    network = parsed(text)._network
    assert list(network.buses.number) == [1, 2, 3, 10]
    assert list(network.branches.impedance.imag[1:]) == pytest.approx(legs)


def test_a_leg_that_rounds_to_almost_nothing_is_a_jumper():
    text = raw(33, "1,2,3,'T'\n0,0.1,100,0,0.2,100,0,0.3,100\n1\n1\n1")
    assert list(parsed(text)._network.branches.impedance.imag[1:]) == pytest.approx(
        [0.1, 1e-4, 0.2]
    )


def test_placeholder_limits_are_not_a_load():
    case = parsed(raw().replace("150,20", "10000,-10000"))
    assert case._network.units.p_min[0] == 0
    assert "PT is 9999" in case.warnings[0]


@pytest.mark.parametrize(("regulated", "held"), [(0, 1.05), (1, 1.05), (2, 1.02)])
def test_a_unit_that_regulates_another_bus_holds_its_own_as_solved(regulated, held):
    text = (
        raw().replace("-60,1,0,", f"-60,1.05,{regulated},").replace("230,3\n", "230,3,1,1,1,1.02\n")
    )
    assert list(parsed(text)._network.units.voltage) == [held]


def test_only_clashing_circuits_are_renumbered():
    lines = "1,3,'B',0,0.1\n1,3,'A',0,0.1\n2,3,'1',0,0.1\n2,-3,"
    case = parsed(raw().replace("2,-3,", lines))
    assert case._network.branches.circuit == ("B", "A", "1", "2", "T")
    assert "share a circuit id" in case.warnings[-1]


@pytest.mark.parametrize(
    ("terms", "sent", "arriving"),
    [
        ("1,10,1000,500,0,10", 1000, 960),
        ("1,10,-1000,500", 1040, 1000),
        ("1,10,1040,500", 1040, 1000),
        ("2,10,1000,500", 510, 500),
    ],
)
def test_a_dc_line_and_a_correction_table(terms, sent, arriving):
    line = f"'DC',{terms}\n1\n3\n0 / end\n0 / VSC\n1,-9,1,0\n0,1,0,9,1,0,0,0,0\n0 / end\n"
    network = parsed(
        raw(35).replace("1,0\n" + "0 / end\n\n" * 4 + "0 / end\n", "1,0\n0\n0\n" + line)
    )._network
    lines = network.dc_lines
    assert list(lines.scheduled_mw) == pytest.approx([sent])
    assert list(lines.p_max * (1 - lines.loss_share)) == pytest.approx([arriving])
    assert network.buses.shunt[2] == -7j


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (raw().replace(" 33,", " 30,"), "line 1: this is revision 30"),
        (raw().replace("20,1\n", "20,1,1,1,1,1,0,0,0\n"), "line 7 .* VMAX is 0"),
        (raw().replace("40,10", "4O,10"), 'line 10: PL is "4O"'),
        (raw().replace("2,'1',1,1,15", "7,'1',1,1,15"), "line 14: there is no bus 7"),
        (raw()[: raw().index("1.05,0,30")], "ends in its transformer data"),
    ],
)
def test_faults_are_named_by_line(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


@given(st.integers(0, len(raw(35))), st.integers(0, 9), st.text("012-.e,'/ \nQ", max_size=3))
def test_a_damaged_file_is_a_case_or_a_clear_error(at, length, noise):
    try:
        outcome = repr(parsed(raw(35)[:at] + noise + raw(35)[at + length :]))
    except InputError as error:
        outcome = str(error)
    assert "case.raw" in outcome


def test_costs_come_from_a_table(write):
    path, settings = write(raw(), "case.raw"), {"order": 0, "samples": 0, "model": "dc"}
    with pytest.raises(InputError, match=r"no cost for 1 generator.*cost_per_mwh"):
        criticality(path, **settings)
    costs = write("Bus,ID,Marginal cost ($/MWh),No-load cost\n1,A,20,100\n", "costs.csv")
    assert criticality(path, units=costs, **settings).base_cost_per_h == pytest.approx(1220)


def test_rts_gmlc_is_the_same_network_in_both_formats(real_data):
    def facts(name):
        network = read_case(real_data / "cases" / name)._network
        buses, units, branches = network.buses, network.units, network.branches
        ends = buses.number[[branches.from_bus, branches.to_bus]]
        matrix = np.array(admittances(branches))
        tables = (
            [buses.number, buses.area, buses.load_mw, buses.load_mvar, buses.shunt.imag],
            [buses.number[units.bus], units.p_min, units.p_max, units.q_min, units.q_max],
            [*ends, *branches.ratings.T, *matrix.real, *matrix.imag],
        )
        return [np.array(sorted(zip(*columns, strict=True))) for columns in tables]

    raw_facts = facts("RTS-GMLC.RAW")
    # In place of the DC line, the RAW file has a generator of no size at each of its ends.
    stand_ins = ~raw_facts[1][:, 1:].any(axis=1)
    assert list(raw_facts[1][stand_ins, 0]) == [113, 316]
    raw_facts[1] = raw_facts[1][~stand_ins]
    for from_raw, from_m in zip(raw_facts, facts("case_RTS_GMLC.m"), strict=True):
        assert from_raw == pytest.approx(from_m, abs=0.002)  # one resistance is 1e-7, or 0
