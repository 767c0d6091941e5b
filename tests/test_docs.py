import re
import tomllib
from pathlib import Path

import pytest

import gridkeeper
from gridkeeper.settings.validation import validated
from gridkeeper.studies.cascade.settings import CascadeSettings
from gridkeeper.studies.common.graph.study_file import GraphSettings
from gridkeeper.studies.common.radial.study_file import RadialSettings
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.plan.settings import PlanSettings
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.studies.result import Result

from reference import refreshed
from support import first_always

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(language):
    return [
        code
        for text in PAGES.values()
        for code in re.findall(rf"(?s)```{language}\n(.*?)```", text)
    ]


def test_generated_tables_are_current():
    assert [path.name for path, text in PAGES.items() if refreshed(text) != text] == []


def test_links_lead_somewhere():
    links = [
        path.parent / target
        for path, text in PAGES.items()
        for target in re.findall(r"\]\(([^)#]+)", text)
    ]
    assert [link for link in links if not link.exists()] == []


@pytest.mark.parametrize(
    "code", first_always(3, blocks("python")[::-1]), ids=lambda code: code[:20]
)
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    assert isinstance(names["result"], Result)


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text[:20])
def test_study_file_examples_are_valid(text):
    values = tomllib.loads(text)
    models = {
        "results": ProgrammeSettings,
        "pickup_share": CascadeSettings,
        "case": CriticalitySettings,
        "network": RadialSettings,
        "assets": LifetimeSettings,
        "graph": GraphSettings,
    }
    model = next((model for key, model in models.items() if key in values), PlanSettings)
    assert validated(model, values) != model()


def test_every_output_and_public_name_is_documented(example_plan, rts_peak):
    results = [example_plan, rts_peak, gridkeeper.history("example:utility")]
    results += [study("example:rbts-bus2") for study in (gridkeeper.feeder, gridkeeper.inspect)]
    results += [
        study("example:rbts-allocation") for study in (gridkeeper.connectivity, gridkeeper.allocate)
    ]
    results.append(gridkeeper.lifetimes("example:fleet"))
    results.append(gridkeeper.cascade("example:ieee118-facts", outages="4-5"))
    results.append(gridkeeper.programme("example:projects", scenarios=0))
    names = {name for result in results for name in [*result.summary, *result.tables]}
    assert {name for name in names if f"`{name}`" not in PAGES[ROOT / "docs/outputs.md"]} == set()
    public = {getattr(gridkeeper, name).__name__ for name in gridkeeper.__all__ if name[0] != "_"}
    assert {name for name in public if f"`{name}" not in PAGES[ROOT / "docs/api.md"]} == set()
