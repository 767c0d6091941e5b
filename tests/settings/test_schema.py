"""The JSON Schema, checked by the jsonschema library against Pydantic's own verdicts."""

import json
import math
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import gridkeeper
from gridkeeper.settings.options import section_in
from gridkeeper.settings.validation import validated
from gridkeeper.studies.registry import studies

import releases

STORED = Path(__file__).parents[1] / "stored" / "d9aeb8b"
BOUNDS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")


def nodes_of(schema):
    if isinstance(schema, dict):
        yield schema
    for child in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(child, dict | list):
            yield from nodes_of(child)


def options_in(model):
    for option in model.OPTIONS.values():
        yield option
        if section := section_in(option.annotation):
            yield from options_in(section)


@pytest.mark.parametrize("name", studies())
def test_every_number_has_its_limits_in_the_schemas_own_words(name):
    schema = gridkeeper.settings_schema(name)
    Draft202012Validator.check_schema(json.loads(json.dumps(schema, allow_nan=False)))
    nodes = list(nodes_of(schema))
    assert [node for node in nodes if node.keys() & {"ge", "gt", "le", "lt"}] == []
    numbers = [
        one for one in nodes if one.get("type") in ("number", "integer") and "const" not in one
    ]
    assert numbers
    assert [node for node in numbers if not node.keys() & {"minimum", "exclusiveMinimum"}] == []


@pytest.mark.parametrize("name", studies())
def test_the_schema_and_the_study_agree_on_either_side_of_each_limit(name):
    schema, model = gridkeeper.settings_schema(name), studies()[name].study_file
    peer, verdicts = Draft202012Validator(schema), set()
    for key, described in schema["properties"].items():
        for node in described.get("anyOf", [described]):
            for limit in (node[bound] for bound in BOUNDS if bound in node):
                near = (math.nextafter(limit, -math.inf), limit, math.nextafter(limit, math.inf))
                for value in (limit - 1, limit, limit + 1) if node["type"] == "integer" else near:
                    try:
                        validated(model, {key: value})
                        codes = set()
                    except gridkeeper.InputError as error:
                        codes = {problem.code for problem in error.problems}
                    is_valid = peer.is_valid({key: value})
                    if key != "significance":  # only three values in its range are tabulated
                        assert is_valid == ("invalid_setting" not in codes), (key, value)
                    verdicts.add(is_valid)
    assert verdicts == {True, False}


@pytest.mark.parametrize("folder", releases.runs_in(STORED), ids=lambda folder: folder.name)
def test_a_written_study_file_fits_the_schema(folder):
    values = json.loads(json.dumps(releases.settings_in(folder), default=str))
    peer = Draft202012Validator(gridkeeper.settings_schema(releases.study_of(folder)))
    peer.validate(values)
    assert not peer.is_valid(values | {"bugdet": 1})


@pytest.mark.parametrize("name", studies())
def test_each_option_has_a_default_a_unit_and_a_whole_description(name):
    properties = gridkeeper.settings_schema(name)["properties"]
    assert [
        key for key, one in properties.items() if not {"default", "description"} <= one.keys()
    ] == []
    for option in options_in(studies()[name].study_file):
        assert len(option.description.split()) >= 5, option.name
        assert "Limits" not in repr(option.annotation) or option.unit or option.name in UNITLESS


UNITLESS = ("seed", "name", "causes", "currency", "tasks")


def test_the_manuals_study_files_fit_a_schema_with_their_short_forms():
    pages = (path.read_text("utf-8") for path in (Path(__file__).parents[2] / "docs").glob("*.md"))
    texts = [one for page in pages for one in re.findall(r"(?s)```toml\n(.*?)```", page)]
    texts += ["load_levels = 0.9", 'mandatory = "x"', "[models.line]\ndetection = 0.9"]
    peers = [Draft202012Validator(gridkeeper.settings_schema(name)) for name in studies()]

    def fits(text):
        values = json.loads(json.dumps(tomllib.loads(text), default=str))
        return any(peer.is_valid(values) for peer in peers)

    assert [text for text in texts if not fits(text)] == []
    assert not fits("[models.pole]\ndetection = 0.9")
