import json
import os
import shutil
import subprocess
import sys

import polars as pl
import pytest

from support import FEEDERS, LOG, differing, first_always


def summary(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


@pytest.mark.thorough
def test_the_example_runs_from_its_files_as_it_does_built_in(command, tmp_path, example_plan):
    assert command("example", "utility", "mine")[0] == 0
    assert "synthetic" in (tmp_path / "mine" / "feeders.csv").read_text()
    assert command("plan", "--config", "mine/study.toml", "--out", "out")[0] == 0
    assert summary(tmp_path / "out")["benefit"] == pytest.approx(example_plan.benefit)
    columns = pl.read_csv(tmp_path / "out" / "tables" / "tasks.csv").columns
    assert columns[:7] == [
        "feeder",
        "region",
        "task",
        "cost",
        "benefit",
        "benefit_cost_ratio",
        "selected",
    ]


@pytest.mark.thorough
def test_the_test_system_runs_from_its_files(command, tmp_path):
    assert command("example", "rts", "mine")[0] == 0
    flags = ["--load-levels=1.0,0.9", "--order=1", "--samples=0", "--branches=mine/branches.csv"]
    status, printed = command("criticality", "--config=mine/study.toml", "--out=out", *flags)
    assert (status, summary(tmp_path / "out")["states"]) == (0, 2 * (32 + 38))
    assert f"Starting {summary(tmp_path / 'out')['solves']} AC solves" in printed
    assert summary(tmp_path / "out")["base_cost_per_h"] == pytest.approx(63_352.2, abs=0.1)
    for name, columns in {
        "orders": "load_level,order,consequence_sum,expected_cost_per_h,",
        "ranking": "component,kind,bus,pmax_mw,shapley,weighted_shapley,",
    }.items():
        assert (tmp_path / "out" / "tables" / f"{name}.csv").read_text("utf-8").startswith(columns)


@pytest.mark.parametrize(
    ("example", "study", "key"),
    first_always(
        1,
        [
            ("rbts-bus2", "feeder", "ens_mwh"),
            ("two-subsystems", "connectivity", "all_connected"),
            ("rbts-allocation", "allocate", "reliability_after"),
            ("rbts-bus2", "inspect", "never_inspect_cost"),
            ("aged-network", "inspect", "expected_cost"),
            ("fleet", "lifetimes", "shape"),
        ],
    ),
)
@pytest.mark.thorough
@pytest.mark.exhaustive
def test_an_example_runs_from_its_files_and_from_its_results(
    example, study, key, command, tmp_path
):
    assert command("example", example, "mine")[0] == 0
    assert command(study, "--config=mine/study.toml", "--out=first")[0] == 0
    assert command(study, "--config=first/study.toml", "--out=again")[0] == 0
    assert differing(tmp_path / "first", tmp_path / "again") == []
    assert command(study, f"example:{example}", "--out=built-in")[0] == 0
    assert summary(tmp_path / "built-in")[key] == summary(tmp_path / "first")[key] > 0
    assert command(study, "--config=built-in/study.toml", "--out=again")[0] == 0
    assert differing(tmp_path / "built-in", tmp_path / "again") == []


@pytest.mark.thorough
def test_the_cascade_example_runs_from_its_files_and_from_its_results(command, tmp_path):
    assert command("example", "ieee118-facts", "mine")[0] == 0
    assert "constructed" in (tmp_path / "mine" / "constructed_ratings.csv").read_text()
    flags = ["--outage=4-5", "--outage=42-49#2", "--event=37-39", "--model=ac"]
    assert command("cascade", "--config=mine/study.toml", *flags, "--out=first")[0] == 0
    assert command("cascade", "--config=first/study.toml", "--out=again")[0] == 0
    assert differing(tmp_path / "first", tmp_path / "again") == []
    events = pl.read_csv(tmp_path / "first" / "tables" / "cascades.csv")
    assert events.columns[:3] == ["initiating", "lines_tripped", "load_lost_mw"]
    assert set(events["initiating"]) == {"L4-5 + L42-49#2", "L37-39"}


def test_the_programme_example_runs_from_its_files_with_flags(command, tmp_path):
    assert command("example", "projects", "mine")[0] == 0
    flags = [
        "--budget=6e5",
        "--budget=5e5",
        "--forbidden=*ring",
        "--currency=EUR",
        "--rate=USD=0.9",
    ]
    assert (
        command("programme", "--config=mine/study.toml", *flags, "--scenarios=0", "--out=out")[0]
        == 0
    )
    assert (summary(tmp_path / "out")["years"], summary(tmp_path / "out")["currency"]) == (2, "EUR")
    assert "ring" not in " ".join(pl.read_csv(tmp_path / "out" / "tables" / "funded.csv")["action"])


def test_the_written_study_file_repeats_the_run_even_after_a_move(command, write, tmp_path):
    write(LOG.replace("feeder,start", "Line,Tripped"), "project/log.csv")
    write(FEEDERS.replace("feeder,length_km", "Name,Size"), "project/feeders.csv")
    columns = ["feeder=Line", "feeder=Name", "start=Tripped", "length_miles=Size"]
    flags = [*(f"--column={column}" for column in columns), "--budget=2000", "--timezone=UTC"]
    assert (
        command(
            "plan",
            "project/log.csv",
            "--feeders=project/feeders.csv",
            "--out=project/first",
            *flags,
        )[0]
        == 0
    )
    shutil.move(tmp_path / "project", moved := tmp_path / "moved")
    assert command("plan", "--config=moved/first/study.toml", "--out=moved/second")[0] == 0
    assert differing(moved / "first", moved / "second") == []


def test_flags_take_percentages_and_grouped_digits(command, tmp_path):
    flags = ["--budget=2,000,000", "--ceiling=99.9%", "--out=out"]
    assert command("allocate", "example:rbts-allocation", *flags)[0] == 0
    assert summary(tmp_path / "out")["budget"] == 2e6
    assert "ceiling = 0.999\n" in (tmp_path / "out" / "study.toml").read_text("utf-8")
    assert "write a number" in command("allocate", "example:rbts-allocation", "--budget=1,500")[1]


def test_guesses_are_shown(command, write):
    status, printed = command("history", write(LOG.replace("start", "Time [off]")))
    assert status == 0
    assert "start = Time [off]" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["history"], "Name an outage log"),
        (["history", "example:utilty"], 'Did you mean "utility"'),
        (["history", "*.xlsx"], "stands for no CSV"),
        (["history", "log.csv", "--column", "start"], "ROLE=HEADER"),
        (["history", "log.csv", "--column", "strat=end"], 'Did you mean "start"'),
        (["history", "log.csv", "--column", "cause=Reason"], "applies to no input"),
        (["history", "log.csv", "--customers-served", "0"], "greater than or equal to 1"),
        (["history", "log.csv", "--date-order", "us"], "'dmy', 'mdy' or 'ymd'"),
        (["history", "log.csv", "--config", "none.toml"], "cannot be opened"),
        (["history", "log.csv", "--out", "log.csv"], "is a file"),
        (["plan", "example:rts"], "an example for gridkeeper criticality"),
        (["criticality"], "Name a network case"),
        (["criticality", "log.csv"], "log.csv, line 1"),
        (["criticality", "example:rts", "--model", "linear"], "'ac' or 'dc'"),
        (["plan", "log.csv", "--budget", "lots"], "--budget"),
        (["feeder"], "Name a radial network"),
        (["feeder", "log.csv"], "has no load points"),
        (["feeder", "example:fleet"], "an example for gridkeeper lifetimes"),
        (["inspect", "example:rbts-bus2", "--start-date", "1/2/30"], "--start-date is"),
        (["lifetimes", "log.csv"], "needs a column for time or installed"),
        (["lifetimes", "example:fleet", "--failure-cost", "5"], "Give both"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, message, command, write, tmp_path):
    log = write(LOG)
    status, printed = command(*arguments)
    assert status == 2
    assert message in printed
    assert list(tmp_path.iterdir()) == [log]


def test_help_loads_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "gridkeeper", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint({"numpy", "polars", "pydantic", "rich"})


@pytest.mark.thorough
def test_results_do_not_depend_on_threads_or_the_locale(write, tmp_path):
    from gridkeeper.examples.utility import generate

    utility = generate(seed=5, faults_a_year=3)
    share = pl.col("customers") * (pl.col("end") - pl.col("start")).dt.total_minutes() / 3
    utility.outages.with_columns(customer_minutes=share).write_csv(tmp_path / "log.csv")
    utility.feeders.write_csv(tmp_path / "feeders.csv")
    for threads in "14":
        environment = {
            "POLARS_MAX_THREADS": threads,
            "OPENBLAS_NUM_THREADS": threads,
            "PYTHONHASHSEED": threads,
        }
        environment |= (
            {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"} if threads == "1" else {}
        )
        arguments = ["plan", "log.csv", "--feeders=feeders.csv", "--budget=1e6", f"--out={threads}"]
        subprocess.run(
            [sys.executable, "-m", "gridkeeper", *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            check=True,
        )
    assert differing(tmp_path / "1", tmp_path / "4") == []
