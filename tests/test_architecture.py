"""The shape of the source, read from its imports, including those inside functions."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import gridkeeper
from gridkeeper.studies.registry import studies

ROOT = Path(gridkeeper.__file__).parent
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in ROOT.rglob("*.py")
    if path.name != "__main__.py" and path != ROOT / "__init__.py"
}
LAYERS = [
    "_version wording problems errors confinement progress arrays files",
    "settings",
    "model",
    "methods",
    "execution",
    "readers",
    "reports",
    "studies examples",
    "project",
    "app",
    "cli",
]
GENERAL_METHODS = {"methods.opf", "methods.solvers"}
"""An optimal power flow or a solver is no study's own, even while only one calls parts of it."""
PARTS_FOUND_BY_NAME = ("settings", "inputs", "api", "study", "page")


@cache
def imports_of(module):
    found = set()
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("gridkeeper"):
            for alias in node.names:
                whole = f"{node.module}.{alias.name}".removeprefix("gridkeeper.")
                found.add(whole if whole in TREES else whole.rpartition(".")[0])
    return found


def reached_from(modules):
    reached, waiting = set(), list(modules)
    while waiting:
        if (module := waiting.pop()) not in reached:
            reached.add(module)
            waiting += imports_of(module)
    return reached


def layer_of(module):
    return next(at for at, names in enumerate(LAYERS) if module.split(".")[0] in names.split())


def test_imports_flow_one_way():
    assert [
        (one, used) for one in TREES for used in imports_of(one) if layer_of(used) > layer_of(one)
    ] == []


def test_there_is_no_import_circle():
    assert len([*TopologicalSorter({one: imports_of(one) for one in TREES}).static_order()]) == len(
        TREES
    )


@pytest.mark.parametrize("name", studies())
def test_a_studys_own_code_is_in_its_folder_and_one_of_methods(name):
    used = {
        study: reached_from(f"studies.{study}.{part}" for part in PARTS_FOUND_BY_NAME)
        for study in studies()
    }
    own = used.pop(name).difference(*used.values())
    elsewhere = {one.rpartition(".")[0] for one in own if not one.startswith(f"studies.{name}.")}
    elsewhere -= GENERAL_METHODS
    assert len(elsewhere) <= 1, elsewhere
    assert all(folder.startswith("methods.") for folder in elsewhere)


def test_the_faces_and_the_reports_know_no_study():
    own = tuple(f"studies.{name}" for name in studies())
    faces = [one for one in TREES if one.startswith(("cli", "app", "project", "reports"))]
    assert [(one, used) for one in faces for used in imports_of(one) if used.startswith(own)] == []


def test_highs_is_set_up_in_one_place():
    def imports_highs(tree):
        imported = (
            node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)
        )
        return any("highspy" in ast.unparse(node) for node in imported)

    assert [one for one, tree in TREES.items() if imports_highs(tree)] == ["methods.solvers.highs"]


@pytest.mark.parametrize("words", [[], *([name] for name in studies())], ids=" ".join)
def test_help_loads_no_heavy_library(words):
    command = [sys.executable, "-X", "importtime", "-m", "gridkeeper", *words, "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded & {"numpy", "polars", "pydantic", "pydantic_core", "rich"} == set()
