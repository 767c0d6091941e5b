"""Questions about a table that its own data settle: each answer is tried, and the best is kept."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import Content
from gridkeeper.readers.table.reader import Table, read_part
from gridkeeper.readers.table.request import Request
from gridkeeper.wording import quote

Misfit = Callable[[Table], float]
"""The share of a table's rows in which one column contradicts another, or what is possible."""

QUESTIONS = {
    "ambiguous_date_order": "The order of dates",
    "ambiguous_decimal_mark": "The decimal mark",
    "ambiguous_column": "The choice of column",
    "missing_unit": "The unit",
}
_TELLING_MISFIT = 0.05
_MARGIN = 4
"""Every other answer must have that misfit, and this many times the misfit of the best."""


@dataclass(frozen=True)
class Attempt:
    """One sheet to read. Without a `misfit`, every question is left to the user."""

    content: Content
    layout: Layout
    request: Request
    misfit: Misfit | None

    def outcome(self) -> Table | InputError:
        try:
            table = read_part(self.content, self.layout, self.request)
            if self.misfit and table.units_needed:
                raise InputError(*table.units_needed)
        except InputError as error:
            return self._borne_out(error.problems[0]) or error
        return table

    def as_its_siblings(self, error: InputError, siblings: Sequence[Table]) -> Table | InputError:
        """A part whose dates do not tell their order takes that of the others with its headers."""
        question = error.problems[0]
        if question.code != "ambiguous_date_order":
            return error
        for order in {one.date_order for one in siblings} & {*question.choices}:
            if table := self._answering(question, order):
                alike = (one for one in siblings if one.source.columns == table.source.columns)
                if {one.date_order for one in alike} - {None} == {order}:
                    return table.noting("Its dates are in the same order as the other parts'.")
        return error

    def _borne_out(self, question: Problem) -> Table | None:
        """The table under the one answer that its own columns bear out, if there is just one."""
        if not (self.misfit and question.code in QUESTIONS and question.choices[1:]):
            return None
        trials = []
        for choice in question.choices:
            if not (table := self._answering(question, choice)):
                return None
            trials.append((self.misfit(table), choice, table))
        (least, choice, table), (next_least, *_), *_ = sorted(trials, key=lambda trial: trial[0])
        if next_least < max(_TELLING_MISFIT, _MARGIN * least):
            return None
        said = "=".join(*choice.items()) if isinstance(choice, Mapping) else choice
        return table.noting(
            f"{QUESTIONS[question.code]} is {quote(said)}, as only then do the columns agree."
        )

    def _answering(self, question: Problem, choice: object) -> Table | None:
        request = self.request.answering(question.setting or "", choice)
        table = replace(self, request=request).outcome() if request != self.request else None
        return table if isinstance(table, Table) else None
