"""Problems are data, and a remedy is spelled for wherever the user is."""

import ast
import json
import pickle
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import gridkeeper
from gridkeeper import InputError, Problem
from gridkeeper.settings.base import FileOptions, Folders, Workers
from gridkeeper.studies.registry import studies

from support import FEEDERS, LOG, workbook

ROOT = Path(gridkeeper.__file__).parent
HEAD = "feeder,start,duration_min,customers\n"
QUESTIONS = {
    "ambiguous_date_order": (HEAD + "A,01/02/2024 10:00,60,10\n", "date_order", "mdy", 600),
    "ambiguous_decimal_mark": (
        HEAD.replace(",", ";") + "A;2024-01-02 10:00;1,250;10\n",
        "decimal",
        ",",
        12.5,
    ),
    "missing_unit": (
        HEAD.replace("duration_min", "Duration") + "A,2024-01-02 10:00,2,10\n",
        "columns",
        {"duration_h": "Duration"},
        1200,
    ),
    "ambiguous_column": (
        "start,duration_min,Customers out ({a}),Customers affected\n2024-01-02 10:00,60,7,10\n",
        "columns",
        {"customers": "Customers out ({a})"},
        420,
    ),
}


def refusal(study, *inputs, **settings):
    with pytest.raises(InputError) as refused:
        study(*inputs, **settings)
    return refused.value.problems


def test_a_fault_has_its_place_and_value(tmp_path):
    path = workbook(tmp_path / "book.xlsx", Lines=FEEDERS.replace("B,4", "B,four"))
    (problem,) = refusal(gridkeeper.read_feeders, path)
    place = (problem.file, problem.sheet, problem.row, problem.column, problem.value)
    assert (problem.code, *place) == (
        "unreadable_value",
        "book.xlsx",
        "Lines",
        3,
        "length_km",
        "four",
    )
    assert problem.startswith('book.xlsx, sheet "Lines", row 3, column "length_km": "four": ')


def test_a_fault_in_a_case_has_its_line(write):
    text = (Path(__file__).parent / "stored/d9aeb8b/inputs/grid.m").read_text()
    (problem,) = refusal(
        gridkeeper.read_case, write(text.replace("5 6 0.018", "5 9 0.018"), "grid.m")
    )
    assert (problem.file, problem.row, problem.column, problem.value) == (
        "grid.m",
        26,
        "T_BUS",
        "9",
    )


@pytest.mark.parametrize("code", QUESTIONS)
def test_a_choice_settles_its_question_as_data_as_a_keyword_and_as_a_flag(code, write, command):
    text, setting, choice, minutes = QUESTIONS[code]
    path = write(text)
    (problem,) = refusal(gridkeeper.history, path)
    assert (problem.code, problem.file, problem.setting) == (code, "log.csv", setting)
    assert gridkeeper.history(path, **{setting: choice}).customer_minutes == minutes

    def offered(message):
        return re.findall(r"(?m)^    (\S.*)", message)[problem.choices.index(choice)]

    assert "--" not in problem
    assert gridkeeper.history(path, **eval(f"dict({offered(problem)})")).customer_minutes == minutes
    flag = offered(command("history", path)[1])
    assert command("history", path, *shlex.split(flag), "--out", "out")[0] == 0
    assert gridkeeper.read_result("out").summary["customer_minutes"] == minutes


def test_a_warning_names_a_keyword_in_python_and_a_flag_on_the_command_line(
    write, command, tmp_path
):
    (warning,) = (
        one for one in gridkeeper.history(write(LOG)).warnings if one.setting == "customers_served"
    )
    assert warning.endswith("Give customers_served=N.")
    assert "Give --customers-served N." in command("history", "log.csv", "--out", "out")[1]
    assert "Give --customers-served N." in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert warning in gridkeeper.read_result("out").warnings


def test_a_setting_with_no_flag_is_named_in_the_study_file(command):

    printed = command(
        "criticality",
        Path(__file__).parent / "stored/d9aeb8b/inputs/grid.m",
        "--unit-outage-rate",
        "0.1",
        "--model",
        "dc",
    )[1]
    assert 'or set redispatch = "capacity" in the study file.' in printed


def test_a_bad_setting_offers_its_choices():
    (problem,) = refusal(gridkeeper.allocate, "example:mesh", method="best")
    assert (problem.setting, problem.value, problem.choices) == (
        "method",
        "best",
        ("optimal", "game"),
    )


def test_a_problem_is_still_a_string_that_can_be_copied_and_stored(write):
    error = pickle.loads(
        pickle.dumps(InputError(*refusal(gridkeeper.history, write(QUESTIONS["missing_unit"][0]))))
    )
    (problem,) = error.problems
    assert json.loads(json.dumps(problem)) == problem == str(error)
    assert (problem.code, problem.column, len(problem.choices)) == ("missing_unit", "Duration", 4)
    assert InputError("Mine.").problems == ("Mine.",)


def test_users_text_is_never_taken_for_a_template(write):
    path = write(LOG, "{order} {.csv")
    for problem in refusal(gridkeeper.history, path, columns={"cause": "{x:y} }"}):
        assert "{x:y} }" in problem
    assert Problem("any", "{budget}", at=path.name) == "{order} {.csv: {budget}"


def source_strings():
    """Every string outside the command line's own code, apart from docstrings."""
    for path in ROOT.rglob("*.py"):
        if "cli" not in path.relative_to(ROOT).parts and path.name != "__init__.py":
            tree = ast.parse(path.read_text("utf-8"))
            docs = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            texts = (
                node
                for node in ast.walk(tree)
                if isinstance(node, ast.Constant) and node not in docs
            )
            yield from ((path.name, node.value) for node in texts if isinstance(node.value, str))


def test_no_message_spells_out_a_flag():
    # These give whole commands, for Dask's workers and a study's rerun, or declare a flag.
    whole_commands = ("cluster.py", "folder.py", "results.py", "runs.py", "settings.py")
    flagged = [one for one in source_strings() if re.search(r"(?<![\w-])--[a-z]", one[1])]
    assert [one for one in flagged if one[0] not in whole_commands] == []


def test_every_setting_that_a_remedy_names_exists():
    models = [FileOptions, Folders, Workers, *(study.settings for study in studies().values())]
    known = {name for model in models for name in model.OPTIONS} | {"choice", "choices", "kind"}
    named = {
        name
        for _, text in source_strings()
        for name in re.findall(r"(?<!%)\{(?!task\.)([a-z_]+)[.:}]", text)
    }
    assert {"budget", "columns", "max_hours"} <= named <= known


def test_every_error_has_a_code_of_its_own():
    calls = [
        node
        for path in ROOT.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "InputError"
    ]
    bare = (ast.Constant, ast.JoinedStr, ast.BinOp)
    assert len(calls) > 100
    assert [
        ast.unparse(call) for call in calls if any(isinstance(one, bare) for one in call.args)
    ] == []


@pytest.mark.skipif(not shutil.which("bash"), reason="there is no bash")
def test_a_flag_survives_being_pasted_into_a_shell(command, tmp_path):
    names = ["Log $2023", 'The "B" `log`']
    workbook(tmp_path / "book.xlsx", **{names[0]: LOG, names[1]: LOG.replace("A,", "C,")})
    flags = re.findall(r"(?m)^    (--sheet .*)", command("history", "book.xlsx")[1])
    heard = [
        subprocess.check_output(["bash", "-c", f"printf '%s|' {flag}"], text=True) for flag in flags
    ]
    assert heard == [f"--sheet|{name}|" for name in [*names, "*"]]


def test_a_repeated_warning_says_whose_setting_it_names():
    placed = gridkeeper.cascade(config=Path(__file__).parent / "stored/d9aeb8b/cascade/study.toml")
    warnings = gridkeeper.programme(placed, prices={"MWh": 5000}, scenarios=0).warnings
    (warning,) = (one for one in warnings if one.setting == "device_reliability")
    assert (warning.study, "the next run of cascade" in warning) == ("cascade", True)


def test_a_callers_own_sentences_are_accepted(write, tmp_path):
    replace(gridkeeper.history(write(LOG)), warnings=("Mine.",)).write(tmp_path / "out")
    assert gridkeeper.read_result(tmp_path / "out").warnings == ("Mine.",)
    assert str(InputError(ValueError("Mine."))) == "Mine."
