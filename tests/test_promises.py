"""What a released version wrote must still open, and give what it gave."""

import json
from pathlib import Path

import pytest

import gridkeeper

STORED = sorted((Path(__file__).parent / "stored").glob("format-*/*"))


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: f"{folder.parent.name} {folder.name}")
def test_a_stored_study_repeats_its_run(folder):
    stored = json.loads((folder / "summary.json").read_text("utf-8"))
    summary = getattr(gridkeeper, stored["study"])(config=folder / "study.toml").summary
    for key in stored.keys() - {"version", "warnings", "inputs"}:
        value = stored[key]
        assert summary[key] == (pytest.approx(value, 1e-4) if isinstance(value, float) else value)
