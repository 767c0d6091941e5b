"""Whole jobs in a real browser. Each result must equal the command line's."""

import re
import shlex
import shutil
import tomllib

import polars as pl
import pytest
from playwright.sync_api import expect

import gridkeeper
from gridkeeper.studies.registry import examples

from browsing import add_files, assert_same_result, fits_a_phone, paste, press, report, tab
from layers import SAIFI, saved, utility
from support import FEEDERS, LOG, lengths, outages, steady_rows
from visiting import AMBIGUOUS

pytestmark = pytest.mark.thorough

TASKS = [
    ["Task", "Effectiveness", "Causes", "Cost per mile", "Every years"],
    ["Trimming", "40%", "vegetation", "$16,000", "4"],
    ["Inspect and repair", "10%", "equipment, animal", "$900.50", ""],
]


def test_four_real_workbooks_become_a_work_list(browser, guard, real_data, command, write):
    *logs, circuits = sorted(real_data.glob("outages/pge-*.xlsx"))
    with tab(browser, guard) as page:
        add_files(page, *logs, circuits)
        press(page, "pge-2022.xlsx")
        expect(page.locator(".figures")).to_contain_text("366,935,735")  # as PG&E states
        fits_a_phone(page)
        press(page, "Files and questions")
        press(page, "Maintenance plan")
        press(page, "Choose prices")
        press(page, "Use us-lbnl")
        page.fill("#price_year", "2025")
        paste(page.locator("#customer_mix input.number").first, "950\r\n49\r\n1\r\n")
        fits_a_phone(page)
        press(page, "Done")
        paste(page.locator("#tasks input.first").first, "\r\n".join(map("\t".join, TASKS)))
        page.fill("#budget", "2,000,000")
        fits_a_phone(page)
        press(page, "Run")
        expect(report(page).locator("h1")).to_contain_text("Fund ")
        with page.expect_download() as arriving:
            press(page, "Download the work list")
        sheet = pl.read_excel(
            arriving.value.path().read_bytes(), sheet_name="Work list", has_header=False
        )

    tasks = write("\n".join(map(";".join, TASKS)).replace("$16,000", "16000"), "tasks.csv")
    mix = ("residential=950", "small business=49", "medium and large business=1")
    status, printed = command(
        *("plan", *logs, "--feeders", circuits, "--tasks", tasks, "--budget", 2e6, "--out", "own"),
        *("--prices", "us-lbnl", "--price-year", 2025, *(f"--customer-mix={one}" for one in mix)),
    )
    assert status == 0, printed
    ours, theirs = map(gridkeeper.read_result, (guard.project.root / "results/plan-1", "own"))
    assert ours.tables["tasks"].equals(theirs.tables["tasks"])
    funded = theirs.tables["tasks"].filter("selected")
    assert funded.height > 10
    assert {*funded["feeder"]} <= {cell for row in sheet.rows() for cell in row}


def test_an_ambiguous_file_is_settled_by_clicking(browser, guard, write, command):
    log = write(AMBIGUOUS)
    with tab(browser, guard) as page:
        add_files(page, log)
        press(page, "log.csv")
        page.get_by_label("Read it as").select_option("outage-log")
        press(page, "Apply changes")
        expect(page.get_by_role("row", name="Off Start")).to_contain_text("Guessed")
        page.get_by_label("Role of Length of outage").select_option("duration_min")
        page.get_by_label("Role of Why").select_option("cause")
        press(page, "Apply changes")
        expect(page.locator("section.note.bad")).to_contain_text("01 February 2023 or 02 January")
        fits_a_phone(page)
        press(page, "Day, month, year")
        expect(page.locator(".figures")).to_contain_text("117,000")
        press(page, "Back to the questions")
        press(page, "Reliability history")
        page.fill("#customers_served", "5000")
        press(page, "Run")
        report(page)
    roles = ("duration_min=Length of outage", "cause=Why")
    flags = (*(f"--column={one}" for one in roles), "--date-order=dmy", "--customers-served=5000")
    assert command("history", log, *flags, "--out", "own")[0] == 0
    assert_same_result(guard.project.root / "results/history-1", "own")


def test_a_case_is_ranked_after_a_cancel_and_a_rerun(browser, guard, real_data, command):
    case, units = real_data / "cases/case24_ieee_rts.m", real_data / "rts-79/generators.csv"
    folder = guard.project.root / "results/criticality-1"
    with tab(browser, guard) as page:
        add_files(page, case, units)
        press(page, "Critical components")
        page.fill("#order", "3")
        press(page, "Run")
        expect(page.locator("[data-steps]")).to_contain_text(re.compile("^[1-9]"))
        page.reload()
        fits_a_phone(page)
        press(page, "Cancel")
        expect(page.locator("main")).to_contain_text("You cancelled this run")
        assert not (folder / "summary.json").exists()
        press(page, "Change the settings")
        page.fill("#order", "1")
        page.select_option("#model", "dc")
        press(page, "Run")
        expect(report(page).locator("#ranking")).to_contain_text("G23")
    flags = ("--units", units, "--order", 1, "--model", "dc", "--workers", 1)
    assert command("criticality", case, *flags, "--out", "own")[0] == 0
    assert_same_result(folder, "own")


def test_a_zipped_geodatabase_becomes_a_map(browser, guard, tmp_path_factory):
    layers = utility()
    for _, transformer in layers["transformers"]:
        transformer["NCONS"] = transformer.pop("customers")
    folder = saved(layers, tmp_path_factory.mktemp("gis") / "a.gdb", "EPSG:2263", "OpenFileGDB")
    archive = shutil.make_archive(folder, "zip", folder.parent, folder.name)
    with tab(browser, guard) as page:
        add_files(page, archive)
        page.get_by_role("link", name="gdbtable").click()
        page.get_by_text("transformers: 3 features, read as transformers").click()
        page.get_by_label("Role of NCONS").select_option(label="Customers")
        press(page, "Apply changes")
        press(page, "Back to the questions")
        press(page, "Feeder reliability")
        press(page, "Run")
        expect(report(page).locator("#map canvas")).to_be_visible()
    (result,) = guard.project.root.glob("results/feeder-*")
    assert gridkeeper.read_result(result).summary["saifi"] == pytest.approx(SAIFI, rel=1e-3)


def test_two_results_are_joined_and_work_is_forced_out(browser, guard, command, monkeypatch):
    root = guard.project.root
    money = {"prices": "us-lbnl", "price_year": 2025}
    plan = gridkeeper.plan(outages(*steady_rows()), lengths(), **money)
    plan.write(root / "from-python/plan")
    assert command("lifetimes", "example:fleet", "--out", root / "replacements")[0] == 0
    with tab(browser, guard) as page:
        press(page, "Results")
        expect(page.get_by_role("button", name="Join in a programme")).to_be_disabled()
        page.get_by_label("Tick from-python/plan").check()
        page.get_by_label("Tick replacements").check()
        press(page, "Join in a programme")
        page.fill("#budget", "900 000")
        press(page, "Run")
        report(page)
        press(page, "Force work in or out")
        page.get_by_label("Find work").fill("F07: tree")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        page.get_by_label("Next run: F07: Tree trimming").select_option(label="Force out")
        page.reload()
        fits_a_phone(page)
        press(page, "Run again and compare")
        report(page)
        expect(page.locator("main")).to_contain_text("Against programme-1")
        press(page, "Compare with programme-1")
        expect(page.get_by_label("Work that dropped out")).to_contain_text("F07: Tree trimming")
        fits_a_phone(page)
        press(page, "After: programme-2")
        press(page, "Downloads and command")
        shown = page.locator("pre").inner_text()
    monkeypatch.chdir(root)
    assert (
        command("programme", "replacements", "from-python/plan", "--budget=9e5", "--out=own")[0]
        == 0
    )
    assert_same_result("results/programme-1", "own")
    assert command(*shlex.split(shown)[1:])[0] == 0
    assert_same_result("results/programme-2", "results/programme-2-again")


SHORTER = {"rts": {"order": "1"}}


@pytest.mark.parametrize("name", examples())
def test_every_example_runs(browser, guard, name, command):
    study, shorter = examples()[name], SHORTER.get(name, {})
    with tab(browser, guard) as page:
        page.click(f'button[value="{name}"]')
        press(page, study.title)
        for setting, value in shorter.items():
            page.fill(f"#{setting}", value)
        fits_a_phone(page)
        press(page, "Run")
        report(page)
    assert command("example", name, "files")[0] == 0
    flags = [f"--{setting}={value}" for setting, value in shorter.items()]
    assert command(study.name, "--config", "files/study.toml", *flags, "--out", "own")[0] == 0
    assert_same_result(guard.project.root / f"projects/{name}/results/{study.name}-1", "own")


def test_the_keyboard_alone_edits_a_grid_and_a_reload_loses_nothing(browser, app):
    app.add("log.csv", LOG), app.add("feeders.csv", FEEDERS)

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("(one) => document.activeElement.matches(one)", selector):
                return
        raise AssertionError(f"Tab does not reach {selector}")

    with tab(browser, app.guard, locale="de-DE") as page:
        tab_to("a[href$='/study/plan']")
        page.keyboard.press("Enter")
        page.wait_for_url("**/study/plan")
        tab_to("#budget")
        page.keyboard.type("1.500")
        tab_to("[name='tasks:2']")
        page.keyboard.press("ArrowDown")
        page.keyboard.type("0,55")
        expect(page.locator("[data-saved]")).to_have_text("Saved")
        page.reload()
        expect(page.locator("[name='tasks:2']").nth(1)).to_have_value("0,55")
        expect(page.locator("#tasks input.placeholder")).to_have_count(5)
        unnamed = """() => [...document.querySelectorAll("input:not([type=hidden]), select")]
            .filter((one) => !one.labels.length && !one.ariaLabel).map((one) => one.name)"""
        assert page.evaluate(unnamed) == []
    saved = tomllib.loads((app.root / "plan.toml").read_text())
    assert (saved["budget"], saved["tasks"][1]["effectiveness"]) == (1500, 0.55)


def test_a_report_from_elsewhere_can_reach_nothing(browser, app):
    gridkeeper.connectivity("example:mesh").write(app.root / "sent")
    probe = """<h1>Sent</h1><script>
    const tried = (what) => { try { what(); return "reached"; } catch { return "stopped"; } };
    fetch("/results").then(() => "reached", () => "stopped").then((fetched) => {
      const [page, cookie] = [() => parent.document.title, () => document.cookie].map(tried);
      document.body.append([page, cookie, fetched].join());
    });</script>"""
    (app.root / "sent/report.html").write_text(probe)
    page = browser.new_page()
    page.goto(app.guard.address)
    press(page, "Sent")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("stopped,stopped,stopped")
    page.close()


def test_strange_headers_are_asked_about_and_a_second_tab_may_overwrite(browser, app):
    rows = [
        "Job\tCause\tCycle (years)\tNote\tCost per km\tEffectiveness",
        "Trim\tvegetation\t4\tx\t$1,200\t60%",
    ]
    page = browser.new_page()
    page.goto(app.guard.address.replace("/?", "/study/plan?"))
    app.save("/study/plan", {"budget": "5"})
    paste(page.locator("#tasks input.first").first, "\n".join(rows))
    page.get_by_label("Column for Cycle (years)").select_option(label="Every years")
    page.get_by_label("Column for Note").select_option(label="Leave out")
    page.get_by_role("button", name="Paste", exact=True).click()
    expect(page.locator("#alert")).to_contain_text("was changed in another tab")
    press(page, "Overwrite it with mine")
    expect(page.locator("[data-saved]")).to_have_text("Saved")
    page.close()
    assert tomllib.loads((app.root / "plan.toml").read_text())["tasks"] == [
        {
            "name": "Trim",
            "causes": ["vegetation"],
            "effectiveness": 0.6,
            "cost_per_km": 1200,
            "every_years": 4,
        }
    ]


def test_a_file_is_dropped_and_its_namesake_kept_beside_it(browser, app):
    drop = """(text) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "log.csv"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    with tab(browser, app.guard) as page:
        with page.expect_navigation():
            page.evaluate(drop, LOG)
        expect(page.locator(".chip.good")).to_have_text("3 rows")
        page.evaluate(drop, LOG.replace("2023", "2024"))
        press(page, "Keep both")
        expect(page.locator(".chip.good")).to_have_count(2)
