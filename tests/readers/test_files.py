"""Archives, folders and wildcards, and the paths that name them."""

import codecs
import csv
import gzip
from zipfile import ZipFile

import pytest

import gridkeeper
from gridkeeper import InputError, history, read_outage_log, read_result
from gridkeeper.readers.table import archives, opening

from logs import HEADER, YEAR, as_csv, codes, facts, read, xlsx
from networks import ring, text_of
from support import differing

FIRST, SECOND = (as_csv([HEADER, *(one.row for one in half)]) for half in (YEAR[:12], YEAR[12:]))
FEEDERS = "Feeder,Customers\nAlder,3000\nBirch,3000\nCedar,4000\n"


def zipped(path, files):
    with ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def exports(tmp_path, write):
    """A folder and an archive, each with two halves of a log, their feeders and some clutter."""
    book = xlsx(tmp_path / "book.xlsx", Log=[HEADER, *(one.row for one in YEAR[12:])])
    files = {
        "log-1.csv.gz": gzip.compress(FIRST.encode()),
        "late [2]/log-2.xlsx": book.read_bytes(),
        "feeders.csv": FEEDERS,
        "~$log-2.xlsx": "lock",
        "__MACOSX/._log-1.csv": "fork",
        "map.png": "picture",
    }
    for name, content in files.items():
        write(content, f"exports/{name}")
    zipped(tmp_path / "exports.zip", files)


@pytest.mark.parametrize(
    "name", ["exports", "exports.zip", "exports/**/log-*", "exports.zip/*log-?.*"]
)
def test_every_part_of_a_log_is_read(name, exports, tmp_path):
    assert read(tmp_path / name) == facts()
    unread = [one.file for one in read_outage_log(tmp_path / name).warnings]
    assert unread == ([] if "*" in name else ["feeders.csv"])


@pytest.mark.parametrize("name", ["exports", "exports.zip"])
@pytest.mark.thorough
def test_one_folder_or_archive_holds_the_log_and_the_feeders(name, exports, tmp_path):
    result = history(tmp_path / name, tmp_path / name)
    assert (result.customers_served, result.rows_used) == (10_000, 24)
    assert "unread_file" not in codes(result)
    result.write(tmp_path / "exports/results")
    history(config=tmp_path / "exports/results/study.toml").write(tmp_path / "again/results")
    changed = differing(tmp_path / "exports/results", tmp_path / "again/results")
    assert {path.name for path in changed} <= {"study.toml", "report.html", "summary.json"}
    assert read_result(tmp_path / "again/results").summary["saidi_min"] == result.saidi_min
    assert read(tmp_path / name) == facts(), "results in the folder are no input"


def test_an_export_that_only_nearly_fits_stops_the_run(write, tmp_path):
    write(FIRST, "logs/first.csv")
    write(SECOND.replace("End", "Klar"), "logs/second.csv")
    with pytest.raises(InputError, match=r"second\.csv: the outage log needs a column for end"):
        read(tmp_path / "logs")


def test_a_network_in_an_archive(tmp_path):
    path = zipped(tmp_path / "graph.zip", {"graph/links.csv": "from,to,reliability\nA,B,0.9\n"})
    assert gridkeeper.connectivity(path).all_connected == pytest.approx(0.9)


def test_one_table_among_several_is_named_by_its_path(exports, tmp_path):
    with pytest.raises(InputError, match=r"exports\.zip/feeders\.csv"):
        gridkeeper.preview(tmp_path / "exports.zip")
    assert gridkeeper.preview(tmp_path / "exports.zip/feeders.csv").kind == "feeder-table"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "stands for no CSV"),
        ({"log.pdf": "%PDF"}, "stands for no CSV"),
        ({"log.csv": ""}, "no table"),
    ],
)
def test_an_archive_with_no_log(files, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(zipped(tmp_path / "log.zip", files))


def test_a_damaged_or_oversized_archive_is_refused(tmp_path, monkeypatch):
    path = zipped(tmp_path / "log.zip", {"a.csv": FIRST, "b.csv": SECOND})
    whole = path.read_bytes()
    path.write_bytes(whole.replace(b"Alder", b"Elder", 1))
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(path)
    path.write_bytes(whole)
    for module, limit in ((opening, "MAX_FILE_BYTES"), (archives, "MAX_FILES")):
        monkeypatch.setattr(module, limit, 1)
        with pytest.raises(InputError, match="the limit of"):
            read(path)


def test_a_path_on_the_command_line_is_not_relative_to_the_study_file(command, write, tmp_path):
    write(FIRST, "outages.csv")
    write(SECOND, "last-year/outages.csv")
    write('logs = ["*.csv"]', "last-year/study.toml")
    for given, half in ((["outages.csv"], YEAR[:12]), ([], YEAR[12:])):
        command("history", *given, "--config", "last-year/study.toml", "--out", "out")
        minutes = read_result(tmp_path / "out").summary["customer_minutes"]
        assert minutes == sum(one for *_, one in facts(half))


@pytest.mark.thorough
def test_an_example_has_its_settings_on_the_command_line(command, tmp_path):
    command("history", "example:utility", "--out", "out")
    assert "Synthetic" in (tmp_path / "out/study.toml").read_text("utf-8")


def test_excel_gets_copies_and_programs_get_the_same_files(write, tmp_path):
    out = tmp_path / "out"
    history(write(FIRST.replace("Alder", "São João"))).write(out)
    with (out / "tables/by_feeder.csv").open(encoding="utf-8") as file:
        assert "São João" in {row["feeder"] for row in csv.DictReader(file)}
    plain = (out / "tables/by_feeder.csv").read_bytes()
    assert (out / "tables-for-excel/by_feeder.csv").read_bytes() == codecs.BOM_UTF8 + plain
    history(write(FIRST)).write(out)
    assert list(out.glob("tables-for-excel/*")) == []


@pytest.mark.thorough
def test_an_opendss_model_in_an_archive(tmp_path):
    files = {
        "model/Master.dss": (
            "new circuit.c bus1=s\nredirect parts/lines.dss\nnew load.l bus1=b kw=9 numcust=3"
        ),
        "model/parts/lines.dss": (
            "new line.a bus1=s bus2=b length=2 units=km faultrate=0.25 pctperm=100 repair=4"
        ),
        "../../outside.txt": "stays within the copy",
    }
    path = zipped(tmp_path / "model.zip", files)
    for given in (path, path / "model/Master.dss"):
        assert gridkeeper.feeder(given).saifi == pytest.approx(0.5)


def test_a_case_in_an_archive(tmp_path):
    path = zipped(tmp_path / "cases.zip", {"ring.m": text_of(ring()), "readme.txt": "A case."})
    plain = gridkeeper.read_case(tmp_path / "cases.zip/ring.m")
    assert repr(gridkeeper.read_case(path)) == repr(plain)
    assert gridkeeper.connectivity(path, link_reliability=0.9).all_connected < 1
    zipped(path, dict.fromkeys(("a.m", "b.m"), text_of(ring())))
    with pytest.raises(InputError, match=r"several models.*cases\.zip/b\.m"):
        gridkeeper.read_case(path)
