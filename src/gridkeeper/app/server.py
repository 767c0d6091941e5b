"""Putting the app together, and serving it on this computer alone."""

import logging
import signal
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask
from jinja2 import StrictUndefined
from werkzeug.serving import make_server

from gridkeeper.app import display, failures
from gridkeeper.app.guard import HOST, Guard
from gridkeeper.app.pages import (
    causes,
    economics,
    files,
    home,
    results,
    runs,
    study,
    tables,
    ticked,
    work,
)
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project.folder import Project
from gridkeeper.project.jobs import Jobs

USUAL_PORT = 8610
_MAX_FORM_BYTES = 5_000_000


def create_app(jobs: Jobs) -> Flask:
    app = Flask(__package__)
    app.config |= {"MAX_CONTENT_LENGTH": _MAX_FORM_BYTES, "MAX_FORM_MEMORY_SIZE": _MAX_FORM_BYTES}
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.extensions["jobs"] = jobs
    for module in (home, files, tables, study, causes, economics, results, runs, ticked, work):
        app.register_blueprint(module.pages)
    display.register(app)
    failures.register(app)
    return app


@contextmanager
def serving(folder: Path, port: int | None) -> Iterator[Guard]:
    """The app answers until the block ends. Its runs are then interrupted, and can be resumed."""
    jobs = Jobs()
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # its log of requests has the token
    project = Project.opened(folder)
    with project.held(), _listening(port) as listener:
        guard = Guard(create_app(jobs), project, listener.getsockname()[1])
        server = make_server(HOST, guard.port, _closing(guard), threaded=True, fd=listener.fileno())
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield guard
        finally:
            server.shutdown()
            jobs.interrupt_all()


def serve(folder: Path, port: int | None, opens_browser: bool) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), serving(folder, port) as guard:
        print(f"Gridkeeper is at {guard.address}")
        print(f"The project is in {guard.project.root}. To stop, press Ctrl+C.", flush=True)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(guard.address,), daemon=True).start()
        while not threading.Event().wait(1):  # on Windows, Ctrl+C cannot end a longer wait
            pass


def _closing(app: WSGIApplication) -> WSGIApplication:
    """Werkzeug's server leaves a file that it was sending open if the browser hangs up."""

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        body = app(environ, start_response)
        try:
            yield from body
        finally:
            if hasattr(body, "close"):
                body.close()

    return answer


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((HOST, 0))
        text = f"Port {port} cannot be used: {error.strerror}. Give another port, or none."
        raise InputError(Problem("port_in_use", text, value=port)) from None
