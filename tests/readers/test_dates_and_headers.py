"""Dates, times and headers as utilities in many countries write them."""

from datetime import date, datetime

import polars as pl
import pytest
from babel.dates import format_date

from gridkeeper import InputError, history, read_outage_log

from logs import HEADER, YEAR, as_csv, codes, facts, read, xlsx, year_of_outages
from support import first_always

LANGUAGES = "th de pl hr ru tr fr es pt it nl sv nb da fi cs hu ro el uk ar he hi id vi zh ja ko ca"


def with_starts(spell, outages=YEAR):
    rows = ([one.feeder, spell(one.start), one.minutes, one.customers] for one in outages)
    return as_csv([["Feeder", "Start", "Duration (min)", "Customers"], *rows])


@pytest.mark.parametrize("language", first_always(6, LANGUAGES.split()))
def test_month_names_in_every_major_language(language, write):
    for form in ("d MMM y", "d MMMM y", "long", "full"):
        if language in ("vi", "zh", "ja", "ko") and form != "long":
            continue

        def spell(start, form=form):
            return f"{format_date(start, form, language)} {start:%R}"

        assert read(write(with_starts(spell))) == facts(), form


def test_a_month_that_languages_disagree_on_is_not_guessed(write):
    text = "Start,Minutes,Customers\n14 listopad 2023 10:00,5,1\n"
    with pytest.raises(InputError):
        read_outage_log(write(text))
    for other, month in (("styczeń", 11), ("siječanj", 10)):
        log = read_outage_log(write(f"{text}14 {other} 2023 10:00,5,1\n"))
        assert log.rows["start"].dt.month().to_list() == [month, 1]


@pytest.mark.parametrize(
    "spell",
    [
        lambda at: f"{at:%d/%m}/{at.year + 543} {at:%R}",
        lambda at: f"{at:%d/%m}/{at.year - 1957} {at:%R}",
        lambda at: f"{at.year + 543}-{at:%m-%d %T}",
        lambda at: f"{format_date(at, 'd MMM', 'th')} {at.year - 1957} {at:%H.%M} น.",
        lambda at: f"{at.day} {format_date(at, 'MMMM', 'th')} พ.ศ. {at.year + 543} {at:%R}",
        lambda at: f"{at:%d/%m}/{at.year + 543} {at:%R}".translate(
            dict(enumerate("๐๑๒๓๔๕๖๗๘๙", 48))
        ),
        lambda at: f"{at:%y/%m/%d %R}",
        lambda at: f"{at:%y.%m.%d %R}",
        lambda at: f"{at:%d-%m-%y %R}",
        lambda at: f"{at:%m/%d/%y %R}",
        lambda at: f"{at:%d/%m/%Y} {at.hour}{at:%M}",
        lambda at: f"{at:%d.%m.%Y %H.%M} Uhr",
        lambda at: f"{at:%a, %b %d %Y %I:%M %p}",
        lambda at: f"{at.year}年{at.month}月{at.day}日 {at.hour}時{at:%M}分",
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_spellings_of_a_start(spell, seed, write):
    outages = year_of_outages(seed)
    assert read(write(with_starts(spell, outages))) == facts(outages)


def test_a_buddhist_leap_day_and_a_frame_of_buddhist_dates(write):
    log = read_outage_log(write("Start,Minutes,Customers\n2567-02-29 10:00,5,1\n"))
    frame = pl.DataFrame({"start": [datetime(2567, 3, 1, 10)], "duration_min": 5, "customers": 1})
    assert log.rows["start"].dt.date().to_list() == [date(2024, 2, 29)]
    assert read_outage_log(frame).rows["start"].to_list() == [datetime(2024, 3, 1, 10)]


def test_one_mistyped_year_is_not_buddhist(write):
    log = read_outage_log(write(with_starts(str).replace("2023-05", "2523-05", 1)))
    assert (log.rows.height, log.set_aside.height) == (23, 1)


@pytest.mark.parametrize("saved_as", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "clock",
    [
        lambda at: 100 * at.hour + at.minute,
        lambda at: f"{at:%H%M}",
        lambda at: f"{at:%H%M%S}",
        lambda at: round(at.hour + at.minute / 100, 2),
        lambda at: f"{at.hour},{at:%M}",
        lambda at: (60 * at.hour + at.minute) / 1440,
        lambda at: f"{at:%I.%M %p}",
    ],
)
def test_times_with_no_colon(clock, saved_as, write, tmp_path):
    outages = [*YEAR, type(YEAR[0])("Alder", datetime(2023, 12, 30, 0, 45), 20, 3)]
    rows = [["Feeder", "Date", "Time off", "Time on", "Customers"]]
    rows += [[o.feeder, o.start.date(), clock(o.start), clock(o.end), o.customers] for o in outages]
    path = write(as_csv(rows)) if saved_as == "csv" else xlsx(tmp_path / "log.xlsx", Log=rows)
    assert read(path) == facts(outages)


def test_decimal_hours_are_not_hours_and_minutes(write):
    text = "Start date,Start time,Minutes,Customers\n2023-01-15,9.5,10,1\n2023-01-16,13.75,10,1\n"
    assert read_outage_log(write(text)).rows["start"].dt.minute().to_list() == [30, 45]


@pytest.mark.parametrize(
    "header",
    [
        "circuitName,dateOff,dateOn,numCustomersOut",
        "FEEDER,HV_INCIDENT_TIME,HV_RESTORATION_TIME,HV_CUST_AFF",
        "feedername,outagestarttime,outageendtime,numcustaffected",
        "Feeder,OutDatetime,InDatetime,Original.Number.Customers.Affected",
        "CKT,Actual start,Actual end,No. affected",
        "Feeder,Supply off,Supply on,Number of ICPs interrupted",
        "Name,Off,On,#Cust",
        "Alimentador,Fecha y hora de inicio,Fecha y hora de fin,Usuarios afectados",
    ],
)
def test_headers_are_split_into_words(header, write):
    assert read(write(f"{header}\n" + as_csv(one.row for one in YEAR))) == facts()


SPLIT = [
    [o.feeder, o.start.date(), o.start.time(), o.end.date(), o.end.time(), o.customers]
    for o in YEAR
]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Date.Out,Time.Out,Date.In,Time.In", {}),
        ("Date.Out,Time.Out,Date.In,Time.In", {"start": "Date.Out", "end": "Time.In"}),
        ("Date Event Began,Time Event Began,Date of Restoration,Time of Restoration", {}),
        ("OUTAGE.START.DATE,OUTAGE.START.TIME,OUTAGE.RESTORATION.DATE,OUTAGE.RESTORATION.TIME", {}),
        ("Start,Hour,End,Hour", {}),
        ("D1,T1,D2,T2", {"start": "D1", "end": "D2"}),
        ("D1,T1,D2,T2", {"start": "T1", "end": "T2"}),
    ],
)
def test_a_date_is_never_read_without_its_time(header, columns, write):
    assert read(write(f"Feeder,{header},Customers\n" + as_csv(SPLIT)), columns=columns) == facts()


def test_a_start_with_no_time_is_not_midnight(write):
    rows = ([one.feeder, one.start.date(), one.end, one.customers] for one in YEAR[:3])
    with pytest.raises(InputError, match='"Start" has dates but no times'):
        read(write(as_csv([HEADER, *rows])))


def test_a_column_of_counts_beside_a_date_is_not_its_time(write):
    log = read_outage_log(write("Date,Pole,Minutes,Customers\n2023-01-15,1130,10,1\n"))
    assert log.rows["start"].to_list() == [datetime(2023, 1, 15)]


def test_planned_work_is_found_within_longer_labels(write):
    labels = [
        "Planned - Acme",
        "Unplanned - Acme",
        "Class B (planned)",
        "Not pre-arranged",
        "Fault",
    ]
    rows = ([f"2023-01-1{day} 10:00", 10, 1, label] for day, label in enumerate(labels))
    path = write(as_csv([["Start", "Minutes", "Customers", "Interruption Class"], *rows]))
    assert read_outage_log(path).rows["planned"].to_list() == [True, False, True, False, False]


def test_a_log_with_no_customers_gives_counts_durations_and_rankings(write, tmp_path):
    rows = ([one.feeder, one.start, one.minutes, 115, "Tree"] for one in YEAR)
    path = write(as_csv([["Name", "OutDatetime", "DurationMin", "Voltage (kV)", "Cause"], *rows]))
    result = history(path, customers_served=1000)
    minutes = {name: sum(o.minutes for o in YEAR if o.feeder == name) for name, *_ in facts()}
    assert result.by_feeder["feeder", "outage_minutes"].rows() == sorted(
        minutes.items(), key=lambda one: -one[1]
    )
    assert (result.customer_minutes, result.saidi_min, result.saifi) == (None, None, None)
    assert result.by_year["sustained_rows", "customer_minutes"].rows() == [(24, None)]
    assert "The log has 24 sustained outages" in result.write(tmp_path / "out").read_text("utf-8")
    assert "missing_column" in codes(result)


def test_customers_under_an_unknown_header_are_asked_for(write):
    path = write(as_csv([[*HEADER[:3], "Kunder"], *(one.row for one in YEAR)]))
    with pytest.raises(InputError, match='whole numbers are "Kunder"'):
        history(path)
    assert read(path, columns={"customers": "Kunder"}) == facts()
    assert history(path, columns={"customers": ""}).customer_minutes is None


@pytest.mark.parametrize(
    ("whole", "other", "value"),
    [
        ("CUSTOMERS", "HV_CUST_AFF", 1),
        ("No. of Customers", "MV Customers Affected", 1),
        ("Customers", "% Customers Affected", 1),
        ("Customers", "Customers Affected (>3h)", 1),
        ("Max Customers", "CUST_OUT", 0),
        ("CUSTOMERS.AFFECTED", "TOTAL.CUSTOMERS", 9000),
    ],
)
def test_a_part_of_the_customers_does_not_beat_the_whole(whole, other, value, write):
    rows = ([*one.row, value] for one in YEAR)
    assert read(write(as_csv([[*HEADER[:3], whole, other], *rows]))) == facts()


def test_customers_by_voltage_are_added_up(write):
    rows = (
        [*one.row[:3], one.customers // 100 or None, one.customers - one.customers // 100]
        for one in YEAR
    )
    path = write(as_csv([[*HEADER[:3], "HV_CUST_AFF", "LV_CUST_AFF"], *rows]))
    with pytest.raises(InputError) as refusal:
        read(path)
    assert read(path, columns=refusal.value.problems[0].choices[0]) == facts()


@pytest.mark.parametrize(
    ("form", "cell"), [("hhmm", "0132"), ("hhmm", "132"), ("Hrs.Mins", "1.32"), ("hhmmss", "13200")]
)
def test_more_formats_of_a_duration(form, cell, write):
    log = read_outage_log(write(f"Start,Duration ({form}),Customers\n2024-01-15 10:00,{cell},1\n"))
    assert log.rows["duration_min"].to_list() == [92]


def test_an_end_date_that_is_written_only_when_it_differs(write):
    rows = ([*row[:3], None if row[1] == row[3] else row[3], *row[4:]] for row in SPLIT)
    assert (
        read(write("Feeder,Date off,Time off,Date on,Time on,Customers\n" + as_csv(rows)))
        == facts()
    )


def test_a_local_start_and_an_end_in_utc(write):
    path = write("Start (local),End (UTC),Customers\n2023-01-15 10:00,2023-01-15 16:00,1\n")
    with pytest.raises(InputError, match="different time zones"):
        read_outage_log(path)
    assert read_outage_log(path, timezone="America/New_York").rows["duration_min"].to_list() == [60]


def test_a_second_start_and_end_are_pointed_out(write):
    rows = ([one.feeder, one.end, one.end, *one.row[1:]] for one in YEAR)
    path = write(as_csv([["Feeder", "Start", "End", "Off", "On", "Customers"], *rows]))
    (warning,) = read_outage_log(path).warnings
    assert read(path, columns=warning.choices[0]) == facts()
