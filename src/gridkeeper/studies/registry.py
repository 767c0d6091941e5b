"""The list of studies. The commands, the API, the demo and the manual's tables follow from it."""

from importlib import import_module

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.studies.declaration import Study
from gridkeeper.wording import quote, suggestion

PACKAGES = [
    "gridkeeper.studies.history",
    "gridkeeper.studies.plan",
    "gridkeeper.studies.criticality",
    "gridkeeper.studies.adequacy",
    "gridkeeper.studies.schedule",
    "gridkeeper.studies.feeder",
    "gridkeeper.studies.inspect",
    "gridkeeper.studies.lifetimes",
    "gridkeeper.studies.connectivity",
    "gridkeeper.studies.allocate",
    "gridkeeper.studies.cascade",
    "gridkeeper.studies.programme",
]
DEMO = "demo"
"""The name of the example that is for every study."""


def studies() -> dict[str, Study]:
    declared = (import_module(package).STUDY for package in PACKAGES)
    return {study.name: study for study in declared}


def study_named(name: str) -> Study:
    known = studies()
    if name not in known:
        text = (
            f"There is no study {quote(name)}.{suggestion(name, known)} The studies are "
            f"{', '.join(known)}."
        )
        raise InputError(Problem("unknown_study", text, value=name, setting="study", choices=known))
    return known[name]


def examples() -> dict[str, Study]:
    """Each built-in example, with the study that it is for."""
    return {name: study for study in studies().values() for name in study.examples}
