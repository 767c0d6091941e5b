"""What was written for, or by, a released version must still work, and give what it gave."""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import gridkeeper

import releases

STORED = Path(__file__).parent / "stored"
INTERFACES = {
    path.parent: json.loads(path.read_text("utf-8")) for path in STORED.glob("*/interface.json")
}
RUNS = [folder for release in INTERFACES for folder in releases.runs_in(release)]
TOLERANCE = 1e-5
"""Ipopt stops at about 1e-6, and not at the same point on every processor."""


_OF_THE_FORECAST = {
    *("benefit", "balanced_budget", "expected_customer_minutes", "customer_minutes_saved"),
    *("saidi_saving_min", "actions", "backtest", "budgets", "feeders", "forecast_comparison"),
    *("regions", "task_totals", "tasks"),
}
CORRECTED = {
    "format-1 plan": _OF_THE_FORECAST,
    "d9aeb8b plan": _OF_THE_FORECAST,
    "d9aeb8b criticality": {"actions"},
    "d9aeb8b lifetimes": {"actions"},
    "d9aeb8b cascade": {
        *("expected_load_lost_mw", "expected_load_lost_with_devices_mw"),
        *("actions", "behaviours", "lines", "placement"),
    },
    "d9aeb8b programme": {
        *("cost", "benefit", "net_benefit", "plain_sum_benefit", "actions_selected"),
        *("optimality_gap", "saidi_after_min", "budgets", "by_region", "by_study", "by_year"),
        *("choices", "funded", "left_out", "strategies"),
    },
}
"""The summary keys and tables whose figures docs/upgrading.md lists as corrected."""
CORRECTED_DEFAULTS = {("models", "line", "per_km"), ("models", "cable", "per_km")}


def label(folder):
    return f"{folder.parent.name} {folder.name}"


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


def assert_same_figures(summary, folder, tolerance):
    stored = summary_in(folder)
    assert stored.keys() <= summary.keys()
    for key in stored.keys() - {"version", "warnings", "inputs", *CORRECTED.get(label(folder), ())}:
        is_figure = isinstance(stored[key], float | list)
        expected = pytest.approx(stored[key], rel=tolerance) if is_figure else stored[key]
        assert summary[key] == expected, key


def lost(stored, now, path=()):
    """The paths of whatever is in `stored` and is missing or different `now`."""
    if isinstance(stored, dict) and isinstance(now, dict):
        return [one for key in stored for one in lost(stored[key], now.get(key, ...), (*path, key))]
    if path[-1:] == ("tasks",) and isinstance(stored, list) and len(stored) == len(now):
        return lost(dict(enumerate(stored)), dict(enumerate(now)), path)
    if path[-1:] in (("attributes",), ("bases",)):
        return [(*path, name) for name in stored if name not in now]
    return [path] * (stored != now)


@pytest.mark.parametrize("folder", sorted(STORED.glob("format-*/*")), ids=label)
def test_a_study_of_the_first_release_repeats_its_run(folder):
    stored = summary_in(folder)
    result = getattr(gridkeeper, stored["study"])(config=folder / "study.toml")
    assert_same_figures(result.summary, folder, 1e-4)


@pytest.mark.parametrize("folder", RUNS, ids=label)
def test_a_stored_run_gives_the_same_summary_tables_and_settings(folder, tmp_path):
    """The programme's run joins the other folders, as they were stored."""
    copy = shutil.copytree(folder.parent, tmp_path / "release")
    result = getattr(gridkeeper, releases.study_of(folder))(
        config=copy / folder.name / "study.toml"
    )
    again = result.write(copy / "again").parent

    stored, summary = summary_in(folder), summary_in(again)
    assert_same_figures(summary, folder, TOLERANCE)
    assert len(summary["warnings"]) >= len(stored["warnings"])
    assert all(isinstance(warning, str) for warning in result.warnings)
    for before, now in zip(stored["inputs"], summary["inputs"], strict=True):
        assert lost(before | {"notes": now["notes"]}, now) == []
    assert lost(releases.settings_in(folder), releases.settings_in(again)) == []

    assert {*INTERFACES[folder.parent]["sheets"][folder.name]} <= {*releases.sheets_in(again)}

    columns = INTERFACES[folder.parent]["columns"][folder.name]
    assert lost(columns, releases.column_types(result)) == []
    for name in columns.keys() - CORRECTED.get(label(folder), set()):
        types = columns[name]
        numbers = {key: pl.Float64 for key, dtype in types.items() if dtype == "Float64"}
        before, now = (
            pl.read_csv(one / "tables" / f"{name}.csv", infer_schema=False).cast(numbers)
            for one in (folder, again)
        )
        assert_frame_equal(now[before.columns], before, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


@pytest.mark.parametrize("release", INTERFACES, ids=lambda release: release.name)
def test_every_public_name_and_parameter_remains(release):
    now = releases.public_api()
    assert lost(INTERFACES[release]["api"], now) == []
    for name, parameters in INTERFACES[release]["api"].items():
        added = [now[name][key] for key in now[name].keys() - parameters.keys()]
        assert [one for one in added if " = " not in one] == [], f"{name} has a new requirement"


@pytest.mark.parametrize("release", INTERFACES, ids=lambda release: release.name)
def test_every_flag_remains_and_sets_the_same_thing(release):
    now = releases.command_lines()
    for command, lines in INTERFACES[release]["commands"].items():
        assert [line for line in lines if line not in now[command]] == [], command
        for line, keywords in lines.items():
            if keywords is not None:
                assert releases.keywords_from(command, line) == keywords, f"{command} {line}"


@pytest.mark.parametrize("folder", RUNS, ids=label)
def test_a_setting_that_was_left_out_has_the_same_default(folder):
    stored = INTERFACES[folder.parent]["defaults"][releases.study_of(folder)]
    assert {*lost(stored, releases.defaults_of(releases.study_of(folder)))} <= CORRECTED_DEFAULTS


def test_a_stored_plan_changes_only_in_its_default_forecast():
    folder = STORED / "d9aeb8b" / "plan"
    result = gridkeeper.plan(config=folder / "study.toml")
    others, columns = pl.col("forecast") != "pooled", ["forecast", "cost", "benefit"]
    stored = gridkeeper.read_result(folder).tables["forecast_comparison"]
    assert_frame_equal(
        *(one.filter(others)[columns] for one in (result.forecast_comparison, stored))
    )
