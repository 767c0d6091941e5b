import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

import gridkeeper
from gridkeeper.cli import main

# The tests fill the cores, so threads within each would only contend.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Past a test's first three seeds, the rest are left to `make validate`."""
    for item in items:
        if hasattr(item, "callspec") and item.callspec.params.get("seed", 0) > 2:
            item.add_marker(pytest.mark.thorough)
            item.add_marker(pytest.mark.exhaustive)


@pytest.fixture(scope="session")
def real_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data files are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def example_plan():
    return gridkeeper.plan("example:utility")


@pytest.fixture(scope="session")
def rts_peak():
    """The paper's study at its peak load."""
    return gridkeeper.criticality("example:rts", load_levels=[1.0], samples=200, workers=1)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the path")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=found, args=["--disable-background-networking"]
        )
        yield launched
        launched.close()


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="log.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command in tmp_path. Returns its exit status and everything it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return stop.value.code, printed.out + printed.err

    return run
