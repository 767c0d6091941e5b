"""What a kind of proposed work takes."""

from typing import Annotated

from pydantic import Field

from gridkeeper.model.actions import PLACEHOLDER_COST
from gridkeeper.model.currency import is_dollars
from gridkeeper.settings.base import Amount, Number, Positive, Settings, Share

MAX_LIFE_YEARS = 200
Life = Annotated[Number, Field(ge=1, le=MAX_LIFE_YEARS)]


class Work(Settings):
    cost: Positive | None = Field(
        default=None, description="Of one. Unset: a placeholder, if the currency is USD."
    )
    life_years: Life = Field(default=25.0, description="How long its benefit lasts.")
    crew_hours: Amount | None = Field(default=None, description="That one takes.")

    def priced(self, placeholder_usd: float, currency: str) -> tuple[float | None, str | None]:
        """Its cost, with a note if that is only a placeholder."""
        if self.cost or not is_dollars(currency):
            return self.cost, None
        return placeholder_usd, PLACEHOLDER_COST


class Overhaul(Work):
    life_years: Life = Field(default=5.0, description="How long its benefit lasts.")
    effectiveness: Share = Field(
        default=0.3, description="The share of the outage rate that it removes."
    )
