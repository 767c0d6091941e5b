"""One value as it is typed or pasted, and as a study file holds it.

Text that cannot be read is stored as it is. Validation then names it, and nothing typed is lost.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from math import isfinite
from typing import Any, Literal, get_args, get_origin

from gridkeeper.settings.options import alternatives

_GROUPED = r"\d{{1,3}}(?:{0}\d{{3}})+(?:{1}\d+)?|\d{{1,2}}(?:{0}\d\d)+{0}\d{{3}}(?:{1}\d+)?"


@dataclass(frozen=True)
class Entry:
    kinds: tuple[Any, ...]
    """The types that one item may have."""
    is_list: bool
    mark: str
    """The user's decimal mark. It decides only where a number could be read in two ways."""
    in_a_cell: bool = False
    is_money: bool = False

    @staticmethod
    def of(annotation: Any, mark: str, in_a_cell: bool = False) -> "Entry":
        first, *others = alternatives(annotation)
        if get_origin(first) is tuple:
            return Entry(tuple(alternatives(get_args(first)[0])), True, mark, in_a_cell)
        return Entry((first, *others), False, mark, in_a_cell)

    @property
    def choices(self) -> list[str]:
        """Empty unless these are all that it can be."""
        if self.kinds == (bool,):
            return ["yes", "no"]
        is_fixed = all(get_origin(kind) is Literal for kind in self.kinds) and not self.is_list
        return [str(one) for kind in self.kinds for one in get_args(kind)] if is_fixed else []

    @property
    def is_number(self) -> bool:
        return float in self.kinds or int in self.kinds

    @property
    def is_date(self) -> bool:
        return date in self.kinds

    @property
    def has_lines(self) -> bool:
        """Names may hold commas, so a list of them has a line for each."""
        return self.is_list and not (self.is_number or self.in_a_cell)

    def shown(self, value: Any) -> str:
        if isinstance(value, list | tuple):
            return ("\n" if self.has_lines else "; ").join(map(self.shown, value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:.15g}".replace(".", self.mark)
        return "" if value is None else str(value)

    def parsed(self, text: str) -> Any:
        """None if it is empty."""
        if not self.is_list:
            return self._item(text.strip()) if text.strip() else None
        between = "\n" if self.has_lines else "[;\t\n]" if self.is_number else "[;,]"
        items = (one.strip() for one in re.split(between, text))
        return [self._item(one) for one in items if one] or None

    def _item(self, text: str) -> Any:
        if self.is_number and (doubt := in_doubt(text, self.mark)):
            return doubt
        is_figure = self.is_number and not (self.is_money and "%" in text)
        if is_figure and (number := number_in(text, self.mark)) is not None:
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
        if bool in self.kinds and text.lower() in ("yes", "true", "no", "false"):
            return text.lower() in ("yes", "true")
        if self.is_date:
            with suppress(ValueError):
                return date.fromisoformat(text)
        return text


def in_doubt(text: str, mark: str) -> str | None:
    """Few write fifty as 50.000, but a sheet in another language means thousands by it."""
    found = re.fullmatch(rf"[$€£¥\s]*([1-9]\d{{0,2}}){re.escape(mark)}(\d\d0)[$€£¥\s]*", text)
    if not found:
        return None
    small = f"{found[1]}{mark}{found[2]}".rstrip("0").rstrip(mark)
    return f"{small} or {found[1]}{found[2]}?"


def number_in(text: str, mark: str) -> float | None:
    """Read a number as Excel shows it, such as $1,200.50, 1.200,50 € or 70%."""
    bare = re.sub(r"^[$€£¥]\s*|\s*[$€£¥]$", "", text.replace("−", "-"))
    percent, bare = bare.endswith("%"), bare.removesuffix("%").rstrip()
    sign = bare[0] if bare.startswith(("-", "+")) else ""
    digits = bare.removeprefix(sign)
    other = "," if mark == "." else "."
    for point, group in ((mark, f"[{other} \xa0\u202f'’]"), (other, f"[{mark} \xa0\u202f'’]")):
        point = re.escape(point)
        is_grouped = digits[:1] != "0" and re.fullmatch(_GROUPED.format(group, point), digits)
        if is_grouped or re.fullmatch(rf"(\d+({point}\d*)?|{point}\d+)([eE][-+]?\d+)?", digits):
            number = float(sign + re.sub(point, ".", re.sub(group, "", digits)))
            number = float(f"{number / 100:.15g}") if percent else number
            return number if isfinite(number) else None
    return None
