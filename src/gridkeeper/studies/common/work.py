"""The cost, life and crew hours of a kind of work that a study proposes."""

from typing import Annotated

from gridkeeper.settings.kinds import Amount, Positive
from gridkeeper.settings.options import Limits, Settings, option

MAX_LIFE_YEARS = 200
PLACEHOLDER_COST = "placeholder cost"
"""The note on an action whose cost is not the user's own."""

Life = Annotated[float, Limits(ge=1, le=MAX_LIFE_YEARS)]


class Work(Settings):
    cost: Positive | None = option(
        None,
        "The cost of doing this work once. Unset: a placeholder, if the currency is USD.",
        unit="currency",
        is_placeholder=True,
    )
    life_years: Life = option(
        25.0, "How long the benefit of this work lasts.", unit="years", is_placeholder=True
    )
    crew_hours: Amount | None = option(
        None, "The crew hours that doing this work once takes.", unit="h"
    )

    def priced(
        self, placeholder_usd: float, per_dollar: float | None
    ) -> tuple[float | None, str | None]:
        """Return the cost, and a note if it is only a placeholder."""
        if self.cost or per_dollar is None:
            return self.cost, None
        return placeholder_usd * per_dollar, PLACEHOLDER_COST
