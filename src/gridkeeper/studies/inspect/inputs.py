"""The inputs of the inspection study: a radial network, and what is known of its assets."""

from dataclasses import dataclass, replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.model.source import Source
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.radial.layouts import ASSETS
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.radial.inputs import NETWORK_INPUTS, NetworkReading
from gridkeeper.studies.common.radial.study_file import RadialSettings
from gridkeeper.studies.inspect.conditions import assets_of
from gridkeeper.studies.inspect.settings import InspectionSettings

LAYOUTS = NETWORK_INPUTS | {"assets": (ASSETS,)}
STUDY_FILE = RadialSettings


@dataclass(frozen=True)
class InspectionInputs:
    network: RadialNetwork
    assets: pl.DataFrame
    assets_place: Place | None
    settings: InspectionSettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


def gather_inspection(config: ConfigInput, economics: Economics) -> InspectionInputs:
    reading = NetworkReading(config, economics, with_assets=True)
    network, table, today = reading.network, reading.assets, reading.settings.first_day
    assets = assets_of(table, network, reading.settings.conditions, today)
    if problems := table.problems():
        raise InputError(*problems)
    settings, sources, warnings = reading.finished()
    place = table.parsed.source.place if table.parsed else None
    return InspectionInputs(
        network, assets, place, replace(settings, start_date=today), sources, warnings
    )
