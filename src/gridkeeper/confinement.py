"""Keeping the readers inside one folder, for files that may have come from someone else.

The app reads inside `confined_to`. Code at any depth then asks before it opens a path, whether that
came from a study file, a model or a link. The command line and the API are not confined.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.wording import quote

_boundary: ContextVar[Path | None] = ContextVar("boundary", default=None)


@contextmanager
def confined_to(folder: Path | None) -> Iterator[None]:
    token = _boundary.set(folder and folder.resolve())
    try:
        yield
    finally:
        _boundary.reset(token)


def boundary() -> Path | None:
    return _boundary.get()


def lies_in(folder: Path, path: Path) -> bool:
    """Its spelling is checked first, since even following a path may contact another computer."""
    try:
        forms = (os.path.abspath, os.path.realpath)
        return all(Path(form(path)).is_relative_to(folder) for form in forms)
    except (OSError, ValueError):
        return False


def is_permitted(path: Path) -> bool:
    folder = boundary()
    return folder is None or lies_in(folder, path)


def permitted(path: Path) -> Path:
    if not is_permitted(path):
        raise outside_project(path.name or str(path))
    return path


def outside_project(name: str) -> InputError:
    text = f"{quote(name)} lies outside the project's folder. Add a copy of it to the project."
    return InputError(Problem("outside_project", text, value=name))
