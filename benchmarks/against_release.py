"""Whole commands against those of a release: their times, and whether their results are the same.

Give the release's commit. Its source is taken from git, and runs in this same environment.
"""

import io
import json
import os
import shlex
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from gridkeeper.studies.registry import studies

from timing import GRIDKEEPER, run, verdict

ROOT = Path(__file__).parents[1]
NOISE = 1.1
WORDING = ("version", "warnings", "inputs")


def source_of(commit: str, scratch: Path) -> Path:
    archive = subprocess.run(
        ["git", "archive", commit, "src"], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "release", filter="data")
    return scratch / "release" / "src"


def compare_times(sources: list[Path], folders: list[Path], words: list[str], repeats: int) -> None:
    """The two take turns, so that a busy machine slows both."""
    times: list[list[float]] = [[], []]
    for _ in range(repeats):
        for source, folder, own in zip(sources, folders, times, strict=True):
            os.environ["PYTHONPATH"] = str(source)
            os.chdir(folder)
            own.append(run([*GRIDKEEPER, *words])[0])
    then, now = map(median, times)
    verdict(f"{' '.join(words)}: {now:.2f} s ÷ {then:.2f} s", now / then, at_most=NOISE)


def compare_results(then: Path, now: Path) -> None:
    different = []
    summaries, tables = sorted(then.rglob("summary.json")), sorted(then.rglob("tables/*.csv"))
    for path in summaries:
        stored, summary = (
            json.loads((one / path.relative_to(then)).read_bytes()) for one in (then, now)
        )
        keys = stored.keys() - WORDING
        different += [f"{path.parent.name} {key}" for key in keys if summary[key] != stored[key]]
        if len(summary["warnings"]) != len(stored["warnings"]):
            different.append(f"{path.parent.name} warnings")
    for path in tables:
        if (now / path.relative_to(then)).read_bytes() != path.read_bytes():
            different.append(str(path.relative_to(then)))
    print(
        f"Of {len(summaries)} summaries and {len(tables)} tables, these differ: "
        f"{different or 'none'}"
    )


with tempfile.TemporaryDirectory() as name:
    scratch = Path(name)
    # Both sources are compiled once, as an installed package is.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(scratch / "compiled")
    sources = [source_of(sys.argv[1], scratch), ROOT / "src"]
    folders = [scratch / "then", scratch / "now"]
    for folder in folders:
        folder.mkdir()
    for words in (["--help"], ["plan", "--help"]):
        compare_times(sources, folders, words, repeats=41)
    for study in studies().values():
        compare_times(sources, folders, [study.name, *shlex.split(study.usage)], repeats=3)
    compare_results(*folders)
    os.chdir(ROOT)
