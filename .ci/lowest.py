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
STORED_RUNS = """\
import pathlib, sys, gridkeeper

stored, out = map(pathlib.Path, sys.argv[1:])
for study_file in sorted(stored.glob("*/study.toml")):
    study = getattr(gridkeeper, gridkeeper.read_result(study_file.parent).study)
    study(config=study_file).write(out / study_file.parent.name)
"""
APP = """\
import pathlib, re, time
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener
from gridkeeper.app.server import serving

with serving(pathlib.Path("project"), 0) as guard:
    visit = build_opener(ProxyHandler({}), HTTPCookieProcessor()).open
    home = f"http://127.0.0.1:{guard.port}"
    for asset in re.findall('/static/[^"]*', visit(guard.address).read().decode()):
        assert visit(home + asset).read()
    log = pathlib.Path("gridkeeper-results/demo/inputs/synthetic-outages.csv").read_bytes()
    visit(Request(f"{home}/upload?name=log.csv", log, method="PUT"))
    for page in ("file?name=inputs/log.csv", "study/plan", "study/plan/causes", "prices"):
        visit(f"{home}/{page}")
    run = visit(f"{home}/study/history", b"version=").url
    while b"data-progress" in (page := visit(run).read()):
        time.sleep(0.2)
    assert b"<iframe" in page
"""
WITH_EXTRAS = """\
import math, pandapower, pandapower.networks, distributed, gridkeeper, pyogrio, shapely

assert math.isclose(gridkeeper.feeder("model.dss").saidi_min, 2 * 0.1 * 3 * 60)
pandapower.to_json(pandapower.networks.case9(), "case9.json")
assert gridkeeper.cascade("case9.json").initiating_events == 9
assert gridkeeper.feeder(pandapower.networks.case33bw()).saifi > 0
line, home = shapely.LineString([(0, 0), (1000, 0)]), shapely.Point(1000, 0)
for name, shape in {"lines": line, "transformers": home, "sources": shapely.Point(0, 0)}.items():
    about = {"layer": name, "geometry_type": shape.geom_type, "crs": "EPSG:3857"}
    pyogrio.raw.write("grid.gpkg", shapely.to_wkb([shape]), [], [], **about)
assert math.isclose(gridkeeper.feeder("grid.gpkg").length_km, 1, rel_tol=1e-6)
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


def summaries_from(python, folder):
    """Each stored run's summary, by the run's name."""
    out = folder / ("run" if python == PYTHON else "pinned")
    run("-c", STORED_RUNS, STORED, out, folder=folder, python=python)
    return {
        one.parent.name: json.loads(one.read_text("utf-8")) for one in out.glob("*/summary.json")
    }


def repeat_stored_runs(folder):
    """Old libraries must give the same figures as the pinned ones, and not merely run."""
    with ThreadPoolExecutor() as pool:
        lowest, pinned = pool.map(partial(summaries_from, folder=folder), (PYTHON, PINNED))
    for name, summary in pinned.items():
        for key, figure in summary.items():
            if isinstance(figure, float | int) and not math.isclose(
                lowest[name][key], figure, rel_tol=TOLERANCE, abs_tol=1e-6
            ):
                sys.exit(f"{name}: {key} is {lowest[name][key]}, and not {figure}.")
    run("-m", "gridkeeper", "show", "run/plan", folder=folder)


def main(folder):
    venv.create(ENVIRONMENT, clear=True, with_pip=True)
    run("-m", "pip", "wheel", "--no-deps", ROOT, folder=folder)
    (wheel,) = folder.glob("gridkeeper-*.whl")
    install(wheel, [], folder)
    for words in ("--help", "cascade --help", "schema plan", "example utility mine", "demo"):
        run("-m", "gridkeeper", *words.split(), folder=folder)
    run("-m", "gridkeeper", "preview", "mine/outages.csv", folder=folder)
    run("-m", "gridkeeper", "preview", "gridkeeper-results/demo/plan/results.xlsx", folder=folder)
    run("-c", APP, folder=folder)
    repeat_stored_runs(folder)

    install(wheel, [*EXTRAS], folder)
    (folder / "model.dss").write_text(OPENDSS_MODEL)
    run("-c", WITH_EXTRAS, folder=folder)
    print("The examples run on the lowest versions.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
