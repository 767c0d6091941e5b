from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridkeeper import InputError, read_outage_log

from support import LOG, LOG_MINUTES

NUMBERED = "event,feeder,start,end,customers\n"


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        ("C,,2023-03-01 10:00,5,Tree", "start", "no start time"),
        ("C,2023-02-30 10:00,2023-03-01 10:00,5,Tree", "start", "not a date and time"),
        ("C,1023-03-01 09:00,2023-03-01 10:00,5,Tree", "start", "between 1950 and 2099"),
        ("C,2023-03-01 13:00,2023-03-01 10:00,5,Tree", "end", "ends before it starts"),
        ("C,2023-03-01 10:30,2023-03-01 10:00,5,Tree", "end", "set the timezone"),
        ("C,2023-03-01 10:00,2032-03-01 11:00,5,Tree", "end", "over 180 days"),
        ("C,2023-03-01 10:00,,5,Tree", "end", "still open"),
        ("C,2023-03-01 10:00,ongoing,5,Tree", "end", "still open"),
        ("C,2023-03-01 10:00,9999-12-31 00:00,5,Tree", "end", "still open"),
        ("C,2023-03-01 10:00,1900-01-01 00:00,5,Tree", "end", "still open"),
        ("C,2023-03-01 10:00,2023-03-01 11:00,-5,Tree", "customers", "zero or more"),
        ("C,2023-03-01 10:00,2023-03-01 11:00,2.5,Tree", "customers", "whole number"),
        ("C,2023-03-01 10:00,2023-03-01 11:00,inf,Tree", "customers", "whole number"),
        ("C,2023-03-01 10:00,2023-03-01 11:00,,Tree", "customers", "no customer-minutes"),
        ("C,2023-03-01 10:00,2023-03-01 11:00,1,200,Tree", None, "more fields than the header"),
    ],
)
def test_an_unusable_row_is_set_aside_with_its_reason(row, column, reason, write):
    log = read_outage_log(write(f"{LOG}{row}\n"))
    assert log.rows["customer_minutes"].to_list() == LOG_MINUTES
    assert log.rows_read == 4
    assert log.set_aside.select("file", "row", "column").rows() == [("log.csv", 5, column)]
    assert reason in log.set_aside["reason"][0]
    assert "set_aside.csv" in log.warnings[0]


def test_many_unusable_rows_stop_the_run_unless_allowed(write):
    path = write(LOG + "C,soon,2023-03-01 10:00,5,Tree\n" * 4)
    with pytest.raises(InputError, match=r'(?s)4 of 7 rows.*row 5, column "start": "soon"'):
        read_outage_log(path)
    assert read_outage_log(path, max_unusable_share=0.6).set_aside.height == 4


def test_the_faults_of_every_file_are_reported_together(write):
    with pytest.raises(InputError, match=r"(?s)a\.csv.*b\.csv"):
        read_outage_log([write("", "a.csv"), write("x,y\n1,2", "b.csv")])


def test_stated_minutes_win_and_gaps_are_filled_with_a_warning(write):
    text = "start,duration_min,customers,CMI\n2023-01-01,60,10,400\n"
    text += "2023-02-01,60,10,\n2023-03-01,,10,250"
    log = read_outage_log(write(text))
    assert log.rows.select("customer_minutes", "duration_min").rows() == [
        (400, 60),
        (600, 60),
        (250, 25),
    ]
    assert len(log.warnings) == 2


def test_ids_are_text_and_match_across_case_and_spacing(write):
    ids = ["001", "1", "Río 7", "Río 7", " RI\u0301O\xa0 7 ", "río7", "NA", "-"]
    rows = "".join(f"{name},2023-01-{day:02} 10:00,10,1\n" for day, name in enumerate(ids, 1))
    log = read_outage_log(write("feeder,start,duration_min,customers\n" + rows))
    assert log.rows["feeder"].to_list() == ["001", "1", *["Río 7"] * 4, "NA", None]


def test_codes_that_recur_get_their_substation(write):
    path = write(
        "substation,feeder,start,duration_min,customers\nCY,101,2023-01-01,9,1\nCY1,101,2023-01-02,9,1\n"
    )
    assert read_outage_log(path).rows["feeder"].to_list() == ["CY / 101", "CY1 / 101"]
    chosen = read_outage_log(path, columns={"feeder": "feeder"})
    assert chosen.rows["feeder"].to_list() == ["101", "101"]
    assert 'columns={"feeder": "substation+feeder"}' in chosen.warnings[0]


@settings(max_examples=25)
@given(st.integers(1, 29), st.integers(0, 10), st.booleans(), st.booleans())
@pytest.mark.thorough
def test_overlapping_exports_count_each_event_once(cut, overlap, numbered, reverse):
    whole = pl.DataFrame(
        {
            "event": [f"E{n}" for n in range(30)],
            "feeder": [f"F{n % 3}" for n in range(30)],
            "start": [datetime(2023, 1, 1) + timedelta(hours=n // 2) for n in range(30)],
            "duration_min": 30,
            "customers": 5,
        }
    ).select(pl.all() if numbered else pl.exclude("event"))
    exports = [whole.head(cut + overlap), whole.slice(cut)]
    log = read_outage_log(exports[::-1] if reverse else exports)
    assert log.rows.height == 30
    assert log.rows_read == sum(export.height for export in exports)


def test_the_newer_export_revises_the_older(write):
    old = write(NUMBERED + "7,A,2023-01-31 22:00,2023-01-31 23:00,10\n", "old.csv")
    new = write(
        NUMBERED
        + "7,a,2023-01-31 21:55,2023-02-01 00:55,12\n8,B,2023-02-09 10:00,2023-02-09 11:00,1\n",
        "new.csv",
    )
    for files in ([old, new], [new, old]):
        log = read_outage_log(files)
        assert log.rows["customer_minutes"].sum() == 12 * 180 + 60
        assert log.set_aside.select("file", "reason").rows() == [
            ("old.csv", "also in new.csv, row 2")
        ]


def test_event_numbers_that_restart_are_different_events(write):
    files = [
        write(f"{NUMBERED}1,A,{day} 10:00,{day} 11:00,10\n", f"{day[:4]}/log.csv")
        for day in ("2022-12-31", "2023-01-01")
    ]
    log = read_outage_log(files)
    assert log.rows.height == 2
    assert [source.name for source in log.sources] == ["2022/log.csv", "2023/log.csv"]


def test_identical_rows_are_copies_only_if_numbered(write):
    row = "A,2023-01-31 22:00,2023-01-31 23:00,10\n"
    assert read_outage_log(write(NUMBERED + f"7,{row}" * 2)).set_aside["reason"].to_list() == [
        "the same as row 2"
    ]
    unnumbered = read_outage_log(write(NUMBERED + f",{row}" * 2))
    assert unnumbered.rows.height == 2
    assert "Identical" in unnumbered.warnings[0]


@pytest.mark.parametrize(
    ("steps", "customers"),
    [
        (
            [("10:00", "10:30", 600), ("10:00", "11:00", 300), ("10:00", "13:00", 100)],
            [600, 300, 100],
        ),
        (
            [("10:00", "10:30", 1000), ("10:30", "11:00", 400), ("11:00", "13:00", 100)],
            [1000, 0, 0],
        ),
        ([("10:00", "10:03", 1000), ("10:03", "11:00", 400)], [600, 400]),
        ([("10:00", "10:30", 1000), ("10:45", "11:00", 400)], [1000, 400]),
    ],
    ids=["by groups", "in stages", "most back at once", "interrupted again"],
)
def test_restoration_steps_count_each_interrupted_customer_once(steps, customers, write):
    rows = [f"7,A,2023-05-01 {start},2023-05-01 {end},{out}\n" for start, end, out in steps]
    log = read_outage_log(write(NUMBERED + "".join(reversed(rows)))).rows.reverse()
    assert log["customers"].to_list() == customers
    assert (log["customer_minutes"] / log["duration_min"]).to_list() == [out for *_, out in steps]
    assert set(log["began"]) == {datetime(2023, 5, 1, 10)}
