"""A study's form: its files, the few settings that matter most, and the rest."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gridkeeper.app.forms.building import Builder
from gridkeeper.app.forms.fields import Field, Files, Form, Grid, with_values
from gridkeeper.errors import InputError
from gridkeeper.project.inventory import Inventory
from gridkeeper.project.matching import inputs_of, offers
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.settings.options import Option
from gridkeeper.settings.study_file import REPLACED_BY_TABLE
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.declaration import Study

_ELSEWHERE = {"format_version", "files", "economics", "confirmed", "causes"}
"""The project keeps these, or they have a page of their own."""


@dataclass(frozen=True)
class StudyForm:
    files: list[Field]
    main: list[Field]
    work: list[Field]
    """The sections on what its proposed work costs, which start as placeholders."""
    more: list[Field]

    @staticmethod
    def of(
        inventory: Inventory, study: Study, values: Mapping[str, Any], currency: str
    ) -> "StudyForm":
        settings = None
        with suppress(InputError):
            settings = validated(study.study_file, values)
        builder = Builder(currency, each(values.get("confirmed", ())), "format_version" in values)
        form, inputs = StudyForm([], [], [], []), inputs_of(study)
        for name, option in study.settings.OPTIONS.items():
            stated = values.get(name)
            if option in inputs:
                field: Field = _files(inventory, study, option, stated)
                is_first = stated or name in (study.main_input, *study.needs) or _is_common(option)
                (form.files if is_first else form.more).append(field)
            elif name not in EconomicSettings.OPTIONS and name not in _ELSEWHERE:
                field = builder.field(option, stated, getattr(settings, name, None))
                is_work = any(one.option.is_placeholder for one in field.leaves())
                later = form.work if is_work else form.more
                (form.main if _is_common(option) or option.is_placeholder else later).append(field)
            elif name in EconomicSettings.OPTIONS and stated not in (None, option.default):
                form.more.append(builder.field(option, stated))
        for group in (form.main, form.more):
            group.sort(key=lambda one: (one.widget in ("grid", "section"), isinstance(one, Grid)))
        return form

    @property
    def replaced_by(self) -> dict[str, str]:
        """Each grid that is not used once a file is chosen in its place, with that input."""
        inputs = {one.key for one in (*self.files, *self.more) if isinstance(one, Files)}
        return {rows: table for rows, table in REPLACED_BY_TABLE.items() if table in inputs}

    def applied(self, values: Mapping[str, Any], posted: Form) -> dict[str, Any]:
        fields = [*self.files, *self.main, *self.work, *self.more]
        after = with_values(values, fields, posted)
        for rows, table in self.replaced_by.items():
            if after.get(table):
                after.pop(rows, None)
        offered = {leaf.key for one in fields for leaf in one.leaves() if leaf.can_be_confirmed}
        if "confirmed" in posted:
            others = (key for key in each(after.pop("confirmed", ())) if key not in offered)
            if confirmed := sorted({*map(str, others), *offered & {*posted.getlist("confirmed")}}):
                after["confirmed"] = confirmed
        return after


def _is_common(option: Option) -> bool:
    return bool(option.flag and option.flag.common)


def _files(inventory: Inventory, study: Study, option: Option, stated: Any) -> Files:
    suited, layouts = offers(inventory, study, option), study.layouts.get(option.name, ())
    taken = {one.source for one in suited}
    others = [one.name for one in inventory.files if one.is_table and one.name not in taken]
    can_be_typed = len(layouts) == 1 and not (layouts[0].series or option.name == "logs")
    return Files(
        key=option.name,
        option=option,
        stated=stated or None,
        default=None,
        offers=suited,
        others=others if layouts else [],
        new_kind=layouts[0].kind if can_be_typed else None,
    )
