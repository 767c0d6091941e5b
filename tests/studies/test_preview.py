from pathlib import Path

import polars as pl
import pytest

from gridkeeper import InputError, preview, read_outage_log
from gridkeeper.studies.preview import table_kinds
from gridkeeper.studies.registry import studies

from support import FEEDERS, LOG, workbook

INPUTS = Path(__file__).parents[1] / "stored" / "d9aeb8b" / "inputs"
KINDS = {
    "outages.csv": "outage-log",
    "feeders.csv": "feeder-table",
    "register.csv": "asset-register",
    "units.csv": "units",
    "branches.csv": "branches",
    "projects.csv": "actions",
    "upgrades.csv": "upgrades",
    "chains.csv": "chains",
    "hourly_load.csv": "hourly-load",
    "network/sections.csv": "sections",
    "network/load_points.csv": "load-points",
    "network/equipment.csv": "equipment",
    "network/ties.csv": "ties",
    "network/damage.csv": "damage-costs",
    "network/assets.csv": "assets",
    "graph/links.csv": "links",
    "graph/sources.csv": "sources",
    "graph/loads.csv": "loads",
}


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_of_table_is_recognised(name):
    seen = preview(INPUTS / name)
    assert (seen.kind, seen.questions) == (KINDS[name], ())
    assert seen.row_count == len((INPUTS / name).read_text("utf-8").splitlines()) - 1


def test_layouts_share_a_kind_only_if_the_one_that_is_shown_has_all_their_columns():
    layouts = (
        one for study in studies().values() for some in study.layouts.values() for one in some
    )
    assert all({*layout.columns} <= {*table_kinds()[layout.kind].columns} for layout in layouts)


def test_it_shows_what_a_study_would_read(tmp_path):
    log = "Outages of 2023\n\n" + LOG.replace("feeder,start", "Circuit,Time off").replace(
        "1200", "many"
    )
    path = workbook(tmp_path / "book.xlsx", Notes="Read me", Log=log)
    seen, (source,) = preview(path), read_outage_log(path).sources
    assert (seen.sheets, seen.sheet, seen.header_row, seen.row_count) == (
        ("Notes", "Log"),
        "Log",
        3,
        3,
    )
    assert {role: "+".join(headers) for role, headers in seen.roles.items()} == source.columns
    assert (seen.roles["start"], seen.guessed) == (("Time off",), ("feeder", "start"))
    assert seen.rows.row(0) == ("A", "2023-01-15 10:00", "2023-01-15 11:30", "many", "Tree contact")
    assert [(one.row, one.column, one.value) for one in seen.warnings] == [(4, "customers", "many")]


def test_questions_are_answered_one_after_another(tmp_path):
    log = "start,Duration,customers\n01/02/2024 10:00,2,10\n"
    path, answers, asked = (
        workbook(tmp_path / "book.xlsx", North=log, South=log.replace("10\n", "9\n")),
        {},
        [],
    )
    while questions := (seen := preview(path, **answers)).questions:
        assert seen.rows.columns == ["start", "Duration", "customers"]
        asked.append(questions[0].code)
        answers[questions[0].setting] = questions[0].choices[1]
    assert asked == ["ambiguous_date_order", "missing_unit", "ambiguous_sheet"]
    assert read_outage_log(path, **answers).rows["customer_minutes"].to_list() == [2 * 60 * 9]


def test_a_unit_that_no_study_needs_is_not_asked_for(write):
    assert (
        preview(write(LOG.replace("cause", "Duration").replace("Tree contact", "90"))).questions
        == ()
    )


def test_a_table_that_fits_nothing_still_shows_its_rows():
    frame = pl.DataFrame({"When": ["2024-01-02 10:00"], "Hit": [5], "Long": [60]})
    seen = preview(frame)
    assert (seen.kind, seen.roles, seen.rows.row(0)) == (None, {}, ("2024-01-02 10:00", "5", "60"))
    assert "outage-log" in seen.questions[0].choices
    assert [one.code for one in preview(frame, "outage-log").questions].count("missing_column") == 3
    assert (
        preview(frame, columns={"start": "When", "customers": "Hit", "duration_min": "Long"}).kind
        == "outage-log"
    )


def test_an_unknown_kind_or_a_missing_file_is_refused(write, tmp_path):
    with pytest.raises(InputError, match='Did you mean "outage-log"'):
        preview(write(LOG), "outage_log")
    with pytest.raises(InputError, match="does not exist"):
        preview(tmp_path / "none.csv")


def test_the_command_shows_roles_and_flags(command, write):
    status, printed = command("preview", write(FEEDERS.replace("length_km", "Length [b]")))
    assert (status, "read as feeder-table" in printed, "Length [b]" in printed) == (0, True, True)
    assert '--column "length_miles=Length [b]"' in printed


def test_a_log_that_lacks_a_column_is_still_a_log(write):
    """Its duration alone would pass for an asset's age."""
    seen = preview(write("feeder,when,duration,cause\nA,2024-01-02 10:00,60,Tree\n"))
    assert (seen.kind, seen.questions[0].code) == ("outage-log", "missing_column")
    assert preview(write("town,county,duration\nA,B,60\n")).kind is None


def test_several_sheets_that_are_named_are_read_together(tmp_path):
    path = workbook(tmp_path / "book.xlsx", North=LOG, South=LOG)
    seen = preview(path, sheet=["North", "South"])
    assert (seen.questions, seen.row_count) == ((), 6)


def test_repeated_headers_keep_their_own_values(write):
    seen = preview(
        write("x (column 3),x,x,start,duration_min,customers\n1,2,3,2024-01-15 10:00,90,40\n")
    )
    assert seen.rows.row(0) == ("1", "2", "3", "2024-01-15 10:00", "90", "40")


def test_a_log_with_no_times_is_asked_about(write):
    seen = preview(write("start,end,customers\n2024-01-15,2024-01-15,40\n"))
    assert [one.code for one in seen.questions] == ["dates_without_times"]
