import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import gridkeeper
from gridkeeper import InputError, read_result

import releases
from support import LOG

STORED = Path(__file__).parents[1] / "stored" / "d9aeb8b"
RUNS = pytest.mark.parametrize("folder", releases.runs_in(STORED), ids=lambda folder: folder.name)


@RUNS
@pytest.mark.thorough
def test_a_result_comes_back_as_it_was_written(folder, tmp_path):
    result = getattr(gridkeeper, releases.study_of(folder))(config=folder / "study.toml")
    saved = read_result(result.write(tmp_path).parent)
    assert (saved.study, saved.summary, saved.warnings) == (
        result.study,
        result.summary,
        result.warnings,
    )
    assert [vars(one) | {"_parts": 0} for one in saved.warnings] == [
        vars(one) | {"_parts": 0} for one in result.warnings
    ]
    assert [*saved.tables] == [*result.tables]
    for name, table in result.tables.items():
        assert_frame_equal(
            saved.tables[name],
            table.cast({pl.Int32: pl.Int64, pl.UInt32: pl.Int64}),
            check_exact=True,
        )


@RUNS
def test_a_folder_of_the_last_release_opens_whole(folder):
    saved = read_result(folder)
    types = json.loads((STORED / "interface.json").read_text("utf-8"))["columns"][folder.name]
    assert (saved.tables.keys(), list(saved.warnings)) == (types.keys(), saved.summary["warnings"])
    for name, table in saved.tables.items():
        assert table.columns == [*types[name]]
        for column in (one for one in table if one.count()):
            assert str(column.dtype.base_type()) == types[name][column.name].replace(
                "UInt", "Int"
            ).replace("32", "64"), column.name


def test_ids_and_formulas_stay_the_text_that_they_were(write, tmp_path):
    log = write(
        LOG.replace("A,", "001,")
        .replace("B,", "2,")
        .replace("Animal", "=1+1")
        .replace("Tree contact", "'-x")
    )
    gridkeeper.history(log).write(tmp_path / "out")
    for is_older in (False, True):
        if is_older:
            summary = read_result(tmp_path / "out").summary
            del summary["table_columns"], summary["warning_details"]
            write(json.dumps(summary), "out/summary.json")
        tables = read_result(tmp_path / "out").tables
        assert sorted(tables["by_feeder"]["feeder"]) == ["001", "2"]
        assert {"=1+1", "'-x"} <= {*tables["cause_mapping"]["label"]}


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("summary.json", None, "no_results"),
        ("summary.json", "[1", "damaged_file"),
        ("summary.json", "[]", "damaged_file"),
        ("summary.json", '{"format_version": 2}', "newer_format"),
        ("tables/by_year.csv", None, "missing_file"),
        ("tables/by_year.csv", "year;days\n2023;365\n", "damaged_file"),
        ("tables/daily.csv", "", "damaged_file"),
    ],
)
def test_a_damaged_folder_names_the_file(name, content, code, write, tmp_path):
    gridkeeper.history(write(LOG)).write(tmp_path / "out")
    (tmp_path / "out" / name).unlink()
    if content is not None:
        write(content, f"out/{name}")
    with pytest.raises(InputError, match=Path(name).name) as refusal:
        read_result(tmp_path / "out")
    assert refusal.value.problems[0].code == code


def test_the_command_shows_the_figures_and_a_table(command):
    assert "tasks_selected: " in command("show", STORED / "plan")[1]
    assert "SYN-0" in command("show", STORED / "plan", "--table", "tasks")[1]
    assert command("show", STORED / "plan", "--table", "task")[0] == 2


def test_placeholders_are_repeated_from_old_folders_and_from_new(tmp_path):
    """A feeder that is called "placeholder" makes no warning one."""
    copy = shutil.copytree(STORED, tmp_path / "copy")
    path = copy / "inputs" / "outages.csv"
    path.write_text(path.read_text("utf-8").replace("SYN-99-001", "placeholder"), "utf-8")
    gridkeeper.plan(config=copy / "plan" / "study.toml").write(tmp_path / "plan")
    for folder in (STORED / "plan", tmp_path / "plan"):
        warnings = gridkeeper.programme(folder, scenarios=0).warnings
        assert [one.code == "placeholder" for one in warnings[:3]] == [True, False, False]
        assert "unusable" in warnings[1]
        assert "Thailand" in warnings[0]
