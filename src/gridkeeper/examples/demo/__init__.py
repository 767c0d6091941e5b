"""The demo: one synthetic utility, generated from a seed, with a study file for every study."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from gridkeeper.examples import Run
from gridkeeper.examples.demo import feeders, grid, outages, register, settings, work
from gridkeeper.examples.stated import stated_text
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.studies import registry
from gridkeeper.studies.declaration import Study

_ECONOMICS = "economics.toml"
_REMARK = "For a synthetic utility. None of its assets, outages or costs is a real one."


@dataclass(frozen=True)
class Demo:
    results: str = "results"
    """The folder for the studies' result folders, relative to that of the study files."""
    ending: str = ""
    """What follows a study's name in the name of its result folder."""
    title: str = "Synthetic utility of the demo"

    def files(self) -> dict[str, pl.DataFrame | bytes]:
        network = feeders.network() | {"assets": register.in_service()}
        return {
            settings.LOG: outages.outage_log(),
            settings.FEEDERS: feeders.feeder_table(),
            settings.REGISTER: register.register(),
            settings.TASKS: work.tasks(),
            settings.PROJECTS: work.projects(),
            **{f"{settings.NETWORK}/{name}.csv": table for name, table in network.items()},
            **{f"{settings.GRID}/{name}": content for name, content in grid.files().items()},
            _ECONOMICS: stated_text(EconomicSettings, settings.ECONOMICS, _REMARK).encode(),
        }

    def runs(self) -> list[Run]:
        """Every study in the registry, with those last that join the others' results."""
        return [
            Run(
                study,
                f"{study.name}.toml",
                stated_text(study.study_file, self._settings(study), _REMARK),
                self._out(study),
            )
            for study in sorted(registry.studies().values(), key=lambda one: one.joins_results)
        ]

    def _out(self, study: Study) -> str:
        return f"{self.results}/{study.name}{self.ending}"

    def _settings(self, study: Study) -> dict[str, Any]:
        """A study of something that the utility lacks runs its own example."""
        if (main := study.main_input) not in settings.INPUTS:
            return {"economics": _ECONOMICS, main: study.demo_input}
        given = settings.INPUTS[main]
        if study.joins_results:
            others = (
                one
                for name, one in registry.studies().items()
                if one.proposes_work and name not in settings.NOT_IN_PROGRAMME
            )
            given = [*map(self._out, others), *given]
        own = settings.STUDIES.get(study.name, {})
        return {"title": self.title, "economics": _ECONOMICS, main: given, **own}
