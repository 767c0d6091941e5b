"""Results that are ticked, to compare them or to join them in a programme."""

from itertools import combinations

from flask import Blueprint, render_template, request
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project.matching import offers
from gridkeeper.project.runs import Run, runs_in
from gridkeeper.project.study_files import editing
from gridkeeper.readers.results.folder import read_result
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.comparison import compare
from gridkeeper.studies.registry import studies
from gridkeeper.studies.work_list import work_in

pages = Blueprint("ticked", __name__)


@pages.get("/compare")
def comparison() -> str:
    ticked = request.args.getlist("ticked")
    runs = [one for one in runs_in(inventory()) if one.name in ticked and one.is_finished]
    if len(runs) != 2:
        raise InputError(Problem("invalid_input", "Tick two finished results to compare them."))
    after, earlier = runs
    found = compare(earlier.folder, after.folder)
    return render_template("comparison.html", earlier=earlier, after=after, comparison=found)


@pages.post("/join")
def join() -> Response:
    """The ticked results replace those in the programme. Its sheets of projects stay."""
    study = next(one for one in studies().values() if one.joins_results)
    key, ticked = study.main_input, request.form.getlist("ticked")
    suited = {one.name for one in offers(inventory(), study, study.settings.OPTIONS[key])}
    if not ticked or not suited >= {*ticked}:
        titles = ", ".join(one.title for one in studies().values() if one.proposes_work)
        text = f"Tick finished results that propose work. Those are of: {titles}."
        raise InputError(Problem("no_actions", text))
    runs = [one for one in runs_in(inventory()) if one.name in ticked]
    for one, other in combinations(runs, 2):
        if one.study == other.study and _work_of(one) & _work_of(other):
            text = f"{one.name} and {other.name} propose the same work. Tick only one of them."
            raise InputError(Problem("repeated_input", text))
    with editing(inventory(), study) as values:
        sheets = [one for one in each(values.get(key, ())) if one in inventory().contents.files]
        values[key] = [*ticked, *sheets]
    return go_to("study.show", name=study.name)


def _work_of(run: Run) -> set[str]:
    return {*work_in(read_result(run.folder))["id"]}
