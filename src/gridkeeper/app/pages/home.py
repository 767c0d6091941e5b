"""The first page: the project's files, the questions that they can answer, and the examples."""

from dataclasses import dataclass
from urllib.parse import quote

from flask import Blueprint, jsonify, redirect, render_template, request, send_file
from werkzeug import Response

from gridkeeper import examples
from gridkeeper.app.context import inventory, project
from gridkeeper.errors import InputError
from gridkeeper.examples.demo import Demo
from gridkeeper.project import transfers
from gridkeeper.project.folder import PROJECTS
from gridkeeper.project.matching import lacking
from gridkeeper.project.runs import runs_in
from gridkeeper.project.study_files import bring_up_to_date, settings_of
from gridkeeper.readers.table.opening import MAX_FILE_BYTES
from gridkeeper.settings.options import Option
from gridkeeper.studies import registry
from gridkeeper.studies.declaration import Study

pages = Blueprint("home", __name__)
_RECENT = 4


@dataclass(frozen=True)
class Question:
    study: Study
    lacks: list[Option]


@pages.get("/")
def start() -> str:
    questions = [*map(_question, registry.studies().values())]
    titles = {name: examples.named(name).title for name in registry.examples()}
    return render_template(
        "home.html",
        contents=inventory().contents,
        files=inventory().files,
        ready=[one for one in questions if not one.lacks],
        waiting=[one for one in questions if one.lacks],
        runs=runs_in(inventory())[:_RECENT],
        examples=titles | {registry.DEMO: Demo().title},
        example_studies=registry.examples(),
        max_bytes=MAX_FILE_BYTES,
    )


def _question(study: Study) -> Question:
    try:
        return Question(study, lacking(study, settings_of(inventory(), study)))
    except InputError:  # its own page says what is wrong with its study file
        return Question(study, [])


@pages.put("/upload")
def upload() -> Response:
    """The body is the file itself, which goes to the disk as it arrives."""
    name, request.max_content_length = request.args["name"], MAX_FILE_BYTES
    if (request.content_length or 0) > MAX_FILE_BYTES:
        raise transfers.too_large(name)
    try:
        added = transfers.receive(
            project(), name, request.stream, request.args.get("if_there", "ask")
        )
    except transfers.AlreadyThereError as error:
        return jsonify(already_there=error.args)
    bring_up_to_date(project(), new=added)
    return jsonify(added=added)


@pages.post("/example")
def example() -> Response:
    name = transfers.open_example(project(), request.form["name"])
    return redirect(f"/{PROJECTS}/{quote(name)}/", 303)


@pages.get("/project.zip")
def download() -> Response:
    root = project().root
    return send_file(transfers.zipped(project(), root), download_name=f"{root.name}.zip")
