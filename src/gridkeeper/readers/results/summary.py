"""A result folder's summary.json, and the warnings in it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import PLACEHOLDER, Problem, from_record

SUMMARY_FORMAT = 1


class _Input(BaseModel):
    sha256: str
    name: str = ""
    sheet: str | None = None
    columns: dict[str, Any] = {}


class StoredWarning(BaseModel):
    code: str
    text: str
    remedy: str
    file: str | None
    sheet: str | None
    row: int | None
    column: str | None
    value: str | None
    setting: str | None
    choices: list[Any]
    study: str | None


class _Summary(BaseModel, strict=True):
    """The keys on which other code relies."""

    format_version: float
    study: str
    warnings: list[str] = []
    inputs: list[_Input] = []
    warning_details: list[StoredWarning] = []
    table_columns: dict[str, dict[str, str]] = {}
    customers_served: float | None = None
    saidi_min: float | None = None
    price_year: int | None = None
    network_id: str | None = None
    expected_customer_minutes: float | None = None


def summary_in(folder: Path) -> dict[str, Any]:
    path = permitted(folder / "summary.json")
    if not path.is_file():
        text = "holds no summary.json. Name the folder that a study wrote its results to."
        raise InputError(Problem("no_results", text, about=folder))
    try:
        text = path.read_text("utf-8-sig")
        summary: dict[str, Any] = json.loads(text)
        if isinstance(summary, dict) and summary.get("format_version", 0) > SUMMARY_FORMAT:
            raise InputError(
                Problem(
                    "newer_format", "is from a newer Gridkeeper. Upgrade to open it.", about=path
                )
            )
        _Summary.model_validate_json(text)
        warnings_in(summary)
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError):
        text = "is damaged, or is not Gridkeeper's. Run that study again."
        raise InputError(Problem("damaged_file", text, about=path)) from None
    return summary


def warnings_in(summary: Mapping[str, Any]) -> tuple[Problem, ...]:
    if "warning_details" in summary:
        return tuple(map(from_record, summary["warning_details"]))
    return tuple(map(_from_before_codes, summary.get("warnings", ())))


def _from_before_codes(text: str) -> Problem:
    """Releases up to d9aeb8b stored only the sentence, and marked placeholders by that word."""
    return Problem(PLACEHOLDER if "placeholder" in text.lower() else "stored_warning", text)
