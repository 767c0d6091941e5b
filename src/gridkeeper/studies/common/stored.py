"""A finished study, whether in memory or in its folder, as a programme needs it."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from gridkeeper.settings.base import StudySettings

AVOIDED_SHARE, LATER_YEARS = "avoided_share", "later_years"
"""Columns that a study may add to the actions that it values again for a programme.

The first is the share of the benefit that is spending avoided, and so moves with the cost. The
second is what doing the action in each year adds to its first year's value, in that year's money.
"""


@dataclass(frozen=True)
class Stored:
    settings: StudySettings

    table: Callable[[str], pl.DataFrame]
    is_edited: bool = False
    """Whether the user has changed its actions since the study wrote them."""

    @property
    def discount_rate(self) -> float:
        """The rate at which the study itself valued its actions."""
        return float(getattr(self.settings, "discount", self.settings.discount_rate) or 0)
