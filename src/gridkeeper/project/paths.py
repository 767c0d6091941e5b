"""The paths in a study file's values."""

import posixpath
from collections.abc import Callable, Mapping
from typing import Any

from gridkeeper.model.published_prices import PUBLISHED_PRICES
from gridkeeper.studies.common.arguments import each, is_example
from gridkeeper.studies.declaration import Study


def names_in(values: Mapping[str, Any], study: Study) -> list[str]:
    """The files and folders that are its inputs."""
    given = (one for key in study.study_file.INPUTS for one in each(values.get(key, ())))
    return [posixpath.normpath(one) for one in given if _is_path(one)]


def moved_from(folder: str, values: Mapping[str, Any], study: Study) -> dict[str, Any]:
    """The values of a study file in this folder, as one in the project's own would have them."""
    return _with_paths(values, study, lambda one: posixpath.normpath(posixpath.join(folder, one)))


def without(name: str, values: Mapping[str, Any], study: Study) -> dict[str, Any]:
    return _with_paths(values, study, lambda one: None if posixpath.normpath(one) == name else one)


def _with_paths(
    values: Mapping[str, Any], study: Study, change: Callable[[str], str | None]
) -> dict[str, Any]:
    changed = dict(values)
    for key in values.keys() & {*study.study_file.INPUTS}:
        every = (change(one) if _is_path(one) else one for one in each(values[key]))
        if kept := [one for one in every if one is not None]:
            changed[key] = kept if isinstance(values[key], list) else kept[0]
        else:
            del changed[key]
    return changed


def _is_path(value: object) -> bool:
    return (
        isinstance(value, str)
        and bool(value)
        and not (is_example(value) or value.lower() in PUBLISHED_PRICES)
    )
