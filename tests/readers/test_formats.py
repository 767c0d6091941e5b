"""The same table, however it is saved."""

import gzip
import io
import re
import zipfile
from datetime import datetime, time, timedelta
from zipfile import ZipFile

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt

from gridkeeper import InputError, read_feeders, read_outage_log
from gridkeeper.readers.table import delimited, opening, workbook

from support import LOG, LOG_MINUTES

FRAME = pl.read_csv(LOG.encode(), try_parse_dates=True)
ROWS = [FRAME.columns, *map(list, FRAME.rows())]
HEADER, BODY = LOG.split("\n", 1)


def minutes(source, **reading):
    log = read_outage_log(source, **reading)
    assert log.set_aside.is_empty()
    return log.rows["customer_minutes"].to_list()


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    made.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.fixture(params=["small file", "large file"])
def either_parser(request, monkeypatch):
    if request.param == "large file":
        monkeypatch.setattr(delimited, "is_large", lambda start: True)


TEXTS = {
    "plain": LOG,
    "byte-order mark": LOG.encode("utf-8-sig"),
    "UTF-16 tabs": LOG.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": LOG.encode("utf-16-le"),
    "gzip": gzip.compress(LOG.replace(",", "\t").encode()),
    "Windows line ends": LOG.replace("\n", "\r\n"),
    "Mac line ends": LOG.replace("\n", "\r"),
    "semicolons": "sep=;\n" + LOG.replace(",", ";"),
    "bars": LOG.replace(",", "|"),
    "spaces and quotes": LOG.replace(",", ", ").replace("Tree contact", '"Tree, fallen"'),
    "titles": "Outages, north\n\nExported,2024-01-05\n" + LOG,
    "blank rows": f"{HEADER}\n\n  \n{BODY},,,,\n\n",
    "total and footnote": LOG + "Total,,,1550,\n\nSource: the control room\n",
    "repeated header": LOG.replace("\nB,", f"\n{HEADER}\nB,"),
    "trailing separators": LOG.replace("\n", ",\n"),
    "inch marks": LOG.replace("Tree contact", '5" limb').replace("Animal", '2" rat'),
    "line break in a cell": LOG.replace("Tree contact", '"Tree\ncontact"'),
    "other headers": "Circuit Name,Time Off,TimeOn,# Cust. Affected,Cause Desc\n" + BODY,
}


@pytest.mark.parametrize("saved", TEXTS)
def test_text_files(saved, write, either_parser):
    assert minutes(write(TEXTS[saved])) == LOG_MINUTES


def test_rows_are_numbered_as_a_spreadsheet_shows_them(write, either_parser):
    log = read_outage_log(write("Title\n\n" + LOG.replace("\nB,", "\n\nB,")))
    assert log.rows["row"].to_list() == [4, 6, 7]


def test_workbooks_and_parquet_whatever_their_extension(write, tmp_path):
    old, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="D/M/YY h:mm")
    sheet = old.add_sheet("Log")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *[dated] * isinstance(cell, datetime))
    old.save(tmp_path / "log.xls")
    pd.DataFrame(FRAME.to_dicts()).to_excel(tmp_path / "log.ods", index=False)
    FRAME.write_parquet(tmp_path / "log[1].parquet")
    write(
        book(Notes=[["Read me"]], Log=[["Title"], [], *([None, *row] for row in ROWS)]), "xlsx.csv"
    )
    write(LOG, "text.xls")
    assert [minutes(path) for path in tmp_path.iterdir()] == [LOG_MINUTES] * 5


def test_frames():
    pandas = pd.DataFrame(FRAME.to_dicts())
    zoned = pandas.assign(
        **{end: pandas[end].dt.tz_localize("Asia/Kolkata") for end in ("start", "end")}
    )
    lengths = FRAME.with_columns(duration=pl.col("end") - pl.col("start"), tags=pl.lit([1])).drop(
        "end"
    )
    frames = [
        FRAME,
        FRAME.lazy(),
        FRAME.cast(pl.String),
        lengths,
        pandas,
        pandas.set_index("start"),
        zoned,
    ]
    assert [minutes(frame) for frame in frames] == [LOG_MINUTES] * len(frames)


def test_ids_that_a_frame_holds_as_floats():
    log = read_outage_log(pd.DataFrame(FRAME.to_dicts()).assign(feeder=[1101, None, 7]))
    assert log.rows["feeder"].to_list() == ["1101", None, "7"]


def test_excels_own_times_and_durations(write):
    rows = [["Date", "Time", "Duration", "Customers"]]
    rows += [
        [datetime(2023, 1, 5), time(9, 30), length, 1]
        for length in (time(1, 30), timedelta(hours=26), timedelta(days=70))
    ]
    log = read_outage_log(write(book(Log=rows), "log.xlsx"))
    assert log.rows["duration_min"].to_list() == [90, 26 * 60, 70 * 1440]
    assert set(log.rows["start"]) == {datetime(2023, 1, 5, 9, 30)}


def test_two_sheets_of_one_period_stop_the_run_until_one_is_named(write):
    path = write(book(North=[*ROWS[:2], ROWS[3]], South=[ROWS[0], *ROWS[2:]]), "log.xlsx")
    with pytest.raises(InputError, match=r'(?s)sheet="North".*sheet="South"'):
        read_outage_log(path)
    assert minutes(path, sheet="south") == LOG_MINUTES[1:]


def test_an_extract_or_a_hidden_sheet_is_passed_over(write):
    path = write(book(January=ROWS[:2], hidden=[*ROWS, *ROWS[1:]], Year=ROWS), "log.xlsx")
    assert minutes(path) == LOG_MINUTES


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("São João", "cp1252"), ("Подстанция Северная линия первая около старого моста", "cp1251")],
)
def test_legacy_encodings(label, encoding, write):
    log = read_outage_log(write(LOG.replace("B,", f"{label},").encode(encoding)))
    assert log.rows["feeder"][1] == label


def test_an_unclear_encoding_is_asked_for(write):
    path = write(LOG.replace("B,", "趁尔煎剿,").encode("gbk"))
    with pytest.raises(InputError, match='encoding="cp1252"'):
        read_outage_log(path)
    assert read_outage_log(path, encoding="gbk").rows["feeder"][1] == "趁尔煎剿"


def test_a_stray_byte_in_utf8(write):
    mixed = LOG.replace("A,", "Évora,").encode().replace(b"B,", b"S\xe9,")
    assert read_outage_log(write(mixed)).rows["feeder"].to_list() == ["Évora", "Sé", "Évora"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (HEADER, "a header but no rows"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (b"PAR1 cut short", "damaged Parquet"),
        (gzip.compress(LOG.encode(), mtime=0)[:40], "incomplete gzip"),
        (b"%PDF-1.7", "is a PDF"),
        ("<html><table><tr><td>1</td></tr></table></html>", "web page"),
        (LOG.replace("Tree contact", '"Tree contact'), "row 2: a quotation mark"),
        (LOG.replace("start", "whenever"), '"start": HEADER(?s:.*)"whenever"'),
        (LOG.replace("feeder", "customers"), '2 columns are called "customers"'),
        ("Time off,End,Customers out,Customers affected\n", "could each be customers"),
    ],
)
def test_files_that_cannot_be_read_say_why(content, message, write, either_parser):
    with pytest.raises(InputError, match=message):
        read_outage_log(write(content))


def test_a_missing_file_suggests_its_neighbour(write):
    with pytest.raises(InputError, match=r'Did you mean "log\.csv"'):
        read_outage_log(write(LOG).with_name("logs.csv"))


def test_input_past_the_limits_is_refused(write, monkeypatch):
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 50_000)
    monkeypatch.setattr(workbook, "MAX_EXPANDED_BYTES", 50_000)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", " " * 60_000)
    for content in (LOG * 300, gzip.compress(LOG.encode() * 300), packed.getvalue()):
        with pytest.raises(InputError, match="limit"):
            read_feeders(write(content))


def test_too_many_rows_are_refused(write, monkeypatch, tmp_path):
    monkeypatch.setattr(opening, "MAX_ROWS", 100)
    pl.DataFrame({"feeder": range(200)}).write_parquet(tmp_path / "long.parquet")
    for path in (
        write(LOG * 50),
        write(gzip.compress(LOG.encode() * 50), "a.gz"),
        tmp_path / "long.parquet",
    ):
        with pytest.raises(InputError, match="limit of 100 rows"):
            read_feeders(path)


def test_a_far_value_is_named_and_a_far_format_is_not(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["feeder", "length_km"])
    book.active.append(["A", 5])
    book.active["XFD1048576"].number_format = "0.0"
    book.save(tmp_path / "formatted.xlsx")
    assert read_feeders(tmp_path / "formatted.xlsx").feeders.height == 1
    with (
        ZipFile(tmp_path / "formatted.xlsx") as short,
        ZipFile(tmp_path / "long.xlsx", "w") as long,
    ):
        for name in short.namelist():  # some writers spell an empty cell as <c></c>
            long.writestr(name, re.sub(rb"(<c [^>]*)/>", rb"\1></c>", short.read(name)))
    assert read_feeders(tmp_path / "long.xlsx").feeders.height == 1
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "stray.xlsx")
    stray = read_feeders(tmp_path / "stray.xlsx")
    assert (stray.feeders.height, '"XFD1048576"' in stray.warnings[0]) == (1, True)
    for row in range(1000, 1_000_000, 4000):
        book.active.cell(row, 90, "x")
    book.save(tmp_path / "scattered.xlsx")
    with pytest.raises(InputError, match="spread over"):
        read_feeders(tmp_path / "scattered.xlsx")
