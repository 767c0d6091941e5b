"""Hourly loads, availability, storage and planned outages, as people and systems save them."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError
from gridkeeper.readers.system_tables.outage_list import outage_list
from gridkeeper.readers.system_tables.year import case_year
from gridkeeper.readers.system_tables.year_layouts import OUTAGE_LIST, YEAR_LAYOUTS
from gridkeeper.readers.table.reader import read_table
from gridkeeper.readers.table.request import Request
from gridkeeper.studies.common.case import case_of

from networks import chain, text_of
from support import workbook

MW = np.arange(72) + 60.0
START = datetime(2023, 1, 20)
UNITS = "gen_row,FOR,Name\n1,0.1,Coal\n2,0.1,Gas\n3,,Wind farm\n"


def lines(header, row, hours=72):
    return "\n".join([header, *(row(n, START + timedelta(hours=n)) for n in range(hours))])


LOAD = lines("time,load_mw", lambda n, at: f"{at},{60 + n}")


@pytest.fixture
def read(write):
    """Buses 10 and 20 are area 1, bus 35 is area 2, and the third unit is out of service."""

    def read_tables(hourly_load=LOAD, units=UNITS, **texts):
        grid = chain()
        grid["bus"][2, 6], grid["gen"][2, 7] = 2, 0
        layouts = YEAR_LAYOUTS | {"requests": OUTAGE_LIST}
        tables = {
            key: read_table(write(text, f"{key}.csv"), layouts[key], Request(f"{key}.csv"))
            for key, text in ({"hourly_load": hourly_load, "units": units} | texts).items()
        }
        found = case_year(case_of(write(text_of(grid), "case.m")), tables)
        if "requests" in tables:
            return outage_list(tables["requests"], found.parts, found.year, need_starts=False)[0]
        return found

    return read_tables


FORMS = {
    "timestamps": LOAD,
    "newest first": "time,load_mw\n" + "\n".join(LOAD.splitlines()[:0:-1]),
    "stamped with the end": lines(
        "Hour Ending,Demand (MW)", lambda n, at: f"{at + timedelta(hours=1)},{60 + n}"
    ),
    "date and hour ending": lines(
        "Date,HE,Load (MW)", lambda n, at: f"{at:%m/%d/%Y},{at.hour + 1},{60 + n}"
    ),
    "date and hour from 0": lines(
        "Date,Hour,MW", lambda n, at: f"{at:%d.%m.%Y},{at.hour},{60 + n}"
    ),
    "date and time": lines(
        "Date;Time;Load (GW)", lambda n, at: f"{at:%d/%m/%Y;%H:%M};0,{60 + n:03}"
    ),
    "year, month and day": lines(
        "Year,Month,Day,Period,MW", lambda n, at: f"{at:%Y,%b,%d},{at.hour + 1},{60 + n}"
    ),
    "half hours": lines(
        "time,load_mw", lambda n, at: f"{at},{59 + n}\n{at + timedelta(minutes=30)},{61 + n}"
    ),
    "settlement periods": lines(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,MW",
        lambda n, at: "\n".join(f"{at:%d-%b-%Y},{2 * at.hour + half},{60 + n}" for half in (1, 2)),
    ),
    "half hours of energy": lines(
        "time,1 (MWh),2 (MWh)",
        lambda n, at: f"{at},{20 + n},10\n{at + timedelta(minutes=30)},20,10",
    ),
    "drifting stamps": lines("time,load_mw", lambda n, at: f"{at - timedelta(seconds=n)},{60 + n}"),
    "a date for each day": lines(
        "Date,Hour,MW", lambda n, at: f"{at:%Y-%m-%d}" * (not at.hour) + f",{at.hour + 1},{60 + n}"
    ),
    "a row for each day": "\n".join(
        [
            ",".join(["Date", *(f"HE{n}" for n in range(1, 25))]),
            *(
                ",".join([f"2023-01-{20 + day}", *map(str, MW[24 * day :][:24])])
                for day in range(3)
            ),
        ]
    ),
    "areas by number": lines("time,1,2", lambda n, at: f"{at},{40 + n},20"),
    "areas and a total": lines(
        "time,Area 1 (MW),Area 2 (MW),Total,Day", lambda n, at: f"{at},{40 + n},20,{60 + n},{at:%a}"
    ),
    "buses": lines("time,bus 35 kW,bus 20 kW", lambda n, at: f"{at},20000,{40 + n}000"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_load_gives_the_same_hours(read, form):
    load = read(FORMS[form]).year.load
    assert load.by_zone.sum(axis=1) == pytest.approx(MW)
    assert load.calendar.time.tolist() == [START + timedelta(hours=n) for n in range(72)]
    at_last_bus = (load.by_zone @ load.bus_share)[:, 2]
    assert at_last_bus == pytest.approx(20 + 0 * MW if load.by_zone.shape[1] > 1 else MW * 40 / 140)


def stamped(first, last, **zone):
    time = pl.datetime_range(first, last, "1h", closed="left", eager=True, **zone)
    return pl.DataFrame({"time": time.dt.replace_time_zone(None), "load_mw": 100}).write_csv()


@pytest.mark.parametrize(
    ("text", "years", "hours"),
    [
        (
            lambda: stamped(datetime(2023, 1, 1), datetime(2025, 1, 1), time_zone="Europe/Berlin"),
            ("2023", "2024"),
            [8760, 8784],
        ),
        (
            lambda: stamped(datetime(2019, 7, 1), datetime(2021, 7, 1, 1)),
            ("2019", "2020"),
            [8784, 8761],
        ),
        (lambda: lines("hour,load_mw", lambda n, _: f"{n},100", 2 * 8736), ("1", "2"), [8736] * 2),
        (
            lambda: lines("hour,2018,2021", lambda n, _: f"{n},90,95", 8760),
            ("2018", "2021"),
            [8760] * 2,
        ),
    ],
    ids=["the clocks' changes", "fiscal years", "undated", "side by side"],
)
def test_weather_years(read, text, years, hours):
    found = read(text())
    calendar = found.year.load.calendar
    assert (calendar.year_names, np.bincount(calendar.year).tolist()) == (years, hours)
    assert (calendar.weight[0], calendar.week.max(), found.warnings) == (0.5, 51, ())


def test_a_gap_is_a_warning_with_its_row(read):
    rows = LOAD.splitlines()
    gap = next(
        one
        for one in read("\n".join(rows[:10] + rows[15:])).warnings
        if one.code == "missing_hours"
    )
    assert ("5 hours" in gap, gap.row) == (True, 11)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("G3", "{mw}"),
        ("wind farm (MW)", "{mw}"),
        ("Wind farm", "{share}"),
        ("G3 %", "{percent}"),
        ("G3 (pu)", "{share}"),
        ("G3", "{percent}%"),
    ],
)
def test_an_hourly_availability_puts_its_unit_in_service(read, header, value):
    def row(n, at):
        return f"{at}," + value.format(mw=0.6 * n, share=n / 100, percent=n)

    found = read(availability=lines(f"time,{header}", row, 96))
    assert len(found.case._network.units) == 3
    assert found.year.availability[2] == pytest.approx(0.6 * np.arange(72))


def test_a_profile_of_another_year_is_matched_by_the_time_of_year(read):
    def row(_, at):
        return f"{at - timedelta(days=19)},{(at - timedelta(days=19)).month}"

    load = stamped(datetime(2019, 7, 1), datetime(2020, 7, 1))
    found = read(load, availability=lines("time,G3 (MW)", row, 8760))
    is_leap_day = found.year.load.calendar.time.astype("datetime64[D]") == np.datetime64(
        "2020-02-29"
    )
    assert found.year.availability[2] == pytest.approx(
        found.year.load.calendar.month + 1 + is_leap_day
    )
    assert [one.code for one in found.warnings] == ["different_hours"]


def test_one_workbook_holds_the_load_and_a_sheet_of_profiles_for_each_kind(write, tmp_path):
    wind, solar = (
        lines(f"time,{name}", lambda _, at, mw=mw: f"{at},{mw}")
        for name, mw in (("G1", 10), ("G2", 30))
    )
    book = workbook(tmp_path / "book.xlsx", Load=LOAD, Wind=wind, Solar=solar)
    case = write(text_of(chain()), "case.m")
    result = gridkeeper.adequacy(case, hourly_load=book, availability=book, network="none")
    assert result.eens_mwh == pytest.approx(8760 * np.maximum(MW - 100, 0).mean())
    assert "unread_sheet" not in {one.code for one in result.warnings}


def test_windows_by_dates_a_cancelled_row_and_an_outage_over_new_year(read):
    load = stamped(datetime(2023, 1, 1), datetime(2024, 1, 1))
    text = (
        "Unit,Days,Window start,Window end,Status\nG1,14,2023-01-15,2023-03-11,\nG2,7,,,Cancelled\n"
    )
    (only,) = read(load, requests=text)
    assert (only.weeks, only.earliest, only.latest) == (2, 2, 9)
    (cut,) = read(load, requests="Unit,From,To,Duration\nG1,2022-12-18,2023-01-28,42\n")
    assert (cut.start, cut.weeks) == (0, 4)


def test_stores_take_what_their_units_have(read):
    storage = "Name,Bus,Power (kW),Duration (h),Efficiency\nBattery,35,5000,2,90%\nG3,,,8,\n"
    units = "gen_row,FOR,Pump Load MW,Storage Roundtrip Efficiency\n3,0.02,45,75\n"
    stores = read(storage=storage, units=units).year.stores
    assert [(*vars(one).values(),)[:7] for one in stores] == [
        ("G3", 1, 2, 60, 45, 480, 0.75),
        ("Battery", 2, None, 5, 5, 10, pytest.approx(0.9)),
    ]


def test_requests_by_dates_and_own_names(read):
    load = stamped(datetime(2023, 1, 1), datetime(2024, 1, 1))
    text = (
        "Unit,Start date,End "
        "date,After\ncoal,2027-03-05,2027-03-25,\n20-10#2,2027-01-01,2027-01-02,Coal\n"
    )
    first, second = read(load, requests=text)
    assert (first.name, first.start, first.weeks) == ("G1", 9, 3)
    assert (second.name, second.start, second.weeks, second.after) == ("L10-20#2", 0, 1, (0,))


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("hourly_load", LOAD.replace(",65", ","), "row 7.*no load"),
        ("hourly_load", lines("time,area 1", lambda n, at: f"{at},50"), 'no column: "2"'),
        ("hourly_load", lines("time,North,South", lambda n, at: f"{at},5,6"), '"North", "South"'),
        ("hourly_load", lines("time,load_mw", lambda n, at: f"{at},5\n{at},6"), "row 3 repeats"),
        (
            "hourly_load",
            lines("time,load_mw", lambda n, at: f"{at + timedelta(hours=23 * n)},50"),
            "24 hours apart",
        ),
        (
            "availability",
            lines("time,Wind fram", lambda n, at: f"{at},5"),
            'Did you mean "Wind farm"',
        ),
        ("availability", lines("time,G3", lambda n, at: f"{at},5", 48), "48 hours from 2023-01-20"),
        (
            "availability",
            lines("time,G3", lambda n, at: f"{at},{'x' if n == 9 else 5}"),
            'row 11, column "G3"',
        ),
        ("storage", "bus,discharge_mw,energy_mwh\n99,5,10\n", "give a bus that is in service"),
        ("hourly_load", lines("Slot,load_mw", lambda n, at: f"{at},50"), '"Slot" holds dates'),
        ("requests", "component,Duration\nG1,14\n", "does not say its unit"),
        (
            "requests",
            "component,start,weeks\nG1,2023-01-20,1\nG2,2024-01-20,1\n",
            "one year's outages",
        ),
        (
            "common_modes",
            "components,Failure rate (per 100 years),MTTR\nG1;G2,5,9\n",
            "per 100 years",
        ),
        ("units", "gen_row,FOR,derated_rate,derated_mw\n1,0.1,0.2,0.75\n", "not as a share"),
        ("storage", "bus,energy_mwh\n20,10\n", "give its power"),
        ("common_modes", "components,FOR\nL10-20#1; L10-21,0.1\n", '"L10-21".*no unit or branch'),
        ("units", "gen_row,FOR,derated_rate\n1,0.1,0.2\n", "row 2.*derated_mw"),
        ("requests", "component,weeks\nG3,1\n", "out of service in the case"),
        ("requests", "component,weeks,fixed\nG1,1,yes\n", "give the week in which it starts"),
        ("requests", "component,weeks,after\nG1,1,G2\n", 'no row is for "G2"'),
        ("requests", "component,weeks,start_week\nG1,2,1\n", "it ends after week 1"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_place_and_remedy(read, table, text, message):
    with pytest.raises(InputError, match=message):
        read(**{table: text})
