import pytest

from gridkeeper import InputError, read_feeders

ZONED = """\
feeder,region,zone,length_km,customers,kva
A,N,urban,2,900,1500
a ,N,rural,8,100,
B,S,rural,5,50,80
"""


def test_zones_add_up_and_a_gap_is_flagged(write):
    table = read_feeders(write(ZONED))
    assert table.feeders.rows() == [("A", "N", 10, 1000, 1500), ("B", "S", 5, 50, 80)]
    assert '"kva" is empty for some' in table.warnings[0]


def test_totals_are_not_feeders_but_a_feeder_may_be_called_total_something(write):
    text = "Feeder,km\nTotal Refinery,3\nB,4\nNorth total,7\nC,\nGrand Total,7\n\nAs of May\n"
    assert read_feeders(write(text)).feeders["feeder"].to_list() == ["B", "C", "Total Refinery"]


def test_a_length_with_no_unit_is_asked_for_and_then_followed(write):
    path = write("Feeder,Length\nA,10\n")
    with pytest.raises(InputError, match=r'(?s)"length_km": "Length".*"length_miles": "Length"'):
        read_feeders(path)
    assert (
        read_feeders(path, columns={"length_miles": "length"}).feeders["length_km"][0] == 16.09344
    )


def test_overhead_length_is_preferred_and_a_headers_unit_wins(write):
    path = write("Circuit,Total Circuit Miles,Total OH Miles\nA,10,1\n")
    assert read_feeders(path).feeders["length_km"][0] == 1.609344
    assert (
        read_feeders(path, columns={"length_km": "Total Circuit Miles"}).feeders["length_km"][0]
        == 16.09344
    )


def test_every_fault_is_named_with_its_place(write):
    text = ZONED + "B,S,rural,6,50,80\nB,W,urban,1,1,1\n,S,rural,1,1,1\nC,S,rural,long,-1,1\n"
    with pytest.raises(InputError) as error:
        read_feeders(write(text, "feeders.csv"))
    places = [
        problem.split(":")[0].removeprefix("feeders.csv, ") for problem in error.value.problems
    ]
    faults = [(5, "feeder"), (6, "region"), (7, "feeder"), (8, "length_km"), (8, "customers")]
    assert places == [f'row {row}, column "{column}"' for row, column in faults]


def test_a_length_repeated_on_every_zone_is_flagged(write):
    table = read_feeders(write("feeder,zone,length_km\nA,urban,9\nA,rural,9\n"))
    assert "same length" in table.warnings[0]
