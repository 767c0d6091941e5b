"""Times of day, as people spell them."""

import re
from collections.abc import Sequence
from typing import Literal

import polars as pl

_ZONES = {
    **dict.fromkeys(["z", "utc", "gmt"], 0),
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "aest": 10,
    "aedt": 11,
}
CLOCK = (
    r"(?i)(?:^|[\sT,:_])(\d{1,2})(?:[:h](\d{2})(?::(\d{2}))?([.,]\d+)?\s*([ap]\.? ?m\.?)?"
    r"|\s?([ap]\.?m\b\.?))"
    rf"\s*({'|'.join(sorted(_ZONES, key=len, reverse=True))})?"
    r"\s*([+-]\d{1,2}(?::?\d{2})?)?"
)
"""A time of day with its zone. Python and Polars both read this pattern."""

Style = Literal["hhmm", "hhmmss", "h.mm", "hours", "share of a day"]
"""The ways to write a time as a bare number. Only the whole column can tell which is meant."""
_BARE = r"^(\d{1,6}(?:[.,]\d+)?(?:\.\d\d)?)\s*(?:h|hrs?|uhr|น)?\.?\s*([ap]\.?m\.?)?$"


def read_clock(text: str) -> tuple[int, int | None] | None:
    """Seconds since midnight, and the UTC offset in minutes if one is written."""
    found = re.fullmatch(CLOCK, text)
    if not found:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.group(1, 2, 3))
    fraction, half, zone, shift = found[4], found[5] or found[6], found[7], found[8]
    if half and hours <= 12:
        hours = hours % 12 + (12 if half[0].lower() == "p" else 0)
    total = 3600 * hours + 60 * minutes + seconds
    if fraction and fraction[1] >= "5":
        total += 1
    if minutes > 59 or seconds > 60 or total > 86_400:
        return None
    offset = 60 * _ZONES[zone.lower()] if zone else None
    if shift:
        digits = shift[1:].replace(":", "")
        size = 60 * int(digits) if len(digits) <= 2 else 60 * int(digits[:-2]) + int(digits[-2:])
        if size > 14 * 60:
            return None
        offset = -size if shift[0] == "-" else size
    return total, offset


def bare_style(texts: Sequence[str]) -> Style | None:
    """How these bare numbers would be times, if nearly all of them can be."""
    numbers = [found[1].replace(",", ".") for text in texts if (found := _bare(text))]
    decimals = [number.partition(".")[2] for number in numbers if "." in number]
    styles: list[Style] = ["hours"]
    if not decimals:
        longest = max(map(len, numbers), default=0)
        styles = ["hhmmss" if longest == 6 else "hhmm" if longest > 2 else "hours"]
    elif all(number.startswith("0") for number in numbers) and max(map(len, decimals)) > 2:
        styles = ["share of a day"]
    elif not ("5" in decimals and set(decimals) <= {"0", "25", "5", "75"}):
        styles = ["h.mm", "hours"]
    for style in styles if numbers else ():
        if sum(_with_colons(number, style) is not None for number in numbers) > 0.9 * len(numbers):
            return style
    return None


def are_bare_clocks(texts: Sequence[str]) -> bool:
    """Whether a column holds times such as 930 or 9.30. Plain hours could be anything."""
    figures = [text for text in texts if any(map(str.isdigit, text))]
    all_bare = all(_bare(text) or ":" in text for text in figures)
    return all_bare and bare_style(figures) not in (None, "hours")


def spelled_out(cells: pl.Series) -> tuple[pl.Series, list[str]]:
    """A column of times, with its bare numbers written as h:mm:ss, and a note on any doubt."""
    texts = cells.cast(pl.String).str.strip_chars()
    if cells.dtype.is_float():
        texts = texts.str.strip_suffix(".0")
    bare = texts.filter(texts.str.contains(f"(?i){_BARE}")).unique(maintain_order=True).to_list()
    if not (style := bare_style(bare)):
        return texts, []
    clocks = {
        text: f"{clock} {found[2] or ''}".strip()
        for text in bare
        if (found := _bare(text)) and (clock := _with_colons(found[1].replace(",", "."), style))
    }
    example = next((text for text in clocks if style in ("h.mm", "hours") and text[2:]), None)
    notes = [f'Times such as "{example}" are read as {clocks[example]}.'] if example else []
    return texts.replace(clocks), notes


def _bare(text: str) -> re.Match[str] | None:
    return re.match(_BARE, text.strip(), re.IGNORECASE)


def _with_colons(number: str, style: Style) -> str | None:
    whole, *decimals = number.split(".")
    if style in ("hours", "share of a day"):
        if decimals[1:]:
            return None
        seconds = round(float(number) * (3600 if style == "hours" else 86_400))
        parts = [str(seconds // 3600), f"{seconds // 60 % 60:02}", f"{seconds % 60:02}"]
    elif style == "h.mm":  # as a number, 9.30 is 9.3
        parts = [whole, *(part.ljust(2, "0") for part in decimals or [""])]
    else:
        digits = number.zfill(len(style))
        parts = re.findall("..", digits) if len(digits) == len(style) else []
    clock = ":".join(parts)
    return clock if read_clock(clock) else None
