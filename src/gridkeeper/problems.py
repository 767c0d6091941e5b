"""Faults and warnings as data, from which a sentence is made for Python or for the command line."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, Self, TypeAlias

from gridkeeper.wording import quote

Spelling: TypeAlias = Callable[[str, object, "Problem"], str]
"""How the user gives a setting a value, or with None names it: as a keyword, or as a flag."""


PLACEHOLDER = "placeholder"
"""The code of every warning that a figure rests on a value which is not the user's own."""

IMPLAUSIBLE = "implausible_result"
MISREAD = "suspect_reading"
CAUTIONS = {
    MISREAD: "Check the inputs: they may have been misread.",
    "unread_part": "Check the inputs: a part of a table may not have been read.",
    "unsolved_risk": "Check the failed states: some of this risk is only assumed.",
    "repeated_action": "Check the inputs: some work may be bought twice.",
    IMPLAUSIBLE: "Check the inputs: this is far outside what utilities report.",
}
"""The codes of the warnings that put a result in doubt, and what then opens its headline."""


@dataclass(frozen=True)
class Place:
    """Where in an input something stands. A program's own file has lines, and a table rows."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        parts = {
            "sheet": self.sheet and quote(self.sheet),
            "line": self.line,
            "row": self.row,
            "column": self.column and quote(self.column),
        }
        return ", ".join([self.file, *(f"{noun} {one}" for noun, one in parts.items() if one)])


class Blank(str):
    """A word in capitals, such as FILE, for which the user puts a value of their own."""


class Problem(str):
    """A fault in an input, or a warning about a result. It is the sentence, and also its parts.

    Attributes:
        code: The kind of problem, such as "ambiguous_date_order". Match on this, not on the text.
        file: The input's name, if the problem lies in one.
        sheet: The sheet of a workbook.
        row: The row as a spreadsheet numbers it, or the line of a case or script.
        column: The column's header.
        value: What was found there, as text.
        setting: The keyword of the study's function that would settle it, if one would.
        choices: Values of that keyword to choose among. Empty if the user must supply one.
        study: The study that `setting` belongs to, where that is not the one that was run. A
            programme repeats other studies' warnings, which only running those again can settle.
    """

    code: str
    file: str | None
    sheet: str | None
    row: int | None
    column: str | None
    value: str | None
    setting: str | None
    choices: tuple[Any, ...]
    study: str | None
    _parts: dict[str, Any]

    def __new__(
        cls,
        code: str,
        text: str,
        remedy: str = "",
        *,
        at: object = None,
        about: object = None,
        within: object = None,
        column: str | None = None,
        value: object = None,
        setting: str | None = None,
        choices: Iterable[Any] = (),
        study: str | None = None,
    ) -> Self:
        """Make the sentence.

        Args:
            code: The kind of problem.
            text: What was found, and any remedy that needs no setting. It is shown as it is.
            remedy: A template that follows the text. `{order}` names a setting, `{model:dc}` gives
                it a value, and `{columns.start:HEADER}` gives a value to one of its keys.
                `{choices}` lists each of `choices` as a value of `setting`, a line for each, and
                `{choice}` does so within the sentence.
            at: A `Place` or a file's name, which opens the sentence, before a colon.
            about: The same, as the sentence's subject.
            within: The same, where the text itself names it.
            column: The header, where the text itself names it.
            value: The value, which the text itself quotes.
            setting: By default, the first that the remedy names.
            choices: By default, the values that the remedy gives that setting.
            study: Whose settings the remedy names, if another study repeats the problem.
        """
        parts = {
            "code": code,
            "text": text,
            "remedy": remedy,
            "column": column,
            "study": study,
            "at": _as_place(at),
            "about": _as_place(about),
            "within": _as_place(within),
            "value": None if value is None else str(value),
            "setting": setting,
            "choices": tuple(choices),
        }
        draft = super().__new__(cls)
        draft._fill_in(parts)
        problem = super().__new__(cls, draft._spelled(as_keyword))
        problem._fill_in(parts)
        return problem

    def _fill_in(self, parts: dict[str, Any]) -> None:
        place = parts["at"] or parts["about"] or parts["within"]
        named = [
            _mention(name, given)
            for _, name, given, _ in Formatter().parse(parts["remedy"])
            if name and name not in ("choices", "choice")
        ]
        self._parts, self.code, self.value = parts, parts["code"], parts["value"]
        self.file, self.sheet = (place.file, place.sheet) if place else (None, None)
        self.study = parts["study"]
        self.row = place and (place.row or place.line)
        self.column = parts["column"] or (place and place.column)
        self.setting = parts["setting"] or next((key for key, _ in named), None)
        offered = parts["choices"] or [one for key, one in named if key == self.setting]
        self.choices = tuple(filter(_is_complete, offered))

    @property
    def _text(self) -> str:
        """What was found, without its place or its remedy."""
        return str(self._parts["text"])

    def _spelled(self, spelling: Spelling) -> str:
        parts = self._parts
        remedy = ""
        for words, name, given, _ in Formatter().parse(parts["remedy"]):
            remedy += words
            if name == "choices":
                remedy += "".join(self._offered(one, spelling) for one in parts["choices"])
            elif name == "choice":
                remedy += " or ".join(
                    spelling(self.setting or "", one, self) for one in parts["choices"]
                )
            elif name:
                remedy += spelling(*_mention(name, given), self)
        place = f"{parts['at']}:" if parts["at"] else str(parts["about"] or "")
        return " ".join(filter(None, (place, parts["text"], remedy)))

    def _offered(self, choice: Any, spelling: Spelling) -> str:
        """A choice on a line of its own, and the line of a study file that says the same."""
        key, value = self.setting or "", choice
        if isinstance(choice, Mapping):
            ((role, value),) = choice.items()
            key += f".{role}"
        entry = f"[files.{as_literal(self.file)}]:  {key} = {as_literal(str(value))}"
        stored = f"\n      or in the study file, under {entry}" if self.file else ""
        return f"\n    {spelling(self.setting or '', choice, self)}{stored}"

    def _with(self, **changes: Any) -> "Problem":
        return Problem(**self._parts | changes)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self._parts,)


def _rebuilt(parts: dict[str, Any]) -> Problem:
    return Problem(**parts)


def _as_place(place: object) -> Place | None:
    return place if place is None or isinstance(place, Place) else Place(str(place))


def _mention(name: str, given: str | None) -> tuple[str, Any]:
    """A field of a remedy, as a setting and its value."""
    setting, _, key = name.partition(".")
    value: Any = Blank(given) if given and given.isupper() else given or None
    if (
        value
        and not isinstance(value, Blank)
        and (value[0].isdigit() or value in ("true", "false"))
    ):
        value = json.loads(value)
    return setting, {key: "" if value is None else value} if key else value


def _is_complete(choice: object) -> bool:
    if isinstance(choice, Mapping):
        return all(map(_is_complete, choice.values()))
    return choice is not None and not isinstance(choice, Blank)


def as_literal(value: object) -> str:
    """A value as TOML writes it."""
    return str(value) if isinstance(value, Blank) else json.dumps(value, ensure_ascii=False)


def as_keyword(setting: str, value: object, _: Problem) -> str:
    if value is None:
        return f"`{setting}`"
    if isinstance(value, Mapping):
        entries = ", ".join(f"{as_literal(key)}: {as_literal(one)}" for key, one in value.items())
        return f"{setting}={{{entries}}}"
    return f"{setting}={value if isinstance(value, bool) else as_literal(value)}"


def as_problem(given: object, code: str) -> Problem:
    """For a sentence that a caller's own code supplies."""
    return given if isinstance(given, Problem) else Problem(code, str(given))


def verbatim(text: str) -> str:
    """A user's text, made safe to stand in a remedy's template."""
    return text.replace("{", "{{").replace("}", "}}")


def spelled(text: str, spelling: Spelling) -> str:
    """With its settings named in this way. Other text is unchanged."""
    return text._spelled(spelling) if isinstance(text, Problem) else text


def placed(problem: Problem, place: object, value: object = None) -> Problem:
    """For a problem found by code that does not know where its input came from."""
    if not value:
        return problem._with(at=place)
    return problem._with(at=place, value=value, text=f"{quote(value)}: {problem._parts['text']}")


def and_more(number: int) -> list[Problem]:
    """The end of a list of problems that was cut short by this many."""
    return [Problem("more_problems", f"… and {number:,} more.")] if number > 0 else []


def relayed(problem: Problem, name: str, study: str) -> Problem:
    """A warning of the result called `name`, for another study to repeat."""
    record = to_record(problem)
    text = f"{name}: {record['text']}" + f" For the next run of {study}:" * bool(record["remedy"])
    return from_record(record | {"text": text, "study": study})


def to_record(problem: Problem) -> dict[str, Any]:
    """As `summary.json` stores it."""
    names = ("code", "file", "sheet", "row", "column", "value", "setting")
    record = {name: getattr(problem, name) for name in names} | {"choices": list(problem.choices)}
    return record | {
        "text": str(problem._with(remedy="")),
        "remedy": problem._parts["remedy"],
        "study": problem.study,
    }


def from_record(record: Mapping[str, Any]) -> Problem:
    place = record["file"] and Place(*(record[key] for key in ("file", "sheet", "row", "column")))
    own = {key: record[key] for key in ("value", "setting", "choices", "study")}
    return Problem(record["code"], record["text"], record["remedy"], within=place, **own)
