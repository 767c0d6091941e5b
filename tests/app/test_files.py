"""How files are recognised, questioned and matched to studies."""

import re
import shutil
import tomllib

import pytest

import gridkeeper
from gridkeeper.project.folder import Project
from gridkeeper.project.inventory import Inventory
from gridkeeper.project.study_files import settings_of
from gridkeeper.studies.registry import study_named

from support import FEEDERS, LOG, workbook

DATED = LOG.replace("2023-01-15", "01/02/2023").replace("2023-12-20", "05/06/2023")
DATED = re.sub(r"2023-06-0. \d\d", "03/04/2023 09", DATED)


def offered(app):
    ready = (
        app.get("/").text.partition("Questions that they can answer")[2].partition("</section>")[0]
    )
    return re.findall(r'href="/study/(\w+)"', ready)


def stored(app, name):
    return tomllib.loads((app.root / name).read_text())


def test_files_bring_their_questions_and_the_rest_say_what_they_need(app):
    assert offered(app) == []
    app.add("a.csv", LOG), app.add("b.csv", FEEDERS), app.add("notes.pdf", "%PDF")
    assert offered(app) == ["history", "plan"]
    words = app.get("/").words
    for said in (
        "a.csv Outage log",
        "b.csv Feeder table",
        "1 other file",
        "Needs: transmission case, hourly load",
    ):
        assert said in words


@pytest.mark.parametrize(
    ("sources", "study", "expected"),
    [
        ("rbts-bus2/*.csv", "feeder", {"network": "inputs"}),
        ("opendss-8500/*", "feeder", {"network": "inputs/Master.dss"}),
        ("lifetimes/*.csv", "lifetimes", {"assets": "inputs/circuit_breaker.csv"}),
        ("rbts-allocation/*.csv", "allocate", {"graph": "inputs"}),
        ("cases/RTS-GMLC.RAW", "cascade", {"case": "inputs/RTS-GMLC.RAW"}),
    ],
)
def test_real_files_find_their_inputs(real_data, tmp_path, sources, study, expected):
    (tmp_path / "inputs").mkdir()
    for path in real_data.glob(sources):
        shutil.copy(path, tmp_path / "inputs")
    found = settings_of(Inventory(Project.opened(tmp_path)), study_named(study))
    assert found == {"format_version": 1, **expected}


def test_next_months_export_needs_no_questions(app):
    app.add("january.csv", DATED)
    app.save("/study/plan")
    assert "Day, month, year" in app.check("january.csv").words
    app.post("/file/answer", name="inputs/january.csv", setting="date_order", choice='"mdy"')
    app.post("/file/delete", name="inputs/january.csv", confirmed="")
    app.add("february.csv", DATED.replace("2023", "2024"))
    app.add("other-form.csv", DATED.replace("feeder", "circuit"))
    assert "2 Jan 2024" in app.check("february.csv").words
    assert "Day, month, year" in app.check("other-form.csv").words
    saved = stored(app, "plan.toml")
    assert saved["logs"] == ["inputs/february.csv", "inputs/other-form.csv"]
    assert saved["files"] == {"inputs/february.csv": {"date_order": "mdy"}}


def test_a_log_that_was_left_out_stays_out(app):
    app.add("a.csv", LOG), app.add("b.csv", LOG)
    app.save("/study/plan", {"logs": "inputs/a.csv"})
    app.add("c.csv", LOG), app.add("feeders.csv", FEEDERS)
    saved = stored(app, "plan.toml")
    assert (saved["logs"], saved["feeders"]) == (["inputs/a.csv"], "inputs/feeders.csv")


def test_an_answer_about_a_sheet_does_not_bind_a_workbook_without_it(app, tmp_path):
    app.add("a.xlsx", workbook(tmp_path / "a.xlsx", Jan=LOG, Copy=LOG).read_bytes())
    app.post("/file/answer", name="inputs/a.xlsx", setting="sheet", choice='"Jan"')
    app.add("b.xlsx", workbook(tmp_path / "b.xlsx", Feb=LOG).read_bytes())
    assert all("Rows 3 " in app.check(name).words for name in ("a.xlsx", "b.xlsx"))


def test_menus_move_join_and_clear_roles(app):
    app.add("log.csv", LOG.replace("cause\n", "cause,Extra\n").replace("contact\n", "contact,7\n"))

    def customers_after(changes):
        app.submit(app.get("/file", name="inputs/log.csv"), changes)
        return re.findall(r"Customers, in all ([\d,]+)", app.check("log.csv").words)

    assert customers_after({}) == ["1,550"]
    assert customers_after({"role:5": "+customers"}) == ["1,557"]
    assert customers_after({"role:3": ""}) == ["7"]
    assert customers_after({"role:3": "customers"}) == ["1,550"]
    assert customers_after({"role:3": ""}) == []
    assert customers_after({"forget": ""}) == ["1,550"]


def test_unusable_rows_are_grouped_by_remedy(app):
    late = "".join(f"A,2023-03-1{day} 10:00,2023-03-01 10:00,5,Tree\n" for day in range(3))
    app.add("log.csv", LOG + late + "B,soon,2023-03-01 10:00,5,Tree\n")
    words = app.check("log.csv").words
    assert "4 rows cannot be used" in words
    assert re.search(r"3 Ends before it starts end Row 5, 6, 7 .* 1 Not a date and time", words)
    assert app.get("/file/unusable.csv", name="inputs/log.csv").text.count("\n") == 5


def test_a_file_that_cannot_be_opened_says_why(app):
    app.add("broken.xlsx", b"PK\x03\x04 and no more"), app.add("empty.csv", b"")
    assert app.get("/").status == 200
    assert "cannot be opened as a workbook" in app.check("broken.xlsx").words
    assert "is empty" in app.check("empty.csv").words


def test_a_folder_of_the_command_line_opens_as_it_is(app, write):
    write(DATED, "project/log.csv")
    write(
        'logs = ["log.csv"]\nbudget = 5 # mine\n[files."log.csv"]\ndate_order = "mdy"',
        "project/plan.toml",
    )
    assert "2 Jan 2023" in app.get("/file/check", name="log.csv").words
    app.save("/study/plan", {"title": "Mine"})
    assert "budget = 5 # mine" in (app.root / "plan.toml").read_text()
    assert stored(app, "plan.toml")["files"] == {"log.csv": {"date_order": "mdy"}}


def test_a_project_of_a_newer_format_is_refused(command, write):
    write("format_version = 2", "later/gridkeeper.toml")
    status, printed = command("app", "later", "--no-browser", "--port", 0)
    assert (status, "from a newer Gridkeeper" in printed) == (2, True)


def test_overlapping_exports_that_disagree_are_named(write):
    numbered = "event," + LOG.replace("\nA,2023-01", "\n1,A,2023-01").replace(
        "\nB", "\n2,B"
    ).replace("\nA", "\n3,A")
    first = write("\n".join(numbered.splitlines()[:3]).replace("1200", "2400"), "first.csv")
    warnings = gridkeeper.read_outage_log([first, write(numbered, "all.csv")]).warnings
    (revised,) = (one for one in warnings if one.code == "revised_rows")
    assert revised.startswith("all.csv has other figures for 1 row of first.csv")
