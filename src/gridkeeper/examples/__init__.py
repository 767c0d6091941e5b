"""The built-in examples, which any command takes as `example:NAME`."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.settings.base import StudySettings
from gridkeeper.wording import quote, suggestion

PREFIX = "example:"
COMMANDS = {
    "utility": "plan",
    "rts": "criticality",
    "rbts-bus2": "feeder",
    "aged-network": "inspect",
    "fleet": "lifetimes",
    "mesh": "connectivity",
    "two-subsystems": "connectivity",
    "rbts-allocation": "allocate",
    "ieee118-facts": "cascade",
    "projects": "programme",
}
"""Each example is a module here, with MODEL, SETTINGS, INPUTS and a function `files`."""
WHOLE_FOLDER = "."


@dataclass(frozen=True)
class Example:
    name: str
    model: type[StudySettings]
    settings: dict[str, Any]
    """Its study file."""
    inputs: dict[str, str]
    """The file that serves as each kind of input."""

    def files(self) -> dict[str, pl.DataFrame | bytes]:
        return dict(_module(self.name).files())

    def input(self, key: str) -> Any:
        name = self.having(key).inputs[key]
        if name == WHOLE_FOLDER:
            return {file.removesuffix(".csv"): table for file, table in self.files().items()}
        return self.files()[name]

    def having(self, key: str) -> "Example":
        if key not in self.inputs:
            raise InputError(
                f"{PREFIX}{self.name} has no {key}. It is an example for gridkeeper "
                f"{COMMANDS[self.name]}; the examples are {', '.join(COMMANDS)}."
            )
        return self


def named(name: str) -> Example:
    name = name.removeprefix(PREFIX)
    if name not in COMMANDS:
        raise InputError(
            f"There is no example {quote(name)}.{suggestion(name, COMMANDS)} "
            f"The examples are: {', '.join(COMMANDS)}."
        )
    module = _module(name)
    return Example(name, module.MODEL, module.SETTINGS, module.INPUTS)


def _module(name: str) -> Any:
    return import_module(f"{__name__}.{name.replace('-', '_')}")
