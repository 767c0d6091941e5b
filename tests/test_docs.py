"""The manual is true: its examples run, and its tables follow the source."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
from markdown.extensions.toc import slugify
from nbclient import NotebookClient

import gridkeeper
from gridkeeper.cli.flags import flag_of, options_of
from gridkeeper.settings.study_file import with_tables_named
from gridkeeper.settings.validation import validated
from gridkeeper.studies import registry
from gridkeeper.studies.result import Result

import reference

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = {path: path.read_text("utf-8") for path in reference.pages()}
NOTEBOOK = DOCS / "first-study.ipynb"


def blocks(language):
    return [
        code
        for text in PAGES.values()
        for code in re.findall(rf"(?s)```{language}\b[^\n]*\n(.*?)```", text)
    ]


def test_generated_tables_are_current():
    stale = [path.name for path, text in PAGES.items() if reference.refreshed(text) != text]
    assert stale == [], "Run make docs."


def test_a_new_study_gets_its_tables_with_no_edit_of_the_script(monkeypatch):
    monkeypatch.setattr(registry, "PACKAGES", [*registry.PACKAGES, "patrol"])
    assert "What would patrolling each feeder cost?" in reference.studies()
    assert "`--cost-per-km` | `10` | currency/km | above 0" in reference.settings()
    assert "[`patrol`](patrol.md) (`FILE`)" in reference.columns()


def test_links_lead_somewhere():
    def exists(page, file, anchor):
        target = page.parent / file if file else page
        headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(target, ""))
        return target.exists() and anchor in ("", *(slugify(one, "-") for one in headings))

    links = [
        (page, *link)
        for page, text in PAGES.items()
        for link in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text)
    ]
    assert [link for link in links if not exists(*link)] == []


@pytest.mark.parametrize("name", registry.studies())
def test_every_study_has_its_guide(name):
    study, text = registry.study_named(name), PAGES[DOCS / f"{name}.md"]
    opening, _, rest = text.partition("\n## ")
    assert opening.startswith(f"<!-- generated: opening {name} -->\n\n# {study.question}\n")
    assert f"\ngridkeeper {name} {study.usage}\n" in opening
    assert rest.startswith("How to read the result\n")
    assert f"](pictures/{name}.png)" in opening
    assert 0 < (DOCS / "pictures" / f"{name}.png").stat().st_size < 125_000
    assert f": {name}.md\n" in (ROOT / "mkdocs.yml").read_text("utf-8")


def marked(code):
    """The synthetic utility is large, and so an example that reads it is slow."""
    return pytest.param(code, marks=[pytest.mark.thorough] * ("example:utility" in code))


@pytest.mark.parametrize("code", [*map(marked, blocks("python"))], ids=lambda code: code[:20])
@pytest.mark.thorough
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    assert isinstance(names["result"], Result)


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text[:20])
def test_study_file_examples_are_valid(text):
    values = with_tables_named(tomllib.loads(text))
    models = (study.study_file for study in registry.studies().values())
    model = next((one for one in models if values.keys() <= one.OPTIONS.keys()), None)
    assert model, "No study has all these keys."
    assert validated(model, values) != model()


@pytest.mark.parametrize("study", registry.studies().values(), ids=lambda study: study.name)
def test_commands_use_only_flags_that_exist(study):
    lines = re.findall(rf"(?m)^gridkeeper {study.name} .*", "".join(blocks("sh")))
    used = set(re.findall(r" (--[a-z-]+)", " ".join(lines)))
    assert used - {*map(flag_of, options_of(study))} == set()


@pytest.mark.thorough
def test_the_walk_through_runs(command, write):
    """A block with a title is a file that the reader saves."""
    text = PAGES[DOCS / "walk-through.md"]
    for name, code in re.findall(r'(?s)```(?:sh|\w+ title="(.*?)")\n(.*?)```', text):
        if name:
            write(code, name)
            continue
        for program, *arguments in map(shlex.split, code.splitlines()):
            status, printed = command(*arguments)
            assert (program, status) == ("gridkeeper", 0), printed

    assert [
        path for path in re.findall(r"`(\S+/\S+\.(?:html|xlsx))`", text) if not Path(path).exists()
    ] == []
    assert "placeholder" not in {one.code for one in gridkeeper.read_result("plan-2025").warnings}
    funded = gridkeeper.read_result("gridkeeper-results/programme").tables["funded"]
    assert funded["study"].n_unique() == 3


def test_the_notebook_stores_no_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(NOTEBOOK, 4).cells)


@pytest.mark.thorough
def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    assert (tmp_path / "first-programme" / "report.html").is_file()


def test_every_output_and_public_name_is_documented(example_plan, rts_peak):
    results = [example_plan, rts_peak, gridkeeper.history("example:utility")]
    results += [study("example:rbts-bus2") for study in (gridkeeper.feeder, gridkeeper.inspect)]
    results += [
        study("example:rbts-allocation") for study in (gridkeeper.connectivity, gridkeeper.allocate)
    ]
    results.append(gridkeeper.lifetimes("example:fleet"))
    results.append(gridkeeper.cascade("example:ieee118-facts", outages="4-5"))
    results.append(gridkeeper.programme("example:projects", scenarios=0))
    results.append(gridkeeper.adequacy("example:rts", network="none", simulated_years=0))
    results.append(gridkeeper.schedule("example:rts", search_steps=0))
    assert {result.study for result in results} == registry.studies().keys()
    names = {name for result in results for name in [*result.summary, *result.tables]}
    assert {name for name in names if f"`{name}`" not in PAGES[DOCS / "outputs.md"]} == set()
    public = {name for name in gridkeeper.__all__ if name[0] != "_"}
    assert {name for name in public if f"### `{name}`" not in PAGES[DOCS / "api.md"]} == set()


@pytest.mark.thorough
def test_the_site_builds_strictly_and_needs_no_network(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [*tmp_path.rglob("*.py*")] == []
    for page in tmp_path.glob("*.html"):
        assert not re.findall(r'(?:src|href)="(?:https?:)?//[^"]*', page.read_text("utf-8")), page
