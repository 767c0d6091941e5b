"""Which of a project's files and results can serve as each input of a study."""

import posixpath
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from gridkeeper.project.inventory import InputFile, Inventory
from gridkeeper.project.runs import runs_in
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.table_sets import goes_by_name
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.options import Option, alternatives
from gridkeeper.settings.study_file import REPLACED_BY_TABLE
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies


@dataclass(frozen=True)
class Offer:
    name: str
    """As a study file gives it. A network's tables are given by their folder."""
    source: str
    """The file or result that was recognised."""
    is_usual: bool = True
    """Whether it is used unasked. Of one study's results, only the latest is."""
    remark: str = ""


def inputs_of(study: Study) -> list[Option]:
    """Those of its own. The economics are the project's."""
    options = study.settings.OPTIONS
    return [options[key] for key in study.settings.INPUTS if key not in StudySettings.INPUTS]


def takes_several(option: Option) -> bool:
    first = alternatives(option.annotation)[0]
    return get_origin(first) is tuple and get_args(first)[0] is str


def offers(inventory: Inventory, study: Study, option: Option) -> list[Offer]:
    main, *others = study.layouts.get(option.name) or (None,)
    found = []
    for file in inventory.files:
        if file.kind in option.formats and _is_one_of_several(file, inventory):
            found.append(Offer(posixpath.dirname(file.name) or ".", file.name))
        elif file.kind in option.formats:
            is_script = file.kind == "opendss" and "master" not in file.path.name.lower()
            found.append(Offer(file.name, file.name, not is_script))
        elif main and file.kind == main.kind:
            is_in_set = others and _is_part_of_set(file, main)
            name = (posixpath.dirname(file.name) or ".") if is_in_set else file.name
            found.append(Offer(name, file.name))
    if not {"result", *studies()}.isdisjoint(option.formats):
        seen = set()
        for run in runs_in(inventory):
            if run.is_finished and (
                run.study.name in option.formats
                or ("result" in option.formats and run.study.proposes_work)
            ):
                is_latest = run.study not in seen
                remark = (
                    "A later run of this study is listed above. " * (not is_latest) + run.headline
                )
                found.append(Offer(run.name, run.name, is_latest, remark))
                seen.add(run.study)
    return list({offer.name: offer for offer in found}.values())


def matched(
    inventory: Inventory,
    study: Study,
    values: Mapping[str, Any],
    new: Collection[str] | None = None,
) -> dict[str, Any]:
    """Fill in the inputs that are empty, with these new files or else with any.

    A list that holds every file of its kind, such as all the logs, takes the new ones too.
    """
    filled = dict(values)
    on_offer = {option.name: offers(inventory, study, option) for option in inputs_of(study)}
    mains = {one.name for one in on_offer[study.main_input]}
    for key, suited in on_offer.items():
        if key in study.only_if_chosen or any(
            table == key and rows in values for rows, table in REPLACED_BY_TABLE.items()
        ):
            continue
        usual = [one for one in suited if one.is_usual] or suited
        if key != study.main_input:
            own = [one for one in usual if inventory.file(one.source).kind != "gis"] or usual
            usual = [
                one for one in own if not _comes_with(mains, inventory.file(one.source), study)
            ]
        fresh = [one.name for one in usual if new is None or one.source in new]
        given = each(values.get(key) or [])
        if takes_several(study.settings.OPTIONS[key]):
            earlier = (one.name for one in usual if one.name not in fresh and not one.remark)
            if fresh and all(name in given for name in earlier):
                filled[key] = [*given, *(name for name in fresh if name not in given)]
        elif fresh and not given and (key == study.main_input or len(usual) == 1):
            filled[key] = fresh[0]
    return filled


def lacking(study: Study, values: Mapping[str, Any]) -> list[Option]:
    needed = (study.main_input, *study.needs)
    return [study.settings.OPTIONS[key] for key in needed if not values.get(key)]


def _comes_with(mains: Collection[str], file: InputFile, study: Study) -> bool:
    """Whether it is one of a folder's tables that together are one of these main inputs."""
    layouts = (one for some in study.layouts.values() for one in some if one.kind == file.kind)
    is_beside = (posixpath.dirname(file.name) or ".") in mains
    return is_beside and any(_is_part_of_set(file, layout) for layout in layouts)


def _is_one_of_several(file: InputFile, inventory: Inventory) -> bool:
    """Shapefiles and GeoJSON have a file for each layer, and CIM may have one for each profile."""
    if file.kind not in ("gis", "cim") or file.path.suffix.lower() == ".gpkg":
        return False
    beside = [one for one in inventory.files if one.path.parent == file.path.parent]
    is_whole_model = file.kind == "cim" and file.path.parent.name == "inputs"
    several = sum(one.kind == file.kind for one in beside) > 1 and not is_whole_model
    return several or file.path.suffix.lower() == ".gdbtable"


def _is_part_of_set(file: InputFile, layout: Layout) -> bool:
    return goes_by_name(file.path.name.split(".")[0], layout) and not file.outline().sheets[1:]
