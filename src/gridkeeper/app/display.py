"""How figures, names and problems appear on a page."""

import json
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from flask import Flask, request

from gridkeeper.app.context import inventory, jobs, project
from gridkeeper.confinement import is_permitted
from gridkeeper.problems import Problem, from_record, spelled, to_record
from gridkeeper.project.folder import INPUTS, RESULTS
from gridkeeper.project.inventory import InputFile
from gridkeeper.project.labels import as_labels, capitalised, label_of
from gridkeeper.project.recognition import kind_name
from gridkeeper.project.runs import Run
from gridkeeper.readers.table.sheet_choice import EVERY_SHEET
from gridkeeper.settings.base import FileOptions
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.studies.common.arguments import is_example
from gridkeeper.studies.registry import studies
from gridkeeper.wording import count, listing

_CHOICES = {
    "date_order": {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    "decimal": {".": "A point, as in 1.5", ",": "A comma, as in 1,5"},
    "sheet": {EVERY_SHEET: "All the sheets together"},
    "fill_down": {"yes": "Take the value above", "no": "Stay empty"},
}


@dataclass(frozen=True)
class Answer:
    """A button that settles a question."""

    value: str
    """The choice, as JSON."""
    label: str
    samples: str = ""


def register(app: Flask) -> None:
    app.jinja_env.filters |= {
        "capitalised": capitalised,
        "count_of": count,
        "figure": figure,
        "for_a_form": for_a_form,
        "input_name": input_name,
        "kind_name": kind_name,
        "label": label_of,
        "sentence": sentence,
        "short": short,
        "size": _size,
    }
    app.jinja_env.globals |= {
        "answers_to": answers_to,
        "state_of": state_of,
        "choice": choice_label,
        "reading": FileOptions.OPTIONS,
        "economics": EconomicSettings.OPTIONS,
        "study_titles": {name: study.title for name, study in studies().items()},
    }
    app.context_processor(
        lambda: {
            "project": project(),
            "is_inner": bool(request.script_root),
        }
    )


def sentence(problem: Problem) -> str:
    """Without its list of choices, which the page shows as buttons."""
    record = to_record(problem)
    remedy = record["remedy"]
    if "{choices}" in remedy:
        remedy = remedy.replace(":{choices}", ".").replace("{choices}", "")
    if problem.code == "missing_column":
        remedy = remedy.replace("Name it with", "Give a column")
        remedy = remedy.replace("Name it", "Give a column that role")
    text = spelled(from_record(record | {"remedy": remedy}), as_labels)
    key = re.match(r"\w+(?:\[\d+\]|\.\w+)+", text) if problem.code.endswith("_setting") else None
    if not key or not key[0].startswith(problem.setting or " "):
        return text
    parts = re.findall(r"\w+", key[0])
    place = (f"row {one}" if one.isdigit() else f"“{label_of(one)}”" for one in parts)
    return ", ".join(place) + text[key.end() :]


def answers_to(problem: Problem, file: InputFile | None) -> list[Answer]:
    return [_answer(problem.setting or "", choice, file) for choice in problem.choices]


def _answer(setting: str, choice: Any, file: InputFile | None) -> Answer:
    if not (setting == "columns" and isinstance(choice, Mapping)):
        return Answer(json.dumps(choice), choice_label(setting, choice))
    role, header = next(iter(choice.items()))
    label = label_of(role, with_unit=True)
    if not header:
        return Answer(json.dumps(choice), f"No column gives {label.lower()}")
    rows = file.outline().rows if file and not file.faults else None
    samples = (
        [*filter(None, rows.get_column(header).to_list())][:3]
        if rows is not None and header in rows
        else ()
    )
    return Answer(json.dumps(choice), f"“{header}” is: {label}", listing(samples, length=24))


def choice_label(setting: str, choice: object) -> str:
    if isinstance(choice, bool):
        return "Yes" if choice else "No"
    is_users_text = setting in ("sheet", "encoding") or not re.fullmatch(r"[a-z_]+", str(choice))
    usual = str(choice) if is_users_text else label_of(str(choice))
    return _CHOICES.get(setting, {}).get(str(choice), usual)


def state_of(run: Run) -> str:
    if jobs().of(run):
        return "running"
    return "finished" if run.is_finished else run.record.ending or "interrupted"


def short(name: str) -> str:
    """A file's or a result's name, without the folder in which they usually lie."""
    folder, _, rest = name.partition("/")
    if rest and folder in (INPUTS, RESULTS):
        return rest
    return project().root.name if posixpath.normpath(name) == "." else name


def input_name(name: str) -> str:
    contents, path = inventory().contents, posixpath.normpath(name)
    if path in (*contents.files, *contents.runs) or is_example(name):
        return short(name)
    if any((posixpath.dirname(one) or ".") == path for one in contents.files):
        return f"The tables in the folder {short(name)}"
    is_there = "*" in name or (is_permitted(root := project().root / name) and root.exists())
    return short(name) + " (not in the project)" * (not is_there)


def for_a_form(description: str) -> str:
    """A setting that is unset in a study file is empty on a form."""
    return re.sub(r" In a study file[^.]*\.", "", description).replace("Unset:", "If empty:")


def figure(value: object, signed: bool = False, is_money: bool = False) -> str:
    if isinstance(value, datetime):
        return f"{value.day} {value:%b %Y, %H:%M}"
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    size, sign = abs(value), "+" if signed and value else ""
    if size >= 100 or not size:
        digits = f"{value:{sign},.0f}"
    elif size >= 1 or is_money:
        digits = f"{value:{sign}.2f}".removesuffix(".00")
    else:
        digits = f"{value:{sign}.{8 if size > 0.99 else 3}g}"
    return digits.replace("-", "−", 1) if value < 0 else digits


def _size(size: int) -> str:
    for unit, factor in (("GB", 1e9), ("MB", 1e6)):
        if size >= factor:
            return f"{size / factor:.1f} {unit}"
    return f"{max(size / 1000, 1):.0f} kB"
