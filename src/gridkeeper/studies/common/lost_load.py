"""The price of lost load, where the user has given none."""

from gridkeeper.errors import InputError
from gridkeeper.model.currency import is_dollars
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.wording import quote

PLACEHOLDER_INTERRUPTION_PRICE = 2100.0
"""The value of lost load, in US dollars a MWh."""


def placeholder_warning(currency: str, where: str, other_remedy: str) -> Problem:
    """Warn that the placeholder price is used, or refuse it if the currency is not dollars."""
    placeholder = f"a placeholder of {PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD a MWh"
    remedy = f"Give your own with {{interruption_price}} or {{price_table}}, or {other_remedy}."
    if not is_dollars(currency):
        text = f"The currency is {quote(currency)}, but lost load has {placeholder}."
        raise InputError(Problem("price_in_other_currency", text, remedy, value=currency))
    return Problem(PLACEHOLDER, f"Lost load is priced at {placeholder}{where}.", remedy)
