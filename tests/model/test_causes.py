import pytest

from gridkeeper.model.causes import DEFAULT_RULES, classify
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.outages.settings import OutageSettings


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("Tree fell on conductor", "vegetation"),
        ("VEG", "vegetation"),
        ("MEIO AMBIENTE - ÁRVORE OU VEGETAÇÃO", "vegetation"),
        ("Street light", "street light"),
        ("AN", "animal"),
        ("Hit by an unknown object", "unknown"),
        ("Pole hit by vehicle", "third party"),
        ("Equipment Failure/Involved", "equipment"),
        ("Planned tree trimming", "planned"),
        ("Unplanned - cable", "equipment"),
        ("Non-tree wind damage", "weather"),
        ("???", "unknown"),
    ],
)
def test_built_in_rules(label, cause):
    assert classify([label], DEFAULT_RULES) == {label: cause}


def test_own_rules_come_first_and_replace_their_namesakes():
    rules = validated(
        OutageSettings, {"causes": {"Wind": ["wind"], "animal": ["=07", "鸟"], "equipment": []}}
    ).causes
    labels = ["Tree in wind", "07", "107", "Squirrel", "鸟害", "Cable", "Tree"]
    expected = ["wind", "animal", "107", "squirrel", "animal", "cable", "vegetation"]
    assert list(classify(labels, rules).values()) == expected
