"""Nothing outside the project's folder is read or written, and nothing in it is lost."""

import io
import json
import stat
import zipfile
from http.client import HTTPConnection

import pytest

import gridkeeper
from gridkeeper.confinement import confined_to
from gridkeeper.project import documents, transfers

from support import FEEDERS, LOG

MODEL = """\
new circuit.synthetic bus1=source
new line.a bus1=source bus2=end length=2 units=km faultrate=0.1 pctperm=100 repair=3
new load.houses bus1=end kw=50 numcust=10
"""


@pytest.fixture
def outside(tmp_path):
    """A folder beside the project, which must be the same afterwards."""
    folder = tmp_path / "outside"
    folder.mkdir()
    files = {"log.csv": LOG, "part.dss": MODEL, "money.toml": "price_year = 2020", "r.txt": "1"}
    for name, text in files.items():
        (folder / name).write_text(text)
    yield folder
    assert {path.name: path.read_text() for path in folder.iterdir()} == files
    assert {path.name for path in tmp_path.iterdir()} <= {"outside", "project"}


def zipped(entries):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in entries.items():
            archive.writestr(name, text)
    return data.getvalue()


def files_in(folder):
    files = (one for one in folder.rglob("*") if one.is_file() and one.name != ".gridkeeper.open")
    return sorted(path.relative_to(folder).as_posix() for path in files)


def test_no_name_leads_outside(app, outside):
    for name in (
        "../../outside/log.csv",
        "..\\..\\outside\\log.csv",
        f"{outside}/log.csv",
        "C:\\a.csv",
    ):
        assert app.add(name, "replaced", if_there="replace").status == 400
    for name in ("../outside/log.csv", f"{outside}/log.csv", "../outside", "a\0b"):
        for path in ("/file", "/file/check", "/file/download", "/table", "/result", "/result/work"):
            assert app.get(path, name=name).status == 400
        for path in ("/file/delete", "/result/delete", "/result/resume"):
            assert app.post(path, name=name, confirmed="").status == 400
    assert app.get("/projects/../../outside/").status == 404
    assert app.post("/example", name="../../outside").status == 400
    assert files_in(app.root) == ["gridkeeper.toml"]


def test_a_name_that_windows_cannot_take_is_mended(app):
    assert app.add('nul/a:b?"c".csv', LOG).json == {"added": ["inputs/_nul/a_b__c_.csv"]}
    assert app.add("~con .csv", LOG).json == {"added": ["inputs/_con .csv"]}
    alike = zipped({"q?.csv": "1", "q*.csv": "2", "Q_.csv": "3"})
    assert len({name.lower() for name in app.add("z.zip", alike).json["added"]}) == 3


def test_an_archive_unpacks_inside_and_makes_no_link(app, outside):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    entries = {
        "../../../outside/log.csv": "replaced",
        f"{outside}/b.csv": "new",
        link: str(outside),
    }
    added = app.add("sent.zip", zipped(entries)).json["added"]
    assert len(added) == 3
    assert all(name.startswith("inputs/sent/") for name in added)
    assert not any(path.is_symlink() for path in app.root.rglob("*"))


def test_links_are_named_and_never_followed(app, outside):
    for name, target in {"linked.csv": "log.csv", "inputs": "", "results": ""}.items():
        (app.root / name).symlink_to(outside / target)
    (app.root / "economics.toml").symlink_to(outside / "money.toml")
    assert "are not followed" in app.get("/").words
    assert app.get("/file/download", name="linked.csv").status == 400
    assert app.add("new.csv", LOG).status == 400
    assert "2020" not in app.get("/prices").text
    assert app.post("/prices", version="", price_year="2021").status == 400
    packed = zipfile.ZipFile(io.BytesIO(app.get("/project.zip").data))
    assert packed.namelist() == ["project/gridkeeper.toml"]


def test_a_run_reads_no_path_of_an_uploaded_study_file(app, outside):
    app.add("study.toml", 'logs = ["../../outside/log.csv"]')
    assert "lies outside the project's folder" in app.run("history").words


@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("history", 'logs = ["OUTSIDE/log.csv"]'),
        ("history", 'logs = ["../outside/*.csv"]'),
        ("history", 'logs = ["*/../../outside/log.csv"]'),
        ("history", 'logs = ["**/**/**/../../../outside/*.csv"]'),
        ("history", 'logs = ["l*/*.csv"]'),
        ("history", 'logs = ["linked"]'),
        ("history", 'logs = ["holder"]'),
        ("history", 'logs = ["holder/*.csv"]'),
        ("plan", 'logs = ["log.csv"]\neconomics = "../outside/money.toml"'),
        ("plan", 'logs = ["log.csv"]\nprices = "../outside/log.csv"'),
        ("plan", 'logs = ["log.csv"]\ntasks = "holder/link.csv"'),
        ("feeder", 'network = "../outside/part.dss"'),
        ("cascade", 'case = "holder/link.csv"'),
        ("programme", 'results = ["../outside"]'),
    ],
)
def test_every_way_of_naming_an_input_is_confined(study, settings, outside, write):
    config = write(settings.replace("OUTSIDE", outside.as_posix()), "project/study.toml")
    (config.parent / "linked").symlink_to(outside)
    write(LOG, "project/log.csv"), write(LOG, "project/holder/own.csv")
    (config.parent / "holder/link.csv").symlink_to(outside / "log.csv")
    with confined_to(config.parent), pytest.raises(gridkeeper.InputError) as refusal:
        getattr(gridkeeper, study)(config=config)
    assert {one.code for one in refusal.value.problems} == {"outside_project"}


@pytest.mark.thorough
@pytest.mark.parametrize(
    "script",
    [
        "redirect ../outside/part.dss",
        "compile (OUTSIDE/part.dss)",
        "cd OUTSIDE\nredirect part.dss",
        "set datapath=../outside\nredirect part.dss",
        MODEL + "new transformer.t windings=1 kvs=(file=OUTSIDE/r.txt)",
        MODEL + "new transformer.t windings=1 kvs=( file=OUTSIDE/r.txt",
    ],
)
def test_an_opendss_model_reaches_no_file_outside(script, outside, write):
    master = write(script.replace("OUTSIDE", str(outside)), "project/master.dss")
    with confined_to(master.parent), pytest.raises(gridkeeper.InputError) as refusal:
        gridkeeper.feeder(master)
    assert refusal.value.problems[0].code in ("missing_file", "outside_project")


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(app):
    connection = HTTPConnection("127.0.0.1", app.guard.port)
    connection.request(
        "PUT", f"/upload?name=a.csv&token={app.guard.token}", headers={"Content-Length": 5 * 10**9}
    )
    assert connection.getresponse().status == 413
    connection.close()


def test_an_upload_that_hides_its_size_is_stopped_at_the_limit(app, monkeypatch):
    monkeypatch.setattr(transfers, "MAX_FILE_BYTES", 100_000)
    assert app.ask("PUT", "/upload?name=a.csv", iter([b"x" * 60_000] * 2)).status == 413
    assert app.add("bomb.zip", zipped({"a.csv": "0" * 200_000})).status == 413
    assert files_in(app.root) == ["gridkeeper.toml"]


def test_an_upload_goes_to_the_disk_as_it_arrives(app):
    class Watched(io.BytesIO):
        def read(self, size):
            on_disk = sum(path.stat().st_size for path in app.root.glob(".gridkeeper-*/*/*"))
            assert 0 < size <= 1 << 20
            assert on_disk == self.tell()
            return super().read(size)

    transfers.receive(app.guard.project, "big.bin", Watched(bytes(3 << 20)))
    assert (app.root / "inputs/big.bin").stat().st_size == 3 << 20


def test_a_file_is_replaced_only_when_asked(app):
    app.add("log.csv", LOG)
    assert app.add("log.csv", LOG).json == {"added": []}
    assert app.add("log.csv", FEEDERS).json == {"already_there": ["inputs/log.csv"]}
    assert (app.root / "inputs/log.csv").read_text() == LOG
    app.add("log.csv", FEEDERS, if_there="replace")
    assert (app.root / "inputs/log.csv").read_text() == FEEDERS


def test_a_save_that_fails_leaves_the_file_whole(app, monkeypatch):
    app.add("log.csv", LOG), app.save("/study/plan", {"budget": "100"})
    before = {name: (app.root / name).read_bytes() for name in files_in(app.root)}

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(documents.os, "fsync", full_disk)
    reply = app.submit(app.get("/study/plan"), {"budget": "200"}, as_typed=True)
    assert "No space left on device" in reply.json["messages"][0]
    assert {name: (app.root / name).read_bytes() for name in files_in(app.root)} == before


@pytest.mark.parametrize(
    ("address", "file", "first", "second"),
    [
        ("/study/plan", "plan.toml", {"budget": "111"}, {"title": "222"}),
        ("/prices", "economics.toml", {"interruption_price": "111"}, {"currency": "222"}),
        ("/file?name=inputs/log.csv", "gridkeeper.toml", {"sheet": "111"}, {"sheet": "x222x"}),
        (
            "/table?name=inputs/feeders.csv",
            "inputs/feeders.csv",
            {"cells:0": "111"},
            {"cells:0": "222"},
        ),
    ],
)
def test_a_second_tab_does_not_overwrite_the_first(app, address, file, first, second):
    app.add("log.csv", LOG), app.add("feeders.csv", FEEDERS)
    page = app.get(address)
    assert app.submit(page, first, as_typed=True).status == 200
    saved = (app.root / file).read_text()
    assert app.submit(page, second, as_typed=True).status == 409
    assert "111" in (app.root / file).read_text() == saved


def test_deleting_asks_first_and_spares_the_users_own_files(app):
    app.add("log.csv", LOG)
    gridkeeper.connectivity("example:mesh").write(app.root / "mesh")
    (app.root / "mesh/notes.txt").write_text("mine")
    before = files_in(app.root)
    for path, name in (("/file/delete", "inputs/log.csv"), ("/result/delete", "mesh")):
        assert "cannot be undone" in app.post(path, name=name).words
    assert files_in(app.root) == before
    for path, name in (("/file/delete", "inputs/log.csv"), ("/result/delete", "mesh")):
        app.post(path, name=name, confirmed="")
    assert [one for one in files_in(app.root) if not one.endswith(".toml")] == ["mesh/notes.txt"]


def test_users_text_stays_text(app):
    mark, name = "<img src=x onerror=alert(1)>", "inputs/it's&amp;.csv"
    log = LOG.replace("Animal", mark).replace("cause\n", f"cause,{mark}\n") + "B,=1+1,,5,Tree\n"
    app.add(name.removeprefix("inputs/"), log)
    app.save("/study/plan", {"title": mark, "budget": mark, "mandatory": f"</textarea>{mark}"})
    app.save("/study/history", {"title": mark})
    pages = [app.get(path, name=name) for path in ("/file", "/study/plan", "/study/history/causes")]
    pages.append(app.get("/file", name=mark))
    assert [(mark in one.text, "&lt;img" in one.text) for one in pages] == [(False, True)] * 4
    assert ",'=1+1," in app.get("/file/unusable.csv", name=name).text
    app.add("feeders.csv", FEEDERS)
    app.save("/table?name=inputs/feeders.csv", {"cells:0": ["=A1", "@B"], "cells:1": ["-1", "2"]})
    assert "'=A1,-1,2000\n'@B,2" in (app.root / "inputs/feeders.csv").read_text()


def test_deleting_a_result_spares_a_link_outside_that_its_manifest_names(app, tmp_path):
    report = gridkeeper.connectivity("example:mesh").write(app.root / "mesh")
    (link := tmp_path / "link").symlink_to(report)
    manifest = json.loads((app.root / "mesh/.gridkeeper.json").read_text())
    manifest["files"] = {"../../link": manifest["files"]["report.html"]}
    (app.root / "mesh/.gridkeeper.json").write_text(json.dumps(manifest))
    app.post("/result/delete", name="mesh", confirmed="")
    assert link.is_symlink()


def test_next_months_export_of_the_same_name_can_be_kept_too(app):
    app.add("log.csv.gz", "old")
    assert app.add("log.csv.gz", "new", if_there="keep both").json == {
        "added": ["inputs/log (2).csv.gz"]
    }
    assert (app.root / "inputs/log.csv.gz").read_text() == "old"
