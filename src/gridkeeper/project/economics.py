"""The money in which a project's studies are valued, as they will find it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.model.prices import PriceTable
from gridkeeper.problems import Problem
from gridkeeper.project.documents import Document
from gridkeeper.project.folder import Project
from gridkeeper.project.inventory import Inventory
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.economics.inputs import gather_economics


@dataclass(frozen=True)
class Money:
    settings: EconomicSettings
    prices: PriceTable | None = None
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()

    @property
    def currency(self) -> str:
        return self.settings.currency

    @property
    def has_placeholder_mix(self) -> bool:
        return bool(self.prices and "share" in self.prices.placeholders)


def money_of(project: Project, of_study: Mapping[str, Any] | None = None) -> Money:
    """The economics file wins over what a study's own file says."""
    own = {key: one for key, one in (of_study or {}).items() if key in EconomicSettings.OPTIONS}
    try:
        name = (of_study or {}).get("economics", project.economics.path.name)
        stated = Document(project.path(str(name)), "").load()
        if "format_version" in stated:  # any study file will serve
            stated = {key: one for key, one in stated.items() if key in EconomicSettings.OPTIONS}
        if stated.keys() & {"price_table", "interruption_price"}:
            own = {k: v for k, v in own.items() if k not in ("price_table", "interruption_price")}
        given = own | stated
        settings, inventory = validated(EconomicSettings, given), Inventory(project)
        if settings.price_table in inventory.contents.files:
            file = inventory.file(settings.price_table)
            given |= {"price_table": str(file.path), "files": {"*": file.options.changed()}}
        found = gather_economics(None, given)
    except InputError as error:
        return Money(EconomicSettings(), problems=error.problems)
    currency = found.arguments.get("currency", settings.currency)
    return Money(settings.updated({"currency": currency}), found.prices, (), found.warnings)
