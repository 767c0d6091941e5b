import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridkeeper import InputError, cascade, criticality, read_case
from gridkeeper.methods.opf.problem import admittances
from gridkeeper.readers.cases.opening import read_case_from
from gridkeeper.readers.cases.psse.fields import split

from flows import mismatch
from networks import codes, differences

PLAIN = "1,2,0,'T',1,1,1,0,0,2,'',1\n0.003,0.05,100\n1.05,0,30,90,95,99\n1,0"


def raw(revision=33, transformer=PLAIN, **more):
    """One synthetic case, in each revision's own layout. `more` adds to or replaces sections."""
    early, later, latest = revision < 31, revision > 33, revision > 34
    name, more_ratings = "'LINE'," * later, ",0" * 9 * later
    none, shunt = (",0,0", " 1 15") if early else ("", "")
    switched = (
        f"3,{'1,' * latest}0,{'0,1,' * (revision > 31)}1.05,0.95,0,{'0,' * latest}"
        f"{'100,' * (revision > 29)}'',-7"
    )
    sections = {
        "wide": "GENERAL, THRSHZ=0.0001\nRATING, 1, 'RATE1', 'Normal'" if later else None,
        "bus": f"@! I, NAME\n1,'NORTH, A/B',230,3\n2 'SOUTH' 115 1{shunt} 2 / spaces\n"
        f"3,'EAST',20,1\n9,'OFF',20,4{none}",
        "load": "2,'1',1,,,40,10,6,2,4,-3\n2,'2',0,1,1,500,0\n3,'1',1,1,1,5,1",
        "shunt": None if early else "2,'1',1,1,15",
        "gen": f"1,'A',0,0,80,-60,1,0,{'0,' * latest}100,0,1,0,0,1,1,100,150,20",
        "line": f"2,-3,'1',0.01,0.1,0.04,{name}50,60,70{more_ratings},0,0.2,0,0,1",
        "switch": "" if later else None,
        "transformer": transformer,
        **dict.fromkeys(("area", "dc", "vsc"), ""),
        "early switched": switched if early else None,
        **dict.fromkeys(("table", "multi", "sections", "zone", "transfer", "owner", "facts"), ""),
        "switched": None if early else switched,
    }
    body = "".join(f"{one}\n0 / end\n" for one in (sections | more).values() if one is not None)
    return f"0, 100, {revision}, 0, 0, 60 / header\nSynthetic\n\n{body}Q\n"


def parsed(text):
    return read_case_from(text.encode(), "case.raw")


@pytest.mark.parametrize("revision", range(29, 36))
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
        (raw().replace(" 33,", " 26,"), "line 1: this is revision 26. Export"),
        (raw().replace(", 33, 0, 0, 60 /", " / PSS/E-26.2"), "line 1: this is revision 26"),
        ("0 100\n\n\n1 3 0 0 0 0 1 1 0 'OLD' 230\n0\n0\n0\n0\n0\n", "no revision is stated"),
        ("1" + raw(bus="3,'EAST',20,1")[1:], "line 1: this is a change file"),
        (raw(load="'SOUTH 115','1',1,,,40"), "line 10: I is .* buses by number"),
        (raw()[: raw().index("1,2,0,'T'")], "ends in its transformer data"),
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


@pytest.mark.parametrize("revision", range(29, 36))
def test_an_unstated_revision_is_told_by_the_layout(revision):
    case = parsed(raw(revision).replace(f", {revision}, 0, 0, 60", ""))
    assert differences(case, parsed(raw())) == []
    assert "states no revision" in case._source.notes[0]


@pytest.mark.parametrize(("stated", "true"), [(30, 33), (33, 30), (33, 34), (34, 35), (35, 34)])
def test_a_misstated_revision_is_told_by_the_layout_too(stated, true):
    case = parsed(raw(true).replace(f" {true},", f" {stated},", 1))
    assert differences(case, parsed(raw())) == []
    assert "other_revision" in codes(case)


def test_a_whole_case_that_is_marked_as_changes():
    assert differences(parsed("1" + raw()[1:]), parsed(raw())) == []


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("'O''NEIL'", "O'NEIL"),
        ("'O'NEIL    '", "O'NEIL"),
        ("'BOYS' TOWN'", "BOYS' TOWN"),
        ("'JONES' 138 '", "JONES' 138"),
        ("'JONES'     '", "JONES'"),
        ("''T ZAND'", "'T ZAND"),
        ('"L\'EST, A/B"', "L'EST, A/B"),
        ("'A \"B\" / C'", 'A "B" / C'),
        ("O'NEIL", "O'NEIL"),
        ("'CÔTE D'OR'", "CÔTE D'OR"),
    ],
)
def test_a_name_keeps_its_punctuation(written, name):
    text = raw().replace("'EAST',20,1", f"{written},20,1 / it's the east")
    case = read_case_from(text.encode("latin-1"), "case.raw")
    assert case._network.buses.name[2] == name
    assert differences(case, parsed(raw())) == ["buses.name"]


def test_blanks_and_commas_may_be_mixed():
    assert split("1 'O'NEIL' 2\t'' ,, '3 ' 4 / 'x") == ["1", "'O'NEIL'", "2", "''", "", "'3 '", "4"]


def test_comments_show_sections_that_a_writer_left_out_or_mislabelled():
    skipped = dict.fromkeys(("switch", "vsc", "table", "multi", "sections", "transfer", "facts"))
    text = (
        raw(34, **skipped)
        .replace("end\n1,2,0", "END OF BRANCH DATA, BEGIN TRANSFORMER DATA\n1,2,0")
        .replace("end\n3,0,0", "Begin Switched Shunt Data\n3,0,0")
        .replace("end\n2,'1',1,1,15\n0 /", "BEGIN GENERATOR\n2,'1',1,1,15\n0 / END OF FIXED SHUNT")
    )
    assert differences(parsed(text), parsed(raw())) == []


def test_a_file_may_end_early_with_a_q_or_else_a_warning():
    start = raw()[: raw().index("\n1,0\n")] + "\n1,0\n"
    closed, unclosed = parsed(start + "Q"), parsed(start + "0\n0\n")
    assert differences(closed, parsed(raw())) == differences(unclosed, parsed(raw()))
    assert differences(closed, parsed(raw())) == ["buses.shunt"]
    assert codes(unclosed) - codes(closed) == {"ends_early"}


def test_negative_loads_distributed_generation_and_machines_stay_apart_from_load():
    load = "2,'1',1,1,1,100,20,0,0,0,0,1,1,0,30,3,1\n2,'2',1,1,1,-50,-5\n3,'1',1,,,9,,,,,,,,,7,0,0"
    gne = "'G','MODEL',1,2,11,1,0\n1,1,2\n" + "0," * 9 + "0\n0\n0"
    machines = "3,'M',1,1,1,1,1,1,1,1,9,20,2,4\n3,'G',1,,,,,,,,,,2,-2\n3,'X',0,,,,,,,,,,2,50"
    case = parsed(raw(34, load=load, gne=gne, machines=machines))
    buses = case._network.buses
    assert (list(buses.load_mw), list(buses.embedded_mw)) == ([0, 100, 13], [0, 80, 2])
    assert (list(buses.load_mvar), list(buses.embedded_mvar)) == ([0, 20, 0], [0, 8, 0])
    assert cascade(case, outages=["1-2"]).worst_load_lost_mw == 113


@pytest.mark.parametrize(
    ("set_point", "ends", "sent", "arriving"),
    [(97.8, (1, 3), 101.2, 97.8), (-103.2, (3, 1), 103.2, 99.8)],
)
def test_a_vsc_line_has_the_losses_of_its_cable_and_converters(set_point, ends, sent, arriving):
    """At 1 kA, the cable loses 1 MW, and each converter 1.2 MW or its least loss."""
    kv = 100 if set_point > 0 else 101
    line = f"'V',1,1\n1,1,1,{kv},1,200,1,0,0,0,1,30,-20\n3,2,2,{set_point},1,0,0,1200"
    network = parsed(raw(vsc=line))._network
    lines = network.dc_lines
    assert tuple(network.buses.number[[*lines.from_bus, *lines.to_bus]]) == ends
    assert lines.scheduled_mw[0] == pytest.approx(sent)
    assert lines.p_max[0] * (1 - lines.loss_share[0]) == pytest.approx(arriving)
    assert lines.q_max[ends.index(1)] == 30


def test_a_multi_terminal_line_trades_through_the_converter_that_holds_its_voltage():
    converters = [f"{bus}{',1' * 11},{value}" for bus, value in ((1, 30), (2, 500), (3, -10))]
    line = "\n".join(["'M',3,1,1,1,2", *converters, "1,0", "1,1"])
    lines = parsed(raw(multi=line))._network.dc_lines
    found = zip(lines.from_bus, lines.to_bus, lines.scheduled_mw, strict=True)
    assert list(found) == [(0, 1, 30), (1, 2, 10)]


def test_facts_devices_give_mvar_hold_a_transfer_or_are_an_impedance():
    facts = "'S',3,0,1,0,0,1.02,25\n'U',1,2,1,-12,0,1,0\n'Z',1,3,3,0,0,1,0,,,,,,,,,0.01,0.2\n'X',77"
    case = parsed(raw(facts=facts))
    units, lines = case._network.units, case._network.dc_lines
    assert (units.label, units.p_max[1], units.q_min[1]) == (("A", "FACTS S"), 0, -25)
    assert (lines.from_bus[0], lines.to_bus[0], lines.scheduled_mw[0]) == (1, 0, 12)
    assert case._network.branches.impedance[2] == 0.01 + 0.2j
    (left_out,) = (one for one in case.warnings if one.code == "unusable_device")
    assert "there is no bus 77" in left_out


def test_a_branch_with_both_ends_on_one_bus_carries_nothing():
    result = cascade(parsed(raw(line="2,3,'1',0,0.1\n3,3,'1',0,0.1")), outages=["3-3"])
    assert dict(result.base_flows["line", "flow_mw"].rows())["L3-3"] == 0
    assert (result.worst_load_lost_mw, "looped_branch" in codes(result)) == (0, True)


def test_only_a_solved_case_with_no_generator_is_supplied_from_its_swing_bus():
    text = raw(gen="")
    with pytest.raises(InputError, match="gen table is missing"):
        parsed(text)
    result = cascade(parsed(text.replace("'EAST',20,1", "'EAST',20,1,1,1,1,0.98,-3")))
    assert (result.load_mw, "assumed_supply" in codes(result)) == (55, True)


def rawx(**more):
    """The synthetic case again. Its fields are in no set order."""
    tables = {
        "caseid": ("sbase rev", [100, 35]),
        "bus": (
            "name ibus baskv ide area",
            [["NORTH, A/B", 1, 230, 3], ["SOUTH", 2, 115, 1, 2], ["EAST", 3, 20, None]],
        ),
        "load": (
            "ibus stat pl ql ip iq yp yq",
            [[2, 1, 40, 10, 6, 2, 4, -3], [2, 0, 500], [3, 1, 5, 1]],
        ),
        "fixshunt": ("ibus gl bl", [[2, 1, 15]]),
        "generator": ("ibus machid qt qb pt pb", [[1, "A", 80, -60, 150, 20]]),
        "acline": (
            "ibus jbus rpu xpu bpu rate1 rate2 rate3 bi",
            [[2, 3, 0.01, 0.1, 0.04, 50, 60, 70, 0.2]],
        ),
        "transformer": (
            "ibus jbus kbus ckt r1_2 x1_2 windv1 ang1 wdg1rate1 wdg1rate2 wdg1rate3 windv2",
            [[1, 2, 0, "T", 0.003, 0.05, 1.05, 30, 90, 95, 99, 1]],
        ),
        "swshunt": ("ibus modsw binit", [[3, 0, -7]]),
    }
    network = {
        name: {"fields": fields.split(), "data": data}
        for name, (fields, data) in (tables | more).items()
    }
    return json.dumps({"network": network}, indent=1)


def test_rawx_is_the_same_case():
    ours = rawx(
        sysswd=("ibus jbus ckt xpu rsetnam stat", [[1, 3, "S", 0.001, 5, 6, 7, 1]]),
        twotermdc=("mdc rdc setvl vschd ipr ipi", [[1, 10, 20, 500, 1, 3]]),
        vscdc=("rdc ibus1 type1 dcset1 ibus2 type2 dcset2", [[1, 1, 1, 100, 3, 2, 9]]),
    )
    theirs = raw(
        35,
        switch="1,3,'S',0.001,5,6,7",
        dc="'D',1,10,20,500\n1\n3",
        vsc="'V',1,1\n1,1,1,100\n3,2,1,9",
    )
    case = read_case_from(ours.encode(), "named wrongly.json")
    assert (len(case._network.dc_lines), differences(case, parsed(theirs))) == (2, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rawx()[:300], r"case.rawx, line \d+: this is not whole JSON"),
        (rawx(load=("ibus pl", [[2, 5], [2, "lots"]])), 'load row 2: PL is "lots"'),
        (rawx(load=("ibus pl", [[2, 5, 1]])), "load row 1: it is not a list of up to 2"),
        (rawx().replace('"data"', '"rows"'), 'caseid lacks its list of "fields" or of "data"'),
        ('{"bus": []}', 'has no "network"'),
    ],
    ids=["cut short", "text", "long row", "no data", "no network"],
)
def test_faults_in_rawx_are_named_by_row(text, message):
    with pytest.raises(InputError, match=message):
        read_case_from(text.encode(), "case.rawx")


def test_a_real_case_is_the_same_as_raw_and_as_rawx(real_data):
    path = real_data / "cases/psse/two-substations-rev35.raw"
    case = read_case(path)
    assert differences(case, read_case(path.with_suffix(".rawx"))) == []
    assert case._network.buses.load_mw.sum() == pytest.approx(8.105 + 6.428)


@pytest.mark.parametrize(
    ("name", "column", "apart"),
    [
        ("ieee14-rev34", 7, []),
        ("ieee30-rev32", 7, []),
        ("ieee118-rev32", 7, []),
        ("two-substations-rev35", 7, [1]),  # the swing bus has no output in the file
        ("ieee14-rev35-ic1", 7, []),
        # A jumper, loads that vary with voltage, corrected impedances and multi-terminal losses
        ("matpower-test-rev30", 8, [152, 153, 212, 3006, 3008, 3018, 3021]),
    ],
)
def test_a_real_files_own_solution_balances_every_bus(real_data, name, column, apart):
    path = real_data / "cases/psse" / f"{name}.raw"
    network, solved = read_case(path)._network, {}
    for line in path.read_text().partition("END OF BUS DATA")[0].splitlines():
        if re.match(r" *\d+,'", line):
            fields = line.split(",")
            size, degrees = map(float, fields[column : column + 2])
            solved[int(fields[0])] = size * np.exp(1j * np.radians(degrees))
    voltage = np.array([solved.get(bus, np.nan) for bus in network.buses.number])
    lacking = mismatch(network, voltage)[~np.isin(network.buses.number, apart)]
    limit = 0.7 if name.endswith("rev30") else 0.25
    # The files round their voltages to five decimals. Converters' Mvar are not in them.
    assert np.abs(lacking if not len(network.dc_lines) else lacking.real).max() < limit


def test_the_118_bus_case_has_the_flows_of_its_matpower_twin(real_data):
    ours, twin = (
        dict(
            cascade(real_data / "cases" / name, outages=["4-5"])
            .base_flows["line", "flow_mw"]
            .rows()
        )
        for name in ("psse/ieee118-rev32.raw", "case118.m")
    )
    assert ours == pytest.approx(twin, abs=0.1)


def test_costs_come_from_a_table(write):
    path, settings = write(raw(), "case.raw"), {"order": 0, "samples": 0, "model": "dc"}
    costs = write("Bus,ID,Marginal cost ($/MWh),No-load cost\n1,A,20,100\n", "costs.csv")
    result = criticality(path, units=costs, **settings)
    assert result.base_cost_per_h == pytest.approx(1220)
    assert "placeholder" not in codes(result)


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
