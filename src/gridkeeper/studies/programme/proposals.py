"""The actions of one study, or of one sheet of projects."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from gridkeeper.model.assumptions import table_of
from gridkeeper.model.maps import Map
from gridkeeper.problems import Problem

if TYPE_CHECKING:
    from gridkeeper.methods.programme.joint_risk import RiskModel


@dataclass(frozen=True)
class StudiedNetwork:
    file: str
    sha256: str
    identity: str | None
    """Its fingerprint, which releases up to d9aeb8b did not store."""
    is_radial: bool


@dataclass(frozen=True)
class Proposals:
    name: str
    actions: pl.DataFrame
    """In the form of `actions.SCHEMA`, with `latest_year`, `mandatory` and `forbidden`."""
    study: str | None = None
    """The study that proposed them, or None for the user's own projects."""
    model: "RiskModel | None" = None
    report: Path | None = None
    saidi: tuple[float, float] | None = None
    """The SAIDI with no work, in minutes, and the customers over whom it is counted."""
    inputs: frozenset[tuple[str, str | None]] = frozenset()
    """The hash and the sheet of each of the study's inputs."""
    warnings: tuple[Problem, ...] = ()
    assumptions: pl.DataFrame = field(default_factory=lambda: table_of([]))
    price_year: int | None = None
    network: "StudiedNetwork | None" = None
    map: Callable[[], Map | None] | None = None
    asset_benefits: pl.DataFrame | None = None
    """Each asset's part in the benefit of an inspection."""
