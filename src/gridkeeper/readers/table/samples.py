"""What a column's first rows show it to hold."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gridkeeper.readers.table.clocks import are_bare_clocks, bare_style
from gridkeeper.readers.table.date_formats import is_clock_only, is_date_only, is_moment, middle_of
from gridkeeper.readers.table.layout import Column
from gridkeeper.readers.table.text import flag_of
from gridkeeper.readers.table.vocabulary import terms

_ENOUGH = 40
"""So many cells show what most of a column holds."""
_PARTS_IN_THE_NEXT = {"seconds": 60, "minutes": 60, "hours": 24}


@dataclass(frozen=True)
class Samples:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def of(self, index: int) -> list[str]:
        return [cell for row in self.rows if index < len(row) and (cell := row[index].strip())]

    def figures(self, index: int) -> list[str]:
        return [cell for cell in self.of(index) if any(map(str.isdigit, cell))]

    def could_hold(self, index: int, column: Column) -> bool:
        """Keep a name like "Restoration time" or "Type" from being taken for the wrong thing."""
        if terms(self.headers[index]) & set(column.other_words):
            return False
        if not (sample := self.of(index)):
            return True
        match column.kind:
            case "timestamp" if column.coarse:
                return any(is_moment(cell) or middle_of(cell) for cell in sample)
            case "timestamp":
                is_time = any(is_moment(cell) or is_clock_only(cell) for cell in sample)
                return is_time or self.holds_clocks(index)
            case "flag":
                return _mostly(lambda cell: flag_of(cell, column) is not None, sample)
            case "reference":
                return column.incidental or len(set(sample)) > len(sample) / 10
            case "count" | "number" | "duration":
                return bool(self.figures(index))
            case "label":
                return True

    def holds_moments(self, index: int) -> bool:
        return _mostly(is_moment, self.figures(index))

    def holds_dates(self, index: int) -> bool:
        """Dates with no time of day. A few outages do start at midnight."""
        figures = self.figures(index)
        has_times = any(is_moment(one) and not is_date_only(one) for one in figures)
        return not has_times and _mostly(is_moment, figures)

    def holds_clocks(self, index: int) -> bool:
        figures = self.figures(index)
        # "Restoration time" in minutes can look like 0930 too.
        bare = "restoration" not in terms(self.headers[index]) and are_bare_clocks(figures)
        return bare or _mostly(is_clock_only, figures)

    def could_be_clocks(self, index: int) -> bool:
        return self.holds_clocks(index) or bare_style(self.figures(index)) is not None

    def holds_zeros(self, index: int) -> bool:
        figures = self.figures(index)
        return len(figures) > 2 and not re.search("[1-9]", "".join(figures))

    def holds_whole_numbers(self, index: int) -> bool:
        whole = re.compile(r"\d+([.,]0+)?|\d{1,3}([., ]\d{3})+")
        return _mostly(lambda cell: bool(whole.fullmatch(cell)), self.of(index))

    def are_parts(self, indices: Sequence[int], units: Sequence[str]) -> bool:
        """Whether each column but that of the largest unit holds only what is left over from it."""
        sizes = ["seconds", "minutes", "hours", "days"]
        if not set(units) <= set(sizes):
            return False
        *smaller, largest = sorted(
            zip(indices, units, strict=True), key=lambda one: sizes.index(one[1])
        )
        numbers = {
            index: [cell.removesuffix(".0") for cell in self.figures(index)] for index in indices
        }
        return (
            all(cell.isdecimal() for cells in numbers.values() for cell in cells)
            and any(map(int, numbers[largest[0]]))
            and all(
                int(cell) < _PARTS_IN_THE_NEXT[unit]
                for index, unit in smaller
                for cell in numbers[index]
            )
        )


def _mostly(test: Callable[[str], bool], sample: list[str]) -> bool:
    spread = sample[:: 1 + len(sample) // _ENOUGH]
    return sum(map(test, spread)) > 0.7 * len(spread)
