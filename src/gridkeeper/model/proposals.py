"""The actions of one study, or of one sheet of projects."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from gridkeeper.methods.joint import RiskModel


@dataclass(frozen=True)
class Proposals:
    name: str
    actions: pl.DataFrame
    """In the form of `actions.SCHEMA`, with `latest_year`, `mandatory` and `forbidden`."""
    study: str | None = None
    """None for the user's own."""
    model: RiskModel | None = None
    report: Path | None = None
    saidi: tuple[float, float] | None = None
    """With no work, in minutes, and the customers over whom it is counted."""
    inputs: frozenset[str] = frozenset()
    """Their hashes."""
    warnings: tuple[str, ...] = ()
