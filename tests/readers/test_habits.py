"""Ways in which utilities really keep their tables."""

import tomllib

import pytest

from gridkeeper import InputError, history, plan, read_feeders, read_outage_log

from support import FEEDERS, LOG, differing, lengths, outages, workbook


def minutes(path, **reading):
    return read_outage_log(path, **reading).rows["customer_minutes"].to_list()


@pytest.mark.parametrize(
    ("form", "cell", "expected"),
    [
        ("dd:hh:mm", "01:02:30", 1590),
        ("mm:ss", "02:30", 2.5),
        ("h.mm", "1.30", 90),
        ("hh.mm", "1.3", 90),
        ("hh:mm", "2:30:30", 150.5),
    ],
)
def test_a_duration_follows_the_format_in_its_header(form, cell, expected, write):
    log = write(f"Start,Duration ({form}),Customers\n2024-01-15 10:00,{cell},1\n")
    assert minutes(log) == [expected]


@pytest.mark.parametrize(
    "text",
    [
        "Start,Duration (min),Customers,Customers Out\n2024-01-15 10:00,120,5000,100",
        "Date,Time Off,Time On,Customers\n1/15/2024,0930,1130,100",
        "Date,Time Off,Time On,Customers\n1/15/2024,9.30,11.30,100",
        "Date,Time Off,Time On,Customers\n1/15/2024,9:30,11:30,100\nTotal,,,100",
        "Date,Time Off,Date Back On,Time On,Customers\n1/15/2024,9:30,1/17/2024,11:30,4",
        "Start,Hours,Minutes,Customers\n2024-01-15 10:00,2,30,80",
        "Datum;Beginn;Ende;Kunden\n15.01.2024;10:00;12:00;100",
        "Fecha;Hora inicio;Hora fin;Clientes\n15/01/2024;10:00;12:00;100",
        "Interrupted,,Restored,,\nDate,Time,Date,Time,Customers\n1/15/24,23:00,1/16/24,1:00,100",
    ],
)
def test_twelve_thousand_customer_minutes(text, write):
    assert minutes(write(text)) == [12_000]


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        (
            "Start,Duration (h),Duration (min),Customers\n2024-01-15 10:00,2.5,150,100",
            ("duration_min", "Duration (h)"),
            [15_000],
        ),
        (
            "Start,Minutes,Customers Affected,Customers Restored\n"
            "2024-01-15 10:00,60,100,60\n2024-01-15 10:00,120,100,40",
            ("customers", "Customers Restored"),
            [3600, 4800],
        ),
    ],
)
def test_the_offered_remedy_works(text, column, expected, write):
    with pytest.raises(InputError) as refusal:
        minutes(write(text))
    assert dict([column]) in refusal.value.problems[0].choices
    assert minutes(write(text), columns=dict([column])) == expected


def test_one_column_cannot_be_both_start_and_end(write):
    with pytest.raises(InputError, match="two roles"):
        minutes(write(LOG), columns={"start": "start", "end": "start"})


def test_a_mistyped_end_time_is_pointed_out(write):
    log = read_outage_log(write("Date,Time Off,Time On,Customers\n1/15/2024,13:00,12:50,1"))
    assert "on the next day" in log.warnings[0]


def test_a_guessed_type_column_loses_no_outage(write):
    kinds = ["Planned", "Forced", "Forced", "Forced", "Load shed"]
    rows = [f"2024-01-{15 + day} 10:00,60,10,{kind}" for day, kind in enumerate(kinds)]
    path = write("\n".join(["Start,Minutes,Customers,Type", *rows]))
    log = read_outage_log(path)
    assert log.rows["planned"].to_list() == [True, False, False, False, None]
    assert '"Load shed"' in log.warnings[0]
    assert read_outage_log(path, columns={"planned": ""}).rows["planned"].count() == 0


@pytest.mark.parametrize("name", ["North Subtotal", "Total North", "All feeders", "System"])
def test_a_row_of_sums_is_no_feeder(name, write):
    table = f"Feeder,Miles,Customers\nA,10,1000\nB,5,1000\n{name},15,2000\nTotal Refinery,3,1"
    assert read_feeders(write(table)).feeders["feeder"].to_list() == ["A", "B", "Total Refinery"]


def test_one_workbook_holds_each_year_and_the_feeders(tmp_path):
    path = workbook(tmp_path / "all.xlsx", y1=LOG, y2=LOG.replace("2023", "2024"), lines=FEEDERS)
    result = plan(path, path, sheet=["y1", "y2", "lines"])
    assert (result.rows_used, result.period_years) == (6, 2)
    result.write(tmp_path / "first")
    plan(config=tmp_path / "first" / "study.toml").write(tmp_path / "second")
    assert differing(tmp_path / "first", tmp_path / "second") == []


def test_rules_added_to_a_written_study_file_come_first(tmp_path):
    labels = ["Wind", "Pole fire", "Un-planned outage", "Human error", "Lightning arrester failed"]
    log = outages(*(("F00", f"2023-0{n}-15 10:00", 60, n, one) for n, one in enumerate(labels, 1)))
    study = plan(log, lengths()).write(tmp_path).with_name("study.toml")
    edited = study.read_text("utf-8").replace("equipment = [", 'equipment = ["pole fire", ')
    study.write_text(edited.replace("unknown = [", 'gale = ["wind"]\nunknown = ['), "utf-8")
    mapping = dict(history(log, config=study).cause_mapping.select("label", "cause").rows())
    expected = ["gale", "equipment", "un planned outage", "operations", "equipment"]
    assert [mapping[label] for label in labels] == expected


def test_a_history_keeps_the_plans_prices_in_the_study_file(write, tmp_path):
    study = write("[prices]\nper_customer_minute = 2.5\n", "out/study.toml")
    history(write(LOG), config=study).write(tmp_path / "out")
    assert tomllib.loads(study.read_text("utf-8"))["prices"]["per_customer_minute"] == 2.5


def test_a_much_widened_period_is_pointed_out():
    days = ["2023-07-03", "2024-01-15", "2024-06-15"]
    result = history(outages(*(("A", f"{day} 10:00", 60, 10, "Tree") for day in days)))
    assert any("2023-01-01 to 2024-12-31" in warning for warning in result.warnings)
