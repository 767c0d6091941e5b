import csv
import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, history, plan
from gridkeeper.reports.folder import replacing

from networks import ring, text_of
from support import FEEDERS, LOG, outages

HOSTILE = ["=1+1", "+SUM(A1)", "@cmd", "<script>alert(1)</script>", "http://example.com", "001"]


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_users_text_stays_text(tmp_path):
    log = outages(*((name, "2023-05-01 10:00", 900, 900, "Tree") for name in HOSTILE))
    result = plan(
        log, pl.DataFrame({"feeder": HOSTILE, "region": HOSTILE, "length_km": 1}), title=HOSTILE[3]
    )
    report = result.write(tmp_path)
    assert HOSTILE[3] not in report.read_text("utf-8") + result._repr_html_()

    with (tmp_path / "tables" / "feeders.csv").open(encoding="utf-8") as file:
        written = {row["feeder"] for row in csv.DictReader(file)}
    assert written == {"'=1+1", "'+SUM(A1)", "'@cmd", *HOSTILE[3:]}
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert {cell.value for cell in book["Work list"]["C"][3:]} == set(HOSTILE)


@pytest.mark.thorough
def test_the_work_list_is_the_plan_by_region(example_plan, tmp_path):
    example_plan.write(tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["Work list"]
    header, *rows = sheet.iter_rows(min_row=3, values_only=True)
    work = pl.DataFrame(rows, schema=header, orient="row", infer_schema_length=None, strict=False)
    assert work.height == example_plan.tasks_selected
    running = work.group_by("Region", maintain_order=True).last()["Region's running cost, USD"]
    assert running.to_list() == pytest.approx(example_plan.regions["cost"].to_list())
    assert len(sheet.row_breaks.brk) == 11


def test_the_summary_is_strict_json_with_the_inputs_hashes(write, tmp_path):
    history(write("start,duration_min,customers\n2023-01-01,0,0\n")).write(tmp_path / "out")
    summary = json.loads(
        (tmp_path / "out" / "summary.json").read_text("utf-8"), parse_constant=pytest.fail
    )
    assert (summary["format_version"], summary["customer_minutes"], summary["caidi_min"]) == (
        1,
        0,
        None,
    )
    assert summary["inputs"][0]["sha256"][:16] == "af4ac6ab9acd2f9b"


@pytest.fixture
def results(write):
    log, feeders = write(LOG), write(FEEDERS, "feeders.csv")
    return history(log), plan(log, feeders)


def test_a_new_run_removes_only_its_own_stale_files(results, write, tmp_path):
    out = tmp_path / "out"
    results[0].write(out)
    mine = {"notes.txt": "mine", "tables/extra.csv": "mine too", "tables/daily.csv": "edited"}
    for name, text in (mine | {"study.toml": "# edited"}).items():
        write(text, f"out/{name}")
    results[1].write(out)
    assert {name: (out / name).read_text() for name in mine} == mine
    assert (out / "study.kept-1.toml").read_text() == "# edited"
    assert not (out / "tables" / "by_year.csv").exists()


@pytest.mark.parametrize("failure", [PermissionError, KeyboardInterrupt])
@pytest.mark.parametrize("moves_before", [0, 5, 20])
def test_a_failed_write_leaves_the_earlier_results_whole(
    results, failure, moves_before, tmp_path, monkeypatch
):
    out = tmp_path / "out"
    results[0].write(out)
    before, rename, moves = contents(out), Path.rename, iter(range(1000))

    def failing_once(source, target):
        if next(moves) == moves_before:
            raise failure
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing_once)
    with pytest.raises(failure):
        results[1].write(out)
    assert contents(out) == before


def test_an_input_is_never_replaced(write, tmp_path):
    result = plan(write(LOG), write(FEEDERS, "tables/feeders.csv"))
    with pytest.raises(InputError, match="would replace the input"):
        result.write(tmp_path)
    assert (tmp_path / "tables" / "feeders.csv").read_text() == FEEDERS


def hostile_results(write):
    """Of every other study, with those names in every place where a user can put text."""
    names, case = HOSTILE[:4], write(text_of(ring()), "=ring.m")
    common = {"title": names[3], "currency": names[0]}
    ends = {"from_node": names[:3], "to_node": names[1:]}
    sections = pl.DataFrame(ends | {"section": names[1:], "feeder": names[0], "equipment": "cable"})
    network = {
        "sections": sections.with_columns(failures_per_year=1, repair_h=90),
        "load_points": pl.DataFrame({"node": names[1:], "customers": 5, "average_mw": 50}),
    }
    graph = {"links": pl.DataFrame(ends | {"link": names[:3], "reliability": 0.9})}
    register = pl.DataFrame({"asset_class": names * 6, "time": range(1, 25), "event": 1})
    projects = pl.DataFrame({"action": names, "region": names, "cost": 1, "benefit": 9, "life": 1})
    devices = pl.DataFrame({"device": names, "line": ["L1-2", "L2-3", "L3-4", "L4-1"]})
    months = pl.DataFrame({"month": names, "load_level": 1.0})
    yield history(
        outages(*((name, "2023-05-01 10:00", 9, 9, name) for name in names)), title=names[3]
    )
    yield gridkeeper.feeder(network, **common)
    yield gridkeeper.inspect(network, title=names[3])
    yield gridkeeper.lifetimes(register, replacement_cost=1, failure_cost=9, **common)
    yield gridkeeper.criticality(
        case,
        load_levels=months,
        model="dc",
        unit_outage_rate=0.1,
        samples=0,
        interruption_price=9,
        **common,
    )
    yield gridkeeper.connectivity(graph, **common)
    yield gridkeeper.allocate(graph, budget=0.1, measure="connected", **common)
    yield gridkeeper.cascade(case, devices=devices, device_states=1, **common)
    yield gridkeeper.programme(projects, scenarios=1, **common)


@pytest.mark.thorough
def test_users_text_stays_text_in_every_study(write, tmp_path):
    for result in hostile_results(write):
        out = tmp_path / result.study
        assert HOSTILE[3] not in result.write(out).read_text("utf-8") + result._repr_html_()
        book = openpyxl.load_workbook(out / "results.xlsx")
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
        assert any(HOSTILE[0] in str(cell.value) for cell in cells)
        texts = [path.read_text("utf-8") for path in out.glob("tables/*.csv")]
        fields = {field for text in texts for row in csv.reader(text.splitlines()) for field in row}
        assert not any(field.startswith(("=", "+", "@")) for field in fields)
        assert any(HOSTILE[0] in field for field in fields)


def test_results_are_built_in_a_folder_with_the_usual_permissions(tmp_path):
    """On Windows, files keep the permissions of the folder that they were made in."""
    (tmp_path / "usual").mkdir()
    with replacing(tmp_path / "out") as (new, _):
        assert new.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode
