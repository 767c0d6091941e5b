"""Whether reliability indices could be true, and whether any utility has reported their like."""

from gridkeeper.errors import InputError
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import IMPLAUSIBLE, Problem
from gridkeeper.wording import rounded

MINUTES_A_YEAR = 60 * HOURS_A_YEAR

# Each range lies beyond every non-zero figure on Form EIA-861 for 2024, major events included:
# SAIDI from 0.3 to 17,313 minutes, SAIFI from 0.005 to 12.5, and CAIDI up to 5,679 minutes.
_REPORTED = {
    "SAIDI": (0.1, 20_000, " minutes a year"),
    "SAIFI": (0.002, 50, " interruptions a year"),
    "CAIDI": (0, 10_000, " minutes"),
}


def check_indices(
    saidi_min: float | None,
    saifi: float | None,
    likely_cause: str,
    remedy: str = "",
    *,
    is_part_year: bool = False,
) -> list[Problem]:
    """Refuse yearly indices that cannot be true, and warn of those far from any on record.

    Args:
        saidi_min: Minutes a year without supply, for the average customer.
        saifi: Interruptions a year, for the average customer.
        likely_cause: Sentences that say which inputs to check.
        remedy: A `Problem`'s template, which follows them.
        is_part_year: Whether the indices are of less than a year, and so may be very small.
    """
    if saidi_min is not None and saidi_min > MINUTES_A_YEAR:
        text = (
            f"SAIDI would be {saidi_min:,.0f} minutes a year, but a year has only "
            f"{MINUTES_A_YEAR:,}. {likely_cause}"
        )
        raise InputError(Problem("impossible_result", text, remedy))
    caidi_min = saidi_min / saifi if saidi_min and saifi else None
    strange = [
        f"{name} is {rounded(value)}{unit}, far {'above' if value > most else 'below'} what "
        "utilities report."
        for (name, (least, most, unit)), value in zip(
            _REPORTED.items(), (saidi_min, saifi, caidi_min), strict=True
        )
        if value and not (0 if is_part_year else least) <= value <= most
    ]
    return [Problem(IMPLAUSIBLE, " ".join([*strange, likely_cause]), remedy)] if strange else []
