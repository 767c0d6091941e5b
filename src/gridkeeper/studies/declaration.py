"""What a study tells the registry about itself.

A study's folder is a package. Its `__init__.py` holds only `STUDY`, so that listing the studies
loads none of them. The rest is found by name when it is first needed:

    settings.py   SETTINGS, the class that declares its options
    inputs.py     LAYOUTS, the tables that each input may hold
    api.py        the public function, called after the study
    study.py      the calculation's outline, and the class of its result
    page.py       page(result), what its report says
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridkeeper.readers.table.layout import Layout
    from gridkeeper.settings.base import StudySettings


FORCING = ("mandatory", "forbidden")
"""The settings by which work is forced in and out, in a study that has them."""


@dataclass(frozen=True)
class WorkTable:
    """Which of a result's tables lists its work, and how each row of it is named."""

    table: str = "actions"
    id_format: str = "{}"
    id_columns: tuple[str, ...] = ("id",)


@dataclass(frozen=True)
class Study:
    package: str
    title: str
    """What it makes, in two or three words."""
    question: str
    result: str
    """The name of its result's class."""
    usage: str
    """The arguments of a command that runs as written, for its help and its page of the manual."""
    demo_input: str
    """The example that its help offers. The demo runs it only if its utility has no such input."""
    examples: tuple[str, ...] = ()
    """The built-in examples whose study file is for this study."""
    reading_flags: tuple[str, ...] = ()
    """Beyond those for any table: `date_order` and `timezone`, where its inputs have dates."""
    runs_in_batches: bool = False
    """Whether its function takes `workers`, `scheduler` and `checkpoints`."""
    proposes_work: bool = False
    """Whether its result has a table `actions`, for a programme to choose from."""
    has_money: bool = True
    """Whether the economics bear on it. If not, it accepts them, but its help leaves them out."""
    discounts: bool = False
    """Whether its actions depend on the discount rate. If so, its actions.py has `revalued`."""
    has_risk_model: bool = False
    """Whether it stores a model that values several of those actions together."""
    joins_results: bool = False
    """Whether its inputs are other studies' results."""
    needs: tuple[str, ...] = ()
    """The inputs without which it cannot run, apart from its main one."""
    only_if_chosen: tuple[str, ...] = ()
    """Inputs that change its question, so that the app never fills them in unasked."""
    work: WorkTable = WorkTable()

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    @property
    def settings(self) -> "type[StudySettings]":
        own: type[StudySettings] = self.part("settings").SETTINGS
        return own

    @property
    def main_input(self) -> str:
        options = self.settings.OPTIONS.values()
        return next(one.name for one in options if one.flag and one.flag.is_argument)

    @property
    def can_force_work(self) -> bool:
        return all(key in self.settings.OPTIONS for key in FORCING)

    @property
    def study_file(self) -> "type[StudySettings]":
        """All that its study file may hold, which is more if it shares that with another study."""
        return getattr(self.part("inputs"), "STUDY_FILE", self.settings)

    @property
    def layouts(self) -> "Mapping[str, Sequence[Layout]]":
        from gridkeeper.readers.economics.prices import PRICES

        own: Mapping[str, Sequence[Layout]] = self.part("inputs").LAYOUTS
        return {**own, "price_table": (PRICES,), "economics": ()}

    @property
    def function(self) -> Any:
        return getattr(self.part("api"), self.name)

    def part(self, module: str) -> Any:
        return import_module(f"{self.package}.{module}")
