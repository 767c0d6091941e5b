"""A new study is one folder, here tests/patrol, and one line in the registry."""

import inspect
import json
import re
import shlex

import pytest

import gridkeeper
from gridkeeper.studies import registry

from support import FEEDERS


@pytest.fixture
def patrol(monkeypatch):
    monkeypatch.setattr(registry, "PACKAGES", [*registry.PACKAGES, "patrol"])


def test_a_new_study_gets_a_command_a_function_a_schema_and_a_report(
    patrol, command, write, tmp_path
):
    assert "What would patrolling each feeder cost?" in command("--help")[1]
    assert re.search(r"--cost-per-km X +The cost of patrolling", command("patrol", "--help")[1])
    feeders = write(FEEDERS, "feeders.csv")
    status, printed = command("patrol", feeders, "--cost-per-km", "3")
    assert (status, "Patrols cost 42." in printed, "Check --cost-per-km." in printed) == (
        0,
        True,
        True,
    )
    folder = tmp_path / "gridkeeper-results" / "patrol"
    assert "Patrols cost 42." in (folder / "report.html").read_text("utf-8")
    again = gridkeeper.patrol(config=folder / "study.toml")
    assert isinstance(again, gridkeeper.PatrolResult)
    assert again.cost == gridkeeper.read_result(folder).summary["cost"] == 3 * (10 + 4)
    assert json.loads(command("schema", "patrol")[1])["properties"]["cost_per_km"]["default"] == 10

    status, printed = command("programme", folder, "--scenarios", "0")
    assert "only a draft. It selects 2 of 2 actions." in printed
    assert "made up. For the next run of patrol: Check --cost-per-km." in printed


@pytest.mark.thorough
def test_a_new_study_joins_the_demo_and_its_programme(command, monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "PACKAGES", ["gridkeeper.studies.programme", "patrol"])
    assert command("demo", "--out", "demo")[0] == 0
    assert "Patrols cost" in (tmp_path / "demo" / "index.html").read_text("utf-8")
    assert "patrol" in gridkeeper.read_result("demo/programme").tables["by_study"]["study"]


@pytest.mark.parametrize("name", registry.studies())
def test_help_lists_common_options_first_and_ends_with_an_example(name, command):
    status, printed = command(name, "--help")
    titles = re.findall(r"(?m)^(\w[\w ]*):$", printed)
    assert (status, titles[:2], titles[-1]) == (0, ["Arguments", "Common options"], "Example")
    assert printed.endswith(f"  gridkeeper {name} {registry.studies()[name].usage}\n")


@pytest.mark.thorough
@pytest.mark.parametrize("name", registry.studies())
@pytest.mark.exhaustive
def test_the_example_in_the_help_runs(name, command):
    assert command(name, *shlex.split(registry.studies()[name].usage))[0] == 0


@pytest.mark.parametrize("study", registry.studies().values(), ids=lambda study: study.name)
def test_a_study_declares_its_inputs_and_is_public(study):
    assert study.layouts.keys() == {*study.settings.INPUTS}
    assert {study.name, study.result} <= {*gridkeeper.__all__}
    result = getattr(gridkeeper, study.result)
    assert (result.study, "actions" in result.__annotations__) == (study.name, study.proposes_work)
    assert ("workers" in inspect.signature(study.function).parameters) == study.runs_in_batches


@pytest.mark.parametrize("name", gridkeeper.__all__)
def test_public_functions_document_their_arguments_and_results(name):
    public = getattr(gridkeeper, name)
    assert public.__doc__
    if inspect.isfunction(public):
        documented = re.findall(
            r"(?m)^    \**(\w+): ", inspect.getdoc(public).partition("Returns:")[0]
        )
        assert documented == [*inspect.signature(public).parameters]
        assert "Returns:" in public.__doc__
