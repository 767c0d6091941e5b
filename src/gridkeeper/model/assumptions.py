"""The values on which a sum of money rests, each with where it came from."""

import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import Literal

import polars as pl

from gridkeeper.problems import PLACEHOLDER, Problem

YOURS, PUBLISHED, STAND_IN = "yours", "published", "placeholder"
"""The three bases of an assumption."""
SHARE = "share"
"""The unit of a value that cannot pass 1."""

Scales = Literal["benefit", "cost", "life", "discounting"]

SCHEMA = {
    "assumption": pl.String,
    "value": pl.Float64,
    "unit": pl.String,
    "basis": pl.String,
    "source": pl.String,
    "setting": pl.String,
    "scales": pl.String,
    "actions_matching": pl.String,
}


@dataclass(frozen=True)
class Assumption:
    name: str
    value: float | None
    """None where it is a whole table of values."""
    unit: str | None
    basis: str
    source: str | None
    setting: str | None
    """The key of the study file that changes it, with dots between a section and its key."""
    scales: Scales
    """What is in proportion to it, at least roughly."""
    actions_matching: str | None = None
    """A regular expression for the actions that it bears on. None is all of its study's."""


def table_of(assumptions: Iterable[Assumption]) -> pl.DataFrame:
    return pl.DataFrame([*map(astuple, assumptions)], SCHEMA, orient="row")


def exactly(action: str) -> str:
    """The pattern that matches one action alone."""
    return "^" + re.sub(r"([\\.+*?()|\[\]{}^$])", r"\\\1", action) + "$"


def of_warnings(warnings: Iterable[Problem], scales: Scales = "benefit") -> list[Assumption]:
    """The placeholders that a reader had to put into the inputs, which it warned of."""
    return [
        Assumption(
            "A value that the inputs lack", None, None, STAND_IN, one._text, one.setting, scales
        )
        for one in warnings
        if one.code == PLACEHOLDER
    ]
