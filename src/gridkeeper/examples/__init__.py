"""The built-in examples, which any command takes as `example:NAME`.

Each is a module here, with SETTINGS, INPUTS and a function `files`. The study that it is for
lists it in its declaration. The package `demo` is for every study, and is run from its files.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.settings import study_file
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.validation import validated
from gridkeeper.studies import registry
from gridkeeper.studies.declaration import Study
from gridkeeper.wording import quote, suggestion

PREFIX = "example:"
WHOLE_FOLDER = "."


@dataclass(frozen=True)
class Run:
    """A study, with its study file. Paths are relative to the example's folder."""

    study: Study
    config: str
    text: str
    out: str | None = None
    """Where its results must go, if another study file looks for them."""


@dataclass(frozen=True)
class Example:
    name: str
    study: Study
    settings: dict[str, Any]
    """The contents of the example's study file."""
    inputs: dict[str, str]
    """The file that serves as each kind of input."""
    further: dict[str, dict[str, Any]]
    """The study file of each other study that it serves, by that study's name."""

    @property
    def title(self) -> str:
        return str(self.settings["title"])

    def runs(self) -> list[Run]:
        further = [
            (registry.study_named(name), f"{name}.toml", own) for name, own in self.further.items()
        ]
        return [
            Run(study, config, study_file.dump(validated(study.study_file, settings)))
            for study, config, settings in [(self.study, "study.toml", self.settings), *further]
        ]

    def settings_for(self, model: type[StudySettings]) -> dict[str, Any]:
        """Any study may borrow its inputs, but only one that it is for takes its settings."""
        by_study = {self.study.name: self.settings} | self.further
        suited = (
            own for name, own in by_study.items() if registry.study_named(name).study_file is model
        )
        own = next(suited, None)
        inputs = dict.fromkeys((own or self.settings).keys() & model.INPUTS, PREFIX + self.name)
        return (own or {"title": self.title}) | inputs

    def files(self) -> dict[str, pl.DataFrame | bytes]:
        return dict(_module(self.name).files())

    def input(self, key: str) -> Any:
        name = self.having(key).inputs[key]
        if name == WHOLE_FOLDER:
            return {file.removesuffix(".csv"): table for file, table in self.files().items()}
        return self.files()[name]

    def having(self, key: str) -> "Example":
        if key not in self.inputs:
            text = (
                f"{PREFIX}{self.name} has no {key}. It is an example for gridkeeper "
                f"{self.study.name}; the examples are {', '.join(registry.examples())}."
            )
            raise InputError(Problem("unsuitable_example", text, value=self.name))
        return self


def named(name: str) -> Example:
    name = name.removeprefix(PREFIX)
    known = registry.examples()
    if name == registry.DEMO:
        text = (
            f"{PREFIX}{name} has a study file for each study, so it is run from its files. Write "
            f"them with: gridkeeper example {name} DIR"
        )
        raise InputError(Problem("unsuitable_example", text, value=name))
    if name not in known:
        names = [*known, registry.DEMO]
        text = (
            f"There is no example {quote(name)}.{suggestion(name, names)} The examples are: "
            f"{', '.join(names)}."
        )
        raise InputError(Problem("unknown_example", text, value=name))
    module = _module(name)
    return Example(
        name, known[name], module.SETTINGS, module.INPUTS, getattr(module, "FURTHER_STUDIES", {})
    )


def _module(name: str) -> Any:
    return import_module(f"{__name__}.{name.replace('-', '_')}")
