"""Spreadsheets as people lay them out."""

import calendar
from itertools import groupby

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow

import gridkeeper
from gridkeeper import InputError, history, read_feeders, read_outage_log
from gridkeeper.readers.table.markup import NumberFormat

from logs import HEADER, YEAR, as_csv, codes, facts, read, xlsx
from support import differing

ROWS = [HEADER, *(one.row for one in YEAR)]
BY_FEEDER = sorted(YEAR, key=lambda one: one.feeder)
MONTHS = {
    calendar.month_abbr[month]: [HEADER, *(one.row for one in outages)]
    for month, outages in groupby(YEAR, lambda one: one.start.month)
}
TWO_ROWS = {
    "hours and minutes": (
        [["Feeder", "Start", "Duration", None, "Customers"], [None, None, "Hours", "Minutes"]],
        ["C1:D1", "A1:A2", "E1:E2"],
        lambda one: [one.feeder, one.start, *divmod(one.minutes, 60), one.customers],
    ),
    "served and affected": (
        [["Feeder", "Start", "End", "Customers"], [None, None, None, "Served", "Affected"]],
        ["D1:E1", "A1:A2"],
        lambda one: [one.feeder, one.start, one.end, 5000, one.customers],
    ),
    "dates and times": (
        [["Feeder", "Start", None, "End", None, "Customers"], [None, *["Date", "Time"] * 2]],
        ["B1:C1", "D1:E1", "F1:F2"],
        lambda one: [
            *(one.feeder, one.start.date(), one.start.time()),
            *(one.end.date(), one.end.time(), one.customers),
        ],
    ),
    "units beside names": (
        [["Feeder", "Start", "Duration", "Customers"], [None, None, "min", "Served", "Out"]],
        ["D1:E1"],
        lambda one: [one.feeder, one.start, one.minutes, 5000, one.customers],
    ),
    "headings that add nothing": (
        [["Where", None, "When", None, "Impact"], ["Town", *HEADER]],
        ["A1:B1", "C1:D1"],
        lambda one: ["Ayr", *one.row],
    ),
    "names on two lines": (
        [["Feeder", "Time", "Time", "Customers"], ["name", "off", "on", "affected"]],
        [],
        lambda one: one.row,
    ),
    "a title and three rows": (
        [
            ["Outages of 2023"],
            ["Feeder", "Interruption", None, "Impact"],
            [None, "Start", "End", "Customers"],
            [None, None, None, "Served", "Affected"],
        ],
        ["A1:E1", "B2:C2", "D2:E2", "D3:E3"],
        lambda one: [one.feeder, one.start, one.end, 5000, one.customers],
    ),
}


@pytest.mark.parametrize("saved_as", ["merged", "unmerged", "csv"])
@pytest.mark.parametrize("layout", TWO_ROWS)
def test_a_header_of_several_rows(layout, saved_as, tmp_path, write):
    header, merges, row_of = TWO_ROWS[layout]
    rows = [*header, *map(row_of, YEAR)]
    if saved_as == "csv":
        width = len(rows[-1])
        path = write(as_csv(row + [None] * (width - len(row)) for row in rows))
    else:
        path = xlsx(tmp_path / "log.xlsx", merges * (saved_as == "merged"), Log=rows)
    assert read(path) == facts()
    assert read_outage_log(path).set_aside.is_empty()


def test_a_first_row_with_no_figures_is_still_a_row(write):
    table = read_feeders(write("Feeder,Miles,Customers\nA,n/a,unknown\nB,2,30\nC,4,50\n"))
    assert table.feeders["feeder"].to_list() == ["A", "B", "C"]


def test_a_first_row_with_an_odd_word_is_no_header(write):
    with pytest.raises(InputError, match='row 2, column "Miles": "pending"'):
        read_feeders(write("Feeder,Miles,Customers\nA,pending,\nB,2,30\nC,4,50\n"))


def labelled_once(outages):
    return [
        [None if at else one.feeder, *one.row[1:]]
        for _, group in groupby(outages, lambda one: one.feeder)
        for at, one in enumerate(group)
    ]


def test_merged_cells_hold_for_each_row_wherever_the_table_stands(tmp_path):
    rows = [[], *([None, *row] for row in [HEADER, *labelled_once(BY_FEEDER)])]
    path = xlsx(tmp_path / "log.xlsx", ["B3:B10", "B11:B18", "B19:B26"], Log=rows)
    assert (read(path), read_outage_log(path).warnings) == (facts(), ())


def test_a_merged_amount_counts_once(tmp_path):
    rows = [
        ["Feeder", "Zone", "Length (km)", "Customers"],
        ["A", "urban", 10, 5],
        [None, "rural", None, 7],
    ]
    table = read_feeders(xlsx(tmp_path / "feeders.xlsx", ["A2:A3", "C2:C3"], Feeders=rows))
    assert table.feeders["length_km", "customers"].rows() == [(10, 12)]
    assert codes(table) == ["merged_amounts"]


def test_a_label_written_once_for_its_group(write):
    path = write(as_csv([HEADER, *labelled_once(BY_FEEDER)]))
    assert (read(path), codes(read_outage_log(path))) == (facts(), ["filled_down"])
    assert read_outage_log(path, fill_down="no").rows["feeder"].null_count() == 21


def test_a_label_on_a_row_of_its_own(write):
    rows = [HEADER]
    for feeder, group in groupby(BY_FEEDER, lambda one: one.feeder):
        rows += [
            [feeder],
            *([None, *one.row[1:]] for one in group),
            [f"{feeder} total", None, None, 9],
        ]
    assert read(write(as_csv(rows))) == facts()
    assert read_outage_log(write(as_csv(rows))).set_aside.is_empty()


def test_labels_that_recur_are_filled_only_on_request(write):
    halves = [sorted(half, key=lambda one: one.feeder) for half in (YEAR[:12], YEAR[12:])]
    path = write(as_csv([HEADER, *labelled_once(halves[0]), *labelled_once(halves[1])]))
    (warning,) = read_outage_log(path).warnings
    assert read(path, **{warning.setting: warning.choices[0]}) == facts()


def test_a_few_missing_labels_stay_missing(write):
    rows = [[None, *row[1:]] if at in (3, 9) else row for at, row in enumerate(ROWS)]
    log = read_outage_log(write(as_csv(rows)))
    assert (log.rows["feeder"].null_count(), log.warnings) == (2, ())


def test_a_date_written_once_for_its_day(write):
    text = "Date,Time off,Minutes,Customers\n2023-01-15,9:00,10,1\n,11:00,10,1\n,13:00,10,1\n"
    assert read_outage_log(write(text)).rows["start"].dt.day().to_list() == [15] * 3


def test_a_banner_across_the_table_is_no_row(tmp_path):
    rows = [HEADER, ["First half"], *ROWS[1:13], ["Second half"], *ROWS[13:]]
    log = read_outage_log(xlsx(tmp_path / "log.xlsx", ["A2:D2", "A15:D15"], Log=rows))
    assert (log.rows.height, log.set_aside.height) == (24, 0)


def test_a_region_written_once(write):
    table = read_feeders(write("Region,Feeder,Length (km)\nEast,A,1\n,B,2\nWest,C,3\n"))
    assert table.feeders["region"].to_list() == ["East", "East", "West"]


@pytest.mark.parametrize(
    ("code", "meaning"),
    [
        ("0.0%", NumberFormat(is_percent=True)),
        ('0"%"', NumberFormat(unit="%")),
        ("[$€-407]#,##0.00;[Red]-[$€-407]#,##0.00", NumberFormat(currency_sign="€")),
        ('_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_)', NumberFormat(currency_sign="$")),
        ('0.0\\ "mi"', NumberFormat(unit="mi")),
        ("0000", NumberFormat(digits=4)),
        ("[$-409]mmmm\\ d\\,\\ yyyy", NumberFormat()),
        ("mm:ss.00", NumberFormat()),
        ("#,##0.00", NumberFormat()),
        ('"$"#,##0.0,,"m"', NumberFormat(currency_sign="$", unit="m", divisor=10**6)),
    ],
)
def test_what_a_format_code_means(code, meaning):
    assert NumberFormat.of(code) == meaning


def test_units_and_zeros_that_are_only_in_the_format(tmp_path):
    rows = [["Feeder", "Length"], [12, 10], [1101, 2.5]]
    path = xlsx(tmp_path / "feeders.xlsx", formats={"A": "0000", "B": '0.0" mi"'}, Feeders=rows)
    feeders = read_feeders(path).feeders
    assert feeders["feeder"].to_list() == ["0012", "1101"]
    assert feeders["length_km"].to_list() == pytest.approx([16.09344, 4.02336])


def xls(path, rows, merge, percent_column):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str="0%" if across == percent_column else "General")
            if (down, across) == merge:
                sheet.write_merge(down, down + 1, across, across, cell)
            elif cell is not None:
                sheet.write(down, across, cell, style)
    book.save(path)


def ods(path, rows, merge=None, percent_column=None):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Sheet1")
    for down, row in enumerate(rows):
        sheet.addElement(line := TableRow())
        for across, cell in enumerate(row):
            kind = "percentage" if across == percent_column else "float"
            value = {"valuetype": kind, "value": cell}
            if isinstance(cell, str):
                value = {"valuetype": "string", "stringvalue": cell}
                value = {"valuetype": "time", "timevalue": cell} if cell[:2] == "PT" else value
            value |= {"numberrowsspanned": 2} if (down, across) == merge else {}
            line.addElement(CoveredTableCell() if cell is None else TableCell(**value))
    book.spreadsheet.addElement(sheet)
    book.save(path)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_percent_cells_and_merges_in_each_kind_of_workbook(kind, tmp_path):
    """The sheet has a default name, too."""
    rows = [["From", "To", "Unavailability (%)"], ["A", "B", 0.02], [None, "C", 0.05]]
    path = tmp_path / f"links.{kind}"
    if kind == "xlsx":
        xlsx(path, ["A2:A3"], {"C": "0%"}, Sheet1=rows)
    else:
        {"xls": xls, "ods": ods}[kind](path, rows, (1, 0), 2)
    assert gridkeeper.connectivity(path).all_connected == pytest.approx(0.98 * 0.95)


def test_the_times_of_an_ods_sheet(tmp_path):
    rows = [
        ["Date", "Time off", "Duration", "Customers"],
        ["2023-01-15", "PT09H30M00S", "PT26H05M00S", 2],
    ]
    ods(tmp_path / "log.ods", rows)
    (row,) = read_outage_log(tmp_path / "log.ods").rows.rows(named=True)
    assert (row["start"].hour, row["duration_min"]) == (9, 26 * 60 + 5)


def test_a_sheet_of_projects_reads_as_its_csv_does(tmp_path, write):
    header = ["Project", "Cost", "Annual benefit", "Life (years)", "Risk", "Risk share (%)"]
    shown = [header, *([name, "£100", "£500", 10, "r", "50%"] for name in "AB")]
    stored = [header, *([name, 100, 500, 10, "r", 0.5] for name in "AB")]
    formats = {"B": '"£"#,##0', "C": "[$£-809]#,##0", "F": "0%"}
    paths = write(as_csv(shown)), xlsx(tmp_path / "projects.xlsx", formats=formats, Sheet=stored)
    text, book = (gridkeeper.programme(path, budget=1000, scenarios=0) for path in paths)
    assert (book.benefit, book.currency) == (text.benefit, "GBP")
    assert book.benefit < 0.8 * book.plain_sum_benefit


@pytest.mark.thorough
def test_a_sheet_for_each_month_is_read_whole_and_the_run_repeats(tmp_path):
    others = {"Notes": [["Kept by the control room"]], "Next Jan": [HEADER]}
    path = xlsx(tmp_path / "log.xlsx", **MONTHS, **others)
    assert (read(path), read_outage_log(path).warnings) == (facts(), ())
    history(path).write(tmp_path / "first")
    history(config=tmp_path / "first" / "study.toml").write(tmp_path / "second")
    assert differing(tmp_path / "first", tmp_path / "second") == []
    assert read(path, sheet="J*") == facts(one for one in YEAR if one.start.month in (1, 6, 7))


def test_a_sheet_of_the_whole_year_beside_its_months_counts_once(tmp_path):
    assert read(xlsx(tmp_path / "log.xlsx", **MONTHS, Year=ROWS)) == facts()


def test_one_month_tells_the_order_of_anothers_dates(tmp_path):
    def texts(outages):
        return [
            HEADER,
            *(
                [o.feeder, f"{o.start:%m/%d/%Y %R}", f"{o.end:%m/%d/%Y %R}", o.customers]
                for o in outages
            ),
        ]

    path = xlsx(tmp_path / "log.xlsx", Jan=texts(YEAR[:2]), Feb=texts(YEAR[2:3]))
    assert read(path) == facts(YEAR[:3])


def test_a_renamed_column_keeps_the_role_of_its_place(tmp_path):
    path = xlsx(tmp_path / "log.xlsx", H1=ROWS[:13], H2=[[*HEADER[:3], "Hit"], *ROWS[13:]])
    assert (read(path), codes(read_outage_log(path))) == (facts(), ["renamed_column"])


@pytest.mark.parametrize(
    ("second", "hidden"),
    [
        ([HEADER, *ROWS[13:]], ["H2"]),
        (ROWS[13:], []),
        (
            [
                ["Start", "End", "Feeder", "Hit"],
                *([*row[1:3], row[0], row[3]] for row in ROWS[13:]),
            ],
            [],
        ),
    ],
    ids=["hidden", "no header", "another header"],
)
def test_a_sheet_that_is_not_read_is_named(second, hidden, tmp_path):
    log = read_outage_log(xlsx(tmp_path / "log.xlsx", hidden=hidden, H1=ROWS[:13], H2=second))
    assert [(one.code, one.sheet) for one in log.warnings] == [
        ("unread_sheet" if hidden else "unread_part", "H2")
    ]


def test_a_month_in_another_form_puts_the_headline_in_doubt(tmp_path, command):
    xlsx(tmp_path / "log.xlsx", **MONTHS | {"Mar": [["What", "How long"], ["Tree on Alder", 45]]})
    printed = command("history", "log.xlsx")[1]
    assert 'sheet "Mar" looks like part of the table' in printed
    assert "Check the inputs: a part of a table may not have been read." in printed


def test_two_versions_of_a_log_are_not_added_up(tmp_path):
    revised = [HEADER, *([*row[:3], row[3] + 1] for row in ROWS[1:])]
    with pytest.raises(InputError) as refusal:
        read(xlsx(tmp_path / "log.xlsx", Draft=revised, Final=ROWS))
    assert refusal.value.problems[0].choices == ("Draft", "Final", "*")


def feeders_on(*names):
    return [["Circuit", "Miles", "Customers"], *([name, 1, 3000] for name in names)]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Transmission": feeders_on("T1", "T2"),
            "Distribution": feeders_on("Alder", "Birch", "Cedar"),
        },
        {"East": feeders_on("Alder", "Birch"), "West": feeders_on("Cedar")},
    ],
)
def test_the_sheets_of_feeders_are_those_that_the_log_names(sheets, tmp_path, write):
    result = history(write(as_csv(ROWS)), xlsx(tmp_path / "feeders.xlsx", **sheets))
    assert (result.customers_served, result.unmatched_feeders.height) == (9000, 0)


def test_two_versions_of_a_feeder_table_are_a_question(tmp_path, write):
    path = xlsx(
        tmp_path / "feeders.xlsx", Old=feeders_on("Alder", "Elm"), New=feeders_on("Alder", "Birch")
    )
    with pytest.raises(InputError, match="could each be the feeder table"):
        history(write(as_csv(ROWS)), path)


@pytest.mark.parametrize(
    ("header", "stored", "code"),
    [
        ("Length (m)", 13_500, '0.0," km"'),
        ("Length (km)", 13_500, "0.0,"),
        ("Length (km)", 13.5, '0.0" mi"'),
    ],
)
def test_a_format_that_rescales_or_is_stale(header, stored, code, tmp_path):
    path = xlsx(
        tmp_path / "feeders.xlsx", formats={"B": code}, Feeders=[["Feeder", header], ["A", stored]]
    )
    assert read_feeders(path).feeders["length_km"].to_list() == [13.5]


def test_ids_match_with_or_without_the_zeros_of_their_format(tmp_path, write):
    path = xlsx(tmp_path / "feeders.xlsx", formats={"A": "0000"}, Feeders=feeders_on(11, 12))
    for name in ("11", "0011"):
        result = history(write(as_csv([HEADER, [name, *YEAR[0].row[1:]]])), path)
        assert (result.by_feeder["feeder"][0], result.unmatched_feeders.height) == ("0011", 0)


NAMES = ["Project", "Cost", "Annual benefit", "Life"]


@pytest.mark.parametrize(
    ("header", "stored", "code"),
    [
        ([NAMES], 100, '"$"#,##0"k"'),
        ([NAMES], 100_000, '"$"#,##0,"k"'),
        ([NAMES], 100_000, "#,##0,"),
        ([["Project", "Cost ($m)", "Annual benefit ($m)", "Life"]], 100_000, "0.00,,"),
        ([["Project", "Cost ($ thousands)", "Annual benefit (k$)", "Life"]], 100, "0"),
        ([[None, "Financials ($k)"], NAMES], 100, "0"),
        ([NAMES, [None, "$'000", "$'000", "years"]], 100, "0"),
    ],
)
def test_money_in_thousands(header, stored, code, tmp_path):
    rows = [*header, ["Recloser", stored, stored, 20]]
    path = xlsx(tmp_path / "projects.xlsx", formats={"B": code, "C": code}, Sheet=rows)
    assert gridkeeper.programme(path, scenarios=0).cost == pytest.approx(100_000)


@pytest.mark.parametrize(
    "rows",
    [
        [["Capital plan, in $ thousands"], NAMES, ["A", 1, 2, 20]],
        [NAMES, ["A", 1, 2, 20], ["B", 2, 5, 20], ["C", 4, 9, 20], ["Programme", 7, 16, 20]],
    ],
    ids=["a scale in the title", "a total by another name"],
)
def test_a_sheet_of_projects_that_may_be_misread_says_so(rows, write):
    assert "suspect_reading" in codes(gridkeeper.programme(write(as_csv(rows)), scenarios=0))


@pytest.mark.parametrize(
    "order",
    [
        "East Alder Birch West Cedar Elm Fir",
        "Alder Birch East Cedar Elm Fir West Network",
        "Network Alder Birch Cedar Elm Fir",
    ],
)
def test_the_subtotals_of_a_pivot_table_are_no_feeders(order, write):
    sizes = {
        "Alder": 31,
        "Birch": 22,
        "Cedar": 47,
        "Elm": 5,
        "Fir": 8,
        "East": 53,
        "West": 60,
        "Network": 113,
    }
    rows = ([name, sizes[name] / 2, 100 * sizes[name]] for name in order.split())
    feeders = write(as_csv([["Feeder", "Miles", "Customers"], *rows]), "feeders.csv")
    assert history(write(as_csv(ROWS)), feeders).customers_served == 11_300


def test_a_feeder_with_outages_is_never_taken_for_a_total(write):
    feeders = write(
        "Feeder,Miles,Customers\nElm,1,1000\nAlder,2,2000\nBirch,3,3000\nCedar,6,6000",
        "feeders.csv",
    )
    assert history(write(as_csv(ROWS)), feeders).customers_served == 12_000


def test_a_subtotal_that_has_a_date_is_no_outage(write):
    rows = [HEADER]
    for _, *month in MONTHS.values():
        rows += [*month, ["Month total", *month[-1][1:3], sum(row[3] for row in month)]]
    assert read(write(as_csv(rows))) == facts()
    assert len(read(write(as_csv(ROWS).replace("Alder", "Refinery Total")))) == 24


@pytest.mark.parametrize(
    "second", [["Feeder", "End", "Start", "Customers"], [*HEADER[:3], "Customers served"]]
)
def test_a_header_that_changes_halfway_stops_the_run(second, write):
    assert (
        read(write(as_csv([*ROWS[:13], [name.upper() for name in HEADER], *ROWS[13:]]))) == facts()
    )
    with pytest.raises(InputError, match="row 14: a second header"):
        read(write(as_csv([*ROWS[:13], second, *ROWS[13:]])))


def test_a_block_of_dates_above_the_log_is_not_its_header(write):
    assert read(write(as_csv([["From", "To"], ["2023-01-01", "2023-12-31"], [], *ROWS]))) == facts()


def test_gaps_in_a_log_that_runs_in_time_order_are_no_groups(write):
    rows = ([None if at % 3 else f"F{at}", *one.row[1:]] for at, one in enumerate(YEAR))
    assert read_outage_log(write(as_csv([HEADER, *rows]))).rows["feeder"].null_count() == 16


def test_a_sheet_that_is_named_for_no_period_is_not_added_unasked(tmp_path):
    forecast = [HEADER, ["Alder", "2024-05-01 10:00", "2024-05-01 11:00", 5]]
    with pytest.raises(InputError, match="could each be the outage log"):
        read(xlsx(tmp_path / "two.xlsx", Log=ROWS, Forecast=forecast))
    path = xlsx(tmp_path / "months.xlsx", **MONTHS, Forecast=forecast)
    assert (read(path), codes(read_outage_log(path))) == (facts(), ["unread_sheet"])


def test_planned_work_on_a_sheet_of_its_own(tmp_path):
    path = xlsx(tmp_path / "log.xlsx", Unplanned=ROWS[:20], Planned=[HEADER, *ROWS[20:]])
    assert read_outage_log(path, sheet="*").rows["planned"].sum() == 5


def test_customers_served_do_not_take_the_place_of_those_interrupted(tmp_path):
    path = xlsx(
        tmp_path / "log.xlsx", H1=ROWS[:13], H2=[[*HEADER[:3], "Customers served"], *ROWS[13:]]
    )
    assert codes(read_outage_log(path)) == ["unread_part"]
