"""The price of lost load, where the user has given none."""

from gridkeeper.errors import InputError
from gridkeeper.model.currency import is_dollars
from gridkeeper.settings.base import PLACEHOLDER_INTERRUPTION_PRICE
from gridkeeper.wording import quote


def placeholder_warning(currency: str, where: str, other_remedy: str) -> str:
    """In another currency than the placeholder's, it is an error."""
    placeholder = f"a placeholder of {PLACEHOLDER_INTERRUPTION_PRICE:,.0f} USD a MWh"
    remedy = f"Give your own with --interruption-price, or {other_remedy}."
    if not is_dollars(currency):
        raise InputError(
            f"The currency is {quote(currency)}, but lost load has {placeholder}. {remedy}"
        )
    return f"Lost load is priced at {placeholder}{where}. {remedy}"
