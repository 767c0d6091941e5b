"""What the user sees when a request cannot be met."""

from collections.abc import Sequence

from flask import Flask, current_app, jsonify, make_response, render_template
from werkzeug import Response
from werkzeug.exceptions import ClientDisconnected, HTTPException

from gridkeeper.app.context import is_saving_as_typed
from gridkeeper.app.display import sentence
from gridkeeper.errors import InputError
from gridkeeper.project.documents import ChangedElsewhereError
from gridkeeper.project.worker import BUG

_TEXTS = {
    404: "There is no such page. It may have been deleted.",
    413: "That is more than a form can take. Add it to the project as a file.",
}


def register(app: Flask) -> None:
    app.register_error_handler(Exception, _explained)


def _explained(error: Exception) -> Response:
    match error:
        case InputError():
            status = 413 if error.problems[0].code == "too_large" else 400
            return _failure("That cannot be done", [*map(sentence, error.problems)], status)
        case ChangedElsewhereError():
            text = (
                f"{error} was changed in another tab or program after this page was opened, so "
                "this change was not saved."
            )
            return _failure("Changed elsewhere", [text], 409)
        case ClientDisconnected():
            return _failure("Cut off", ["The file did not arrive whole. Add it again."], 400)
        case HTTPException():
            code = error.code or 400
            return _failure(error.name, [_TEXTS.get(code, "The request is not complete.")], code)
        case OSError():
            text = f"A file could not be read or written: {error.strerror or error}."
            text += " Close it if it is open in Excel." * isinstance(error, PermissionError)
            return _failure("That cannot be done", [text], 400)
    current_app.logger.error("A fault in Gridkeeper", exc_info=error)
    return _failure("Something went wrong", [BUG], 500)


def _failure(title: str, messages: Sequence[str], status: int) -> Response:
    if is_saving_as_typed():
        return make_response(jsonify(messages=messages, is_conflict=status == 409), status)
    return make_response(render_template("failure.html", title=title, messages=messages), status)
