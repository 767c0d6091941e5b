"""Run the examples from a built wheel, on the lowest version of each dependency: `make lowest`."""

import json
import math
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv-lowest"
PYTHON = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin") / "python"
PINNED = ROOT / ".venv" / PYTHON.relative_to(ENVIRONMENT)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = {name: needs for name, needs in PROJECT["optional-dependencies"].items() if name != "dev"}
STORED = ROOT / "tests" / "stored" / "d9aeb8b"
TOLERANCE = 1e-4

OPENDSS_MODEL = """\
new circuit.synthetic bus1=source
new line.a bus1=source bus2=end length=2 units=km faultrate=0.1 pctperm=100 repair=3
new load.houses bus1=end kw=50 numcust=10
"""
WITH_EXTRAS = """\
import math, pandapower, pandapower.networks, distributed, gridkeeper

assert math.isclose(gridkeeper.feeder("model.dss").saidi_min, 2 * 0.1 * 3 * 60)
pandapower.to_json(pandapower.networks.case9(), "case9.json")
assert gridkeeper.cascade("case9.json").initiating_events == 9
assert gridkeeper.feeder(pandapower.networks.case33bw()).saifi > 0
with distributed.Client(n_workers=1, processes=False, dashboard_address=None) as client:
    assert gridkeeper.cascade("case9.json", scheduler=client).initiating_events == 9
"""


def run(*arguments, folder, python=PYTHON):
    print("$ python", *(str(one).partition("\n")[0] for one in arguments), flush=True)
    done = subprocess.run([python, *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def install(wheel, extras, folder):
    needs = [*PROJECT["dependencies"], *(need for name in extras for need in EXTRAS[name])]
    lowest = [need.replace(">=", "==") for need in needs]
    wanted = f"{wheel}[{','.join(extras)}]" if extras else wheel
    run("-m", "pip", "install", "--only-binary=:all:", wanted, *lowest, folder=folder)


def summary_from(python, study_file, folder):
    study = json.loads(study_file.with_name("summary.json").read_text("utf-8"))["study"]
    out = "run" if python == PYTHON else "pinned"
    command = ("gridkeeper", study, "--config", study_file, "--out", out)
    run("-m", *command, folder=folder, python=python)
    return json.loads((folder / out / "summary.json").read_text("utf-8"))


def repeat_stored_runs(folder):
    """Old libraries must give the same figures as the pinned ones, and not merely run."""
    for study_file in sorted(STORED.glob("*/study.toml")):
        with ThreadPoolExecutor() as pool:
            repeat = partial(summary_from, study_file=study_file, folder=folder)
            lowest, pinned = pool.map(repeat, (PYTHON, PINNED))
        for key, figure in pinned.items():
            if isinstance(figure, float | int) and not math.isclose(
                lowest[key], figure, rel_tol=TOLERANCE, abs_tol=1e-6
            ):
                sys.exit(f"{study_file}: {key} is {lowest[key]}, and not {figure}.")
        run("-m", "gridkeeper", "show", "run", folder=folder)


def main(folder):
    venv.create(ENVIRONMENT, clear=True, with_pip=True)
    run("-m", "pip", "wheel", "--no-deps", ROOT, folder=folder)
    (wheel,) = folder.glob("gridkeeper-*.whl")
    install(wheel, [], folder)
    for words in ("--help", "cascade --help", "schema plan", "example utility mine", "demo"):
        run("-m", "gridkeeper", *words.split(), folder=folder)
    run("-m", "gridkeeper", "preview", "mine/outages.csv", folder=folder)
    run("-m", "gridkeeper", "preview", "gridkeeper-results/demo/plan/results.xlsx", folder=folder)
    repeat_stored_runs(folder)

    install(wheel, [*EXTRAS], folder)
    (folder / "model.dss").write_text(OPENDSS_MODEL)
    run("-c", WITH_EXTRAS, folder=folder)
    print("The examples run on the lowest versions.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
