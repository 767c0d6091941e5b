"""Text that matches across case, accents and spacing."""

import re
import unicodedata


def id_key(label: str) -> str:
    """What two spellings of one id share. Zeros count: 001 is not 1."""
    folded = unicodedata.normalize("NFKC", label).casefold()
    return re.sub(r"[\u2010-\u2015\u2212]", "-", "".join(folded.split())).removesuffix(".")


def words(label: str) -> list[str]:
    """The words of a header or a cause, without case, accents or punctuation."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label).casefold())
    return "".join(" " if unicodedata.category(c)[0] in "PSCZ" else c for c in plain).split()
