"""Columns checked against each other, doubts that the data settle, and remedies applied."""

import re
import shlex
from dataclasses import replace
from datetime import date, datetime

import pytest

from gridkeeper import InputError, history, plan, read_outage_log, read_result

from logs import HEADER, YEAR, as_csv, codes, facts, read, xlsx

TOTAL = sum(minutes for *_, minutes in facts())


def with_column(header, value, outages=YEAR):
    return as_csv([[*HEADER, header], *([*one.row, value(one)] for one in outages)])


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Duration (hrs)", lambda one: one.minutes // 60 + one.minutes % 60 / 100),
        ("Duration (hrs)", lambda one: one.minutes),
        ("Duration (min)", lambda one: one.minutes / 60),
        ("Duration (min)", lambda one: one.minutes / 1440),
        ("Duration (min)", lambda one: one.minutes * 60),
        ("Customer minutes", lambda one: one.customers * one.minutes / 60),
        ("Customer hours", lambda one: one.customers * one.minutes),
    ],
)
def test_a_unit_that_the_other_columns_contradict_is_corrected(header, value, write):
    path = write(with_column(header, value))
    assert (read(path), codes(read_outage_log(path))) == (facts(), ["corrected_unit"])


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Duration (h)", lambda one: round(one.minutes / 60, 1)),
        ("Duration (h)", lambda one: round(one.minutes / 15) / 4),
        ("Duration", lambda one: round(one.minutes / 60, 2)),
        ("Average duration (min)", lambda one: 0.7 * one.minutes),
        ("Customer minutes", lambda one: 0.4 * one.customers * one.minutes),
    ],
)
def test_rounding_and_restoring_in_steps_are_no_disagreement(header, value, write):
    assert read_outage_log(write(with_column(header, value))).warnings == ()


@pytest.mark.parametrize(
    ("header", "value", "other"),
    [
        ("Duration (min)", lambda one: one.minutes, "Start"),
        ("Duration", lambda one: one.minutes, "End"),
        ("CMI", lambda one: one.customers * one.minutes, "Customers"),
    ],
)
def test_the_rows_and_columns_that_disagree_are_named(header, value, other, write):
    path = write(with_column(header, lambda one: value(one) * (2 if one is YEAR[4] else 1)))
    (warning,) = read_outage_log(path).warnings
    assert (warning.code, warning.row) == ("columns_disagree", 6)
    assert f'"{header}"' in warning
    assert f'"{other}"' in warning


@pytest.mark.parametrize(
    "text",
    [
        with_column("Duration (min)", lambda one: 7 + one.customers),
        with_column("CMI", lambda one: one.minutes * one.customers**2),
        with_column("CMI", lambda one: one.minutes * 0.1),
        with_column("Cause", lambda _: "Tree").replace("2023-", "2093-"),
        with_column("Cause", lambda _: "Tree").replace(",85,", ",1.2,"),
        with_column("Cause", lambda _: "Tree").replace("2023-", "1966-"),
    ],
    ids=[
        "durations",
        "too many minutes",
        "too few minutes",
        "the future",
        "fractions",
        "the 1960s",
    ],
)
def test_signs_of_a_misreading_reach_the_headline(text, write, command):
    write("max_unusable_share = 0.5", "study.toml")
    _, printed = command("history", write(text), "--config", "study.toml")
    assert "Check the inputs: they may have been misread." in printed


def test_a_duration_that_cannot_be_read_loses_no_row(write):
    def in_words(one):
        return (
            "long" if one is YEAR[0] else "{} Hours,  {} Minutes".format(*divmod(one.minutes, 60))
        )

    outages = [*YEAR, replace(YEAR[-1], minutes=61_930)]
    path = write(with_column("Duration", in_words, outages).replace("1032 H", "1,032 H"))
    assert (read(path), codes(read_outage_log(path))) == (facts(outages), ["assumed_value"])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.000", "340"], 1340),
        (["2,000", "12"], 2012),
        (["1.000", "340.000"], 341),
        (["1.000", "2.0"], 3),
    ],
)
def test_round_thousands_of_customers(cells, expected, write):
    rows = (["2023-01-15 10:00", 7.5, cell] for cell in cells)
    log = read_outage_log(write(as_csv([["Start", "Minutes", "Customers"], *rows])))
    assert log.rows["customers"].sum() == expected


def test_the_unit_that_fits_the_customer_minutes_is_taken(write):
    rows = ([o.feeder, o.start, o.minutes / 60, o.customers, o.customers * o.minutes] for o in YEAR)
    log = read_outage_log(
        write(as_csv([["Feeder", "Start", "Duration", "Customers", "CMI"], *rows]))
    )
    assert log.rows["duration_min"].to_list() == pytest.approx([one.minutes for one in YEAR])


def test_the_column_that_fits_the_customer_minutes_is_taken(write):
    header = ["Start", "End", "Customers out", "Customers restored", "CMI"]
    rows = ([o.start, o.end, o.customers, o.customers // 3, o.customers * o.minutes] for o in YEAR)
    log = read_outage_log(write(as_csv([header, *rows])))
    assert log.sources[0].columns["customers"] == "Customers out"


def test_an_outage_past_midnight_tells_the_order_of_dates(write):
    log = read_outage_log(write("Start,End,Customers\n03/04/2023 23:00,03/05/2023 01:00,1\n"))
    assert log.rows["start", "duration_min"].rows() == [(datetime(2023, 3, 4, 23), 120)]


def test_an_order_that_gives_future_dates_is_not_taken(write):
    class Today(datetime):
        @classmethod
        def now(cls):
            return cls(2023, 6, 1)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gridkeeper.readers.table.date_order.datetime", Today)
        log = read_outage_log(write("Start,Minutes,Customers\n11/02/2023 10:00,5,1\n"))
    assert log.rows["start"].dt.date().to_list() == [date(2023, 2, 11)]


@pytest.mark.parametrize(
    ("header", "cells", "kept"),
    [
        ("Area", "North South", 2),
        ("Area", "North North", 1),
        ("Row", "1 2", 1),
        ("Pole", "77 78", 2),
        ("Crew", "Red Blue", 1),
    ],
)
def test_rows_are_repeats_only_if_all_their_columns_agree(header, cells, kept, write):
    rows = ([cell, 101, *YEAR[0].row] for cell in cells.split())
    path = write(as_csv([[header, "Event", *HEADER], *rows]))
    assert read_outage_log(path).rows.height == kept
    assert read_outage_log(path, drop_similar_rows=True).rows.height == 1


LOG = with_column("Cause", lambda _: "Tree")


@pytest.mark.parametrize("study", [history, plan])
def test_more_interrupted_than_served_stops_the_run(study, write):
    feeders = write("Feeder,km\nAlder,1\nBirch,1\nCedar,1\n", "feeders.csv")
    with pytest.raises(InputError, match=r'column "Customers": 2,000 .* only 1,500 are served'):
        study(write(LOG), feeders, customers_served=1500)


def test_more_minutes_than_a_year_has_stops_the_run(write):
    outages = [replace(one, minutes=60_000, customers=10) for one in YEAR]
    with pytest.raises(InputError, match="a year has only 525,600"):
        history(write(with_column("Cause", lambda _: "Tree", outages)), customers_served=10)


@pytest.mark.parametrize(
    ("minutes", "served", "is_odd"), [(60, 20, False), (3000, 20, True), (60, 10**7, True)]
)
def test_indices_that_no_utility_reports_are_flagged_in_the_headline(
    minutes, served, is_odd, write, command
):
    outages = [replace(one, minutes=minutes, customers=10) for one in YEAR]
    path = write(with_column("Cause", lambda _: "Tree", outages))
    _, printed = command("history", path, "--customers-served", served)
    assert ("Check the inputs: this is far outside" in printed) == is_odd


def test_an_outage_far_larger_than_its_feeder_is_named(write):
    feeders = write("Feeder,Customers\nAlder,5000\nBirch,5000\nCedar,500\n", "feeders.csv")
    (warning,) = (
        w for w in history(write(LOG), feeders).warnings if w.code == "too_many_customers"
    )
    assert '"Cedar", which serves 500' in warning


def questions(tmp_path):
    """Logs that stop the run, each with the totals that its offered answers may give."""
    early = [one for one in YEAR if one.start.day <= 12 and one.end.day == one.start.day]
    numeric = [[f"{o.start:%d/%m/%Y %R}", o.minutes, o.customers] for o in early]
    twice = [[o.start, o.minutes / 60, o.minutes, o.customers] for o in YEAR]
    bare = [[o.start, o.minutes / 5, o.customers] for o in YEAR]
    both = [[o.start.date(), o.start.time(), o.start, o.end, o.customers] for o in YEAR]
    texts = {
        "order.csv": (
            [["Start", "Minutes", "Customers"], *numeric],
            {sum(m for *_, m in facts(early))},
        ),
        "twice.csv": ([["Start", "Duration (h)", "Duration (min)", "Customers"], *twice], {TOTAL}),
        "unit.csv": (
            [["Start", "Duration", "Customers"], *bare],
            {round(TOTAL * f / 5) for f in (1, 60, 1 / 60, 1440)},
        ),
        "starts.csv": ([["Date out", "Time out", "Began", "End", "Customers"], *both], {TOTAL}),
    }
    for name, (rows, totals) in texts.items():
        (tmp_path / name).write_text(as_csv(rows))
        yield name, totals
    halves = {"Odd $ days": YEAR[::2], "Even (days)": YEAR[1::2]}
    xlsx(tmp_path / "two.xlsx", **{k: [HEADER, *(o.row for o in v)] for k, v in halves.items()})
    yield "two.xlsx", {TOTAL, *(sum(m for *_, m in facts(half)) for half in halves.values())}


@pytest.mark.thorough
def test_every_offered_remedy_works_when_pasted(command, tmp_path):
    for name, totals in questions(tmp_path):
        status, printed = command("history", name)
        flags = re.findall(r"(?m)^    (--.*)", printed)
        entries = re.findall(r"under (\[.*\]):  (.*)", printed)
        assert (status, len(flags) > 1, len(entries)) == (2, True, len(flags)), printed
        found = set()
        for flag, entry in zip(flags, entries, strict=True):
            (tmp_path / "study.toml").write_text("\n".join(entry))
            assert command("history", name, *shlex.split(flag), "--out", "out")[0] == 0, flag
            by_flag = read_result(tmp_path / "out").summary["customer_minutes"]
            assert (
                history(tmp_path / name, config=tmp_path / "study.toml").customer_minutes == by_flag
            )
            found.add(round(by_flag))
        assert found == totals, name
