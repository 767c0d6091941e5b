"""What a page is asked about."""

from flask import abort, current_app, g, redirect, request, url_for
from werkzeug import Response

from gridkeeper.project.folder import Project
from gridkeeper.project.inventory import Inventory
from gridkeeper.project.jobs import Jobs
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies


def project() -> Project:
    current: Project = request.environ["gridkeeper.project"]
    return current


def inventory() -> Inventory:
    current: Inventory = g.setdefault("inventory", Inventory(project()))
    return current


def jobs() -> Jobs:
    every: Jobs = current_app.extensions["jobs"]
    return every


def study_called(name: str) -> Study:
    return studies().get(name) or abort(404)


def go_to(endpoint: str, **values: str | None) -> Response:
    return redirect(url_for(endpoint, **values), 303)  # type: ignore[arg-type]


def is_saving_as_typed() -> bool:
    """Whether the page's script sent the form, and wants news of it in place of a new page."""
    return request.accept_mimetypes.best == "application/json"
