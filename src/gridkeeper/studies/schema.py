"""A study's settings as a JSON Schema, for editors and forms."""

from typing import Any

from gridkeeper.settings.validation import json_schema
from gridkeeper.studies.registry import study_named


def settings_schema(study: str) -> dict[str, Any]:
    """Describe all that a study's study file may hold.

    Args:
        study: The study's name, such as "plan".

    Returns:
        A JSON Schema (draft 2020-12) with each setting's type, default, limits and description,
        and its `unit` where it has one. Rules that join several settings are left to the study.

    Raises:
        InputError: If there is no such study.
    """
    return json_schema(study_named(study).study_file) | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"Study file of gridkeeper {study}",
    }
