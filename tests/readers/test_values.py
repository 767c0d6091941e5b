"""Dates, durations and numbers, as people spell them."""

from datetime import datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridkeeper import InputError, read_feeders, read_outage_log

MOMENT = datetime(2024, 1, 31, 14, 5)


def read(**columns):
    reading = columns.pop("reading", {})
    return read_outage_log(pl.DataFrame({"customers": 1} | columns), **reading)


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31T14:05:00",
        "2024-01-31 14:04:59.997",
        "2024-01-31T14:05:00.000+05:30",
        " 2024/1/31 14:05 ",
        "31/01/2024 14:05",
        "1/31/24 2:05 PM",
        "01-31-2024 02:05:00 p.m.",
        "31.01.2024, 14:05",
        "31.01.2024 14.05",
        "31/01/2024 14h05",
        "14:05 31/01/2024",
        "31 Jan 2024 14:05",
        "31-JAN-24 02.05.00.000000 PM",
        "31JAN2024:14:05:00",
        "Wednesday, January 31st, 2024 at 2:05pm",
        "Wed Jan 31 14:05:00 PST 2024",
        "31 de janeiro de 2024 14:05",
        "2024年1月31日 14:05",
        "202401311405",
        "20240131T140500Z",
        "45322.5868056",
        "45322,5868056",
        "1706709900",
    ],
)
def test_spellings_of_one_moment(text):
    assert read(start=[text], duration_min=10).rows["start"].to_list() == [MOMENT]


@settings(max_examples=40)
@given(
    st.lists(st.datetimes(datetime(1995, 1, 1), datetime(2045, 1, 1)), min_size=1, max_size=8),
    st.sampled_from(
        ["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d %B %Y %H:%M:%S", "%Y.%m.%d %H:%M:%S"]
    ),
)
@pytest.mark.thorough
def test_any_dates_survive_their_spelling(moments, form):
    moments = [MOMENT, *(moment.replace(microsecond=0) for moment in moments)]
    texts = [moment.strftime(form) for moment in moments]
    assert read(start=texts, duration_min=10).rows["start"].to_list() == moments


def test_day_or_month_first_is_asked_for_and_then_followed():
    columns = {"start": ["01/02/2024 10:00"], "duration_min": 10}
    with pytest.raises(
        InputError, match=r"(?s)01 February 2024 or 02 January 2024.*date_order=.dmy"
    ):
        read(**columns)
    assert read(**columns, reading={"date_order": "mdy"}).rows["start"][0].month == 1


def test_the_end_column_can_settle_the_order():
    assert read(start=["12/02/2024 23:00"], end=["13/02/2024 01:00"]).rows["duration_min"][0] == 120


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        (["13/01/2024", "01/14/2024"], "not all in one order"),
        (["23-01-15", "23-02-20"], 'date_order="ymd"'),
        (
            ["2024-05-01", "2024-06-01", "2024-12-01", "13/01/2024", "14/01/2024", "20/01/2024"],
            "swapped",
        ),
    ],
)
def test_dates_that_cannot_be_trusted_stop_the_run(starts, message):
    with pytest.raises(InputError, match=message):
        read(start=starts, duration_min=10)


@pytest.mark.parametrize("clock", ["14:05", "2:05 PM", "1405", "0.5868056"])
@pytest.mark.parametrize("day", ["2024-01-31 00:00:00", "31/1/2024", "45322"])
def test_a_date_plus_a_time(day, clock):
    log = read(Tag=[day], Uhr=[clock], duration_min=10, reading={"columns": {"start": "Tag+Uhr"}})
    assert log.rows["start"].to_list() == [MOMENT]


@pytest.mark.parametrize(
    "columns",
    [
        {
            "Start Date": "2024-01-31",
            "Start Time": "23:30",
            "End Date": "2024-02-01",
            "End Time": "00:15",
        },
        {"Date": "2024-01-31", "Time Off": "23:30", "Time On": "00:15"},
    ],
)
def test_dates_and_times_in_separate_columns_are_joined_unasked(columns):
    assert read(**columns).rows.select("start", "duration_min").row(0) == (
        datetime(2024, 1, 31, 23, 30),
        45,
    )


def test_dates_without_times_give_no_duration():
    with pytest.raises(InputError, match="dates but no times"):
        read(start=["2024-01-31"], end=["2024-02-01"])


@pytest.mark.parametrize(
    ("start", "end", "zone", "minutes"),
    [
        ("2023-11-05 01:30-07:00", "2023-11-05 01:10-08:00", None, 40),
        ("2023-11-05T08:30Z", "2023-11-05 15:00+0530", None, 60),
        ("2023-11-05 01:30 PDT", "2023-11-05 01:10 PST", None, 40),
        ("2023-11-05 00:30", "2023-11-05 03:30", "America/Los_Angeles", 240),
        ("2023-11-05 01:50", "2023-11-05 01:10", "America/Los_Angeles", 20),
        ("2023-03-12 01:30", "2023-03-12 03:30", "America/Los_Angeles", 60),
        ("2023-03-12 01:30", "2023-03-12 02:10", "America/Los_Angeles", 40),
    ],
)
def test_offsets_and_clock_changes(start, end, zone, minutes):
    assert (
        read(start=[start], end=[end], reading={"timezone": zone}).rows["duration_min"][0]
        == minutes
    )


def test_utc_is_given_its_local_day_or_else_a_warning():
    columns = {"start": ["2024-01-01T03:00:00Z"], "duration_min": 10}
    assert read(**columns, reading={"timezone": "America/Chicago"}).rows["start"][0] == datetime(
        2023, 12, 31, 21
    )
    assert "`timezone`" in read(**columns).warnings[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Duration (min)", "90"),
        ("Duration [hrs]", "1.5"),
        ("duration_s", "5400"),
        ("Minutes", "90.0"),
        *(
            ("Duration", cell)
            for cell in [
                "1:30",
                "01:30:00",
                "1h 30m",
                "1h30",
                "90 mins",
                "1,5 h",
                "PT1H30M",
                "0 days 01:30:00",
            ]
        ),
    ],
)
def test_spellings_of_ninety_minutes(header, cell):
    assert read(start=[MOMENT], **{header: cell}).rows["duration_min"].to_list() == [90]


def test_a_duration_with_no_unit_is_asked_for_and_then_followed():
    with pytest.raises(InputError, match='"duration_h": "Duration"'):
        read(start=[MOMENT], Duration=2)
    assert (
        read(start=[MOMENT], Duration=2, reading={"columns": {"duration_h": "Duration"}}).rows[
            "duration_min"
        ][0]
        == 120
    )


@pytest.mark.parametrize(
    ("text", "length", "customers"),
    [
        ("feeder;km;customers\nA;12,5;1.200", 12.5, 1200),
        ("feeder;km;customers\nA;1.234,5;1 200", 1234.5, 1200),
        ('feeder,km,customers\nA,"1,234.5","1,20,000"', 1234.5, 120_000),
        ("feeder,km,customers\nA,1.234,1200", 1.234, 1200),
        ("feeder;km;customers\nA;1'234.5;1.2e3", 1234.5, 1200),
        ("feeder,Length (mi),customers\nA,10,１２", 16.09344, 12),
        ("feeder,length,customers\n,(miles),\nA,10,5", 16.09344, 5),
        ("feeder,length,customers\nA,800 m,5", 0.8, 5),
    ],
)
def test_numbers_and_units(text, length, customers, write):
    assert read_feeders(write(text)).feeders.select("length_km", "customers").row(
        0
    ) == pytest.approx((length, customers))


def test_an_unclear_decimal_mark_is_asked_for_and_then_followed(write):
    path = write("feeder;km\nA;1.234\nB;7")
    with pytest.raises(InputError, match=r"could be 1\.234 or 1234"):
        read_feeders(path)
    assert read_feeders(path, decimal=",").feeders["length_km"].to_list() == [1234, 7]


def test_a_count_shows_the_thousands_mark(write):
    log = read_outage_log(write("start;customers;duration_min\n2024-01-31 10:00;1.250;2.000"))
    assert log.rows["customer_minutes"].to_list() == [1250 * 2000]
