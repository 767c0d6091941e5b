import json

import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError

from support import differing, workbook

TABLES = {
    "sections": """\
section,from_node,to_node,length_km,equipment,head_device
1,S,A,2,line,breaker
2,A,B,1,line,disconnect
3,B,C,4,line,fuse
""",
    "equipment": "equipment,failures_per_km_year,repair_h,switching_h\nline,0.1,5,1\n",
    "load_points": "node,customers,average_mw,peak_mw\nA,10,1,2\nB,20,1,2\nC,10,0.5,1\n",
    "ties": "node_a,node_b\nB,external\n",
}
HOURS = [0.2 * 5 + 0.1, 0.2 + 0.1 * 5, 0.2 + 0.1 * 5 + 0.4 * 5]


@pytest.fixture
def folder(write, tmp_path):
    def write_folder(**changes):
        for name, text in (TABLES | changes).items():
            if text is not None:
                write(text, f"net/{name}" + ".csv" * ("." not in name))
        return tmp_path / "net"

    return write_folder


def edited(table, old, new):
    assert old in TABLES[table]
    return {table: TABLES[table].replace(old, new)}


def hours(network, **settings):
    return gridkeeper.feeder(network, **settings).load_points["unavailability_h"].to_list()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"ties": None, "Tie points 2024.CSV": "From;To;Capacity (kW)\nb ;External;3000\n"},
        {"~$sections.xlsx": "a lock file", "damage": "sector,duration_min,cost_per_kw\n"},
        edited("sections", "2,A,B,1,line,disconnect", "2, a ,B,1,LINE,Load-break switch"),
        edited("sections", "length_km", "Length (mi)")
        | edited(
            "equipment", "failures_per_km_year,repair_h", "Failures per mile year,MTTR (hours)"
        ),
        {name: text.replace("A", "SUM") for name, text in TABLES.items()}
        | {
            "load_points": "id,"
            + TABLES["load_points"]
            .replace("\nA", "\nx,SUM")
            .replace("\nB", "\ny,B")
            .replace("\nC", "\nz,C")
        },
        edited(
            "equipment",
            "failures_per_km_year,repair_h,switching_h\nline,0.1",
            "Faults/100 km/year,repair_h,switching_h\nline,10",
        ),
        {
            "ties": None,
            "sections": "From,To,km,Type,Protective Device,Failure rate (/km/yr),Normal state\n"
            "S,A,1,line,CB,0.2,\nA,B,1,line,ABS,,Closed\nB,C,4,line,Fuse 65K,,\nT,U,0,line,CB,,\n"
            "U,B,,,Switch,,Open\n",
        },
        {"sections": TABLES["sections"] + "Total,,,7,,\n"},
        edited("sections", "3,B,C", "3,C,B"),
        {
            "equipment": None,
            "sections": "From,To,Device,Failures per year,Repair time (min),Switching time (h)\n"
            "B,C,Fuse,0.4,300,1\nS,A,CB,0.2,300,1\nA,B,isolator,0.1,300,1\n",
        },
    ],
    ids=[
        "plain",
        "other names",
        "lock file and empty table",
        "spellings",
        "miles",
        "a node called SUM",
        "per 100 km",
        "an open section",
        "total",
        "a row written backwards",
        "own rates",
    ],
)
def test_folders_that_say_the_same(folder, changes):
    assert hours(folder(**changes)) == pytest.approx(HOURS)


def test_a_tie_too_small_for_the_branch_carries_nothing(folder):
    assert hours(folder(ties="node_a,node_b,capacity_mw\nB,external,2.9\n"))[1] == pytest.approx(
        1.5
    )


def test_a_workbook_whose_sheets_need_different_headers_repeats_its_run(command, tmp_path):
    sheets = (
        TABLES
        | edited("sections", "equipment", "Built as")
        | edited("equipment", "equipment", "Kind")
    )
    sheets = {name.replace("_", " ").title(): text for name, text in sheets.items()}
    workbook(tmp_path / "net.xlsx", **sheets, Notes="From the GIS")
    flags = ["--column", "equipment=Built as", "--column", "equipment=Kind"]
    status, printed = command("feeder", "net.xlsx", *flags, "--out", "first")
    assert (status, 'that name: "Notes"' in printed) == (0, True)
    assert pl.read_csv("first/tables/load_points.csv")[
        "unavailability_h"
    ].to_list() == pytest.approx(HOURS)
    assert command("feeder", "--config", "first/study.toml", "--out", "again")[0] == 0
    assert differing(tmp_path / "first", tmp_path / "again") == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"sections": TABLES["sections"] + "4,A,C,1,line,\n"},
            r'"C" is fed by both "3" \(row 4\) and "4" \(row 5\).* loop through "2", "3", "4"',
        ),
        (
            {"sections": TABLES["sections"] + "7,X,Y,1,line,\n8,Y,X,1,line,\n9,Y,Z,1,line,\n"},
            'no supply point feeds 3 sections, since "[78]", "[78]" form',
        ),
        ({"sections": TABLES["sections"] + "7,X,X,1,line,\n"}, '"7" form a closed loop'),
        (edited("sections", "3,B,C", "3,,C"), 'row 4, column "from_node": no node'),
        (edited("sections", "3,B", "2,B"), "give each section its own name"),
        (edited("sections", "disconnect", "open switch"), "belongs in the ties"),
        (
            edited("sections", "4,line", "4,lien"),
            'row 4, column "equipment": "lien": not in .* Did you mean "line"\\?$',
        ),
        (edited("sections", "4,line", ",line"), "no length"),
        (edited("sections", "4,line", "-4,line"), "not a number of zero or more"),
        (edited("sections", "length_km", "length"), "does not say its unit"),
        (edited("sections", "length_km", "Shape_Len"), '"length_km": HEADER'),
        (edited("equipment", "repair_h", "Repair time"), "does not say its unit"),
        ({"damage": "Sector,1 min,1 h\nHome,1,2\n"}, "and not a grid"),
        ({"equipment": None}, "the table of equipment, which is missing"),
        (edited("equipment", "0.1,5", "0.1,"), "give a time to repair"),
        (
            edited("load_points", "C,10", "CC,10"),
            'load_points.csv, row 4, column "node": "CC": no section .* Did you mean "C"',
        ),
        (edited("load_points", "C,10", "C,"), "write 0 if it has none"),
        ({"load_points": "node,customers\nA,0\n"}, "no load point has any"),
        ({"load_points": None}, "has no load points"),
        (edited("ties", "external", "Q"), 'ties.csv, row 2, column "node_b": "Q"'),
        ({"ties.xlsx": "x"}, '"ties.csv", "ties.xlsx" could each be the ties'),
        ({"sections": None}, "has no table of sections"),
        (
            {"damage": "duration_min,cost_per_kw\n60,5\n240,2\n"},
            "row 3.*less than a shorter outage",
        ),
    ],
)
def test_faults_name_their_place(folder, changes, message):
    with pytest.raises(InputError, match=message):
        gridkeeper.feeder(folder(**changes))


def test_the_faults_of_all_tables_come_together(folder):
    changes = (
        edited("sections", "4,line", "4,x")
        | edited("load_points", "C,", "Q,")
        | edited("ties", "B,", "R,")
    )
    with pytest.raises(InputError) as error:
        gridkeeper.feeder(folder(**changes))
    assert [one.split(",")[0] for one in error.value.problems] == [
        "sections.csv",
        "load_points.csv",
        "ties.csv",
    ]


def test_a_misspelt_node_is_not_silently_a_supply_point(folder):
    network = folder(**edited("sections", "3,B", "3,8"))
    assert (
        'no breaker: "8", at the start of 1 section ("3")' in gridkeeper.feeder(network).warnings[0]
    )
    with pytest.raises(InputError, match='Nothing feeds "8", where the sections "3" start'):
        gridkeeper.feeder(network, supply_points="s")


def test_feeders_are_inherited_or_named_after_their_first_section(folder):
    sections = (
        "from_node,to_node,feeder,failures_per_year,repair_h\nS,A,North,1,1\nA,B,,1,1\nS,C,,1,1\n"
    )
    found = gridkeeper.feeder(folder(sections=sections)).feeders
    assert found["feeder", "sections", "customers_served"].rows() == [
        ("North", 2, 30),
        ("S–C", 1, 10),
    ]


def test_a_table_given_by_flag_replaces_the_networks(folder, command, write):
    write("equipment,failures_per_km_year,repair_h,switching_h\nline,0.2,5,1\n", "doubled.csv")
    assert command("feeder", folder(), "--equipment", "doubled.csv", "--out", "out")[0] == 0
    summary = json.loads((folder().parent / "out/summary.json").read_text())
    assert summary["ens_mwh"] == pytest.approx(2 * (HOURS[0] + HOURS[1] + HOURS[2] / 2))
    assert "equipment.csv" not in [one["name"] for one in summary["inputs"]]


def test_a_column_that_is_not_recognised_is_pointed_out(folder):
    warnings = gridkeeper.feeder(folder(**edited("sections", "head_device", "Gear"))).warnings
    assert 'not used: "Gear". If one should be' in warnings[0]
    assert "no fuse, breaker or recloser" in warnings[1]


def test_a_device_fails_if_the_equipment_has_its_kind(folder):
    network = folder(
        equipment=TABLES["equipment"]
        .replace(",repair", ",failures_per_year,repair")
        .replace(",5", ",,5")
        + "Disconnect,,0.5,3,\n"
    )
    assert hours(network) == pytest.approx([HOURS[0] + 0.5, HOURS[1] + 1.5, HOURS[2] + 1.5])
    result = gridkeeper.feeder(network, years=50_000)
    assert (
        abs(result.simulated_saidi_min - result.saidi_min) < 3.5 * result.simulated_saidi_error_min
    )
