"""The shape of methods/: no import circles, and each solver loaded in one place, when needed."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import gridkeeper.methods

ROOT = Path(gridkeeper.methods.__file__).parent


def imported_by(path):
    """Imports inside functions count too."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


IMPORTS = {
    ".".join(["gridkeeper.methods", *path.relative_to(ROOT).with_suffix("").parts]): imported_by(
        path
    )
    for path in ROOT.rglob("*.py")
}


def test_no_module_imports_itself_through_others():
    TopologicalSorter(IMPORTS).prepare()


def test_only_one_module_imports_highspy():
    importers = [module for module, names in IMPORTS.items() if "highspy" in names]
    assert importers == ["gridkeeper.methods.solvers.highs"]


def test_the_solvers_load_only_when_a_problem_needs_them():
    code = (
        "import sys, gridkeeper.methods.outage_risk.consequence\n"
        "assert not {'casadi', 'highspy'} & sys.modules.keys()\n"
        "import gridkeeper.methods.opf.dc\n"
        "assert 'casadi' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
