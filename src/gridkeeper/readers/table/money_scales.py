"""Money in thousands or millions, as in Cost ($k)."""

import re

from gridkeeper.model.currency import CODES

_CURRENCY = f"(?:[$€£]|{'|'.join(CODES)})"
_WORD = r"(?:[km]n?|thousands?|millions?)"
_SCALED = re.compile(
    rf"(?i)(?<![a-z])(?:({_WORD})\s?(?:of )?{_CURRENCY}|{_CURRENCY}\s?(?:in )?({_WORD}|['’]?000s?)"
    r"|(['’]000s?)|in (thousands|millions))(?![a-z])"
)


def scale_in(text: str) -> tuple[str, float] | None:
    """The words that state a scale, and its factor."""
    found = _SCALED.search(text)
    return (found[0], factor_of("".join(found.groups("")))) if found else None


def factor_of(word: str) -> float:
    return 1e6 if word.lower().startswith("m") else 1e3


def is_scale(word: str) -> bool:
    return bool(re.fullmatch(_WORD, word.lower()))
