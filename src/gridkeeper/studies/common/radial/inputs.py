"""Reading a radial network, to which each study adds an input of its own."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from gridkeeper import examples
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.exports.layouts import LAYER_LAYOUTS
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.radial.assembly import assemble
from gridkeeper.readers.radial.converted import Converted
from gridkeeper.readers.radial.geography import geography_of
from gridkeeper.readers.radial.layouts import DEVICES, NETWORK_LAYOUTS
from gridkeeper.readers.radial.opening import open_network
from gridkeeper.readers.table.instructions import Instructions, options_used
from gridkeeper.readers.table.strict_table import strict_table
from gridkeeper.readers.table.table_sets import TableSet
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    beside,
    each,
    inputs_named,
    instructions_from,
    is_example,
    layered_settings,
    missing_input,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.radial.study_file import RadialSettings

NetworkInput: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A mapping is a pandapower network, or each table by its name."""

_REPLACEABLE = ("equipment", "load_points", "ties", "damage", "assets", "devices")
_LAYOUTS = NETWORK_LAYOUTS | {"devices": DEVICES}
"""Devices are never a table of the network's own folder, whose sections have columns for them."""
NETWORK_INPUTS = {
    "network": tuple(layout for key, layout in NETWORK_LAYOUTS.items() if key != "assets"),
    **{key: (_LAYOUTS[key],) for key in _REPLACEABLE if key != "assets"},
}


class NetworkReading:
    """Reads the network at once. Call `finished` after reading the study's own input."""

    def __init__(self, config: ConfigInput, economics: Economics, with_assets: bool) -> None:
        reading, overrides = reading_and_settings(economics.arguments)
        logs = each(overrides.pop("logs", []))
        overrides, objects = set_apart(overrides, "network")
        self.settings = settings = layered_settings(RadialSettings, config, overrides, "network")
        self._given = (
            inputs_named(settings, ("network", *_REPLACEABLE), config, overrides) | objects
        )
        if "network" not in self._given:
            raise missing_input("network", "a radial network", "rbts-bus2")
        self.logs = logs or [beside(config, name) for name in settings.logs]
        layouts = [*_LAYOUTS.values(), OUTAGE_LOG, *LAYER_LAYOUTS.values()]
        self.instructions = replace(instructions_from(reading, layouts), files=settings.files)

        own = {key: self._given[key] for key in _REPLACEABLE if key in self._given}
        self._opened, model = _opened(
            self._given["network"], self.instructions, settings, own_rates="equipment" in own
        )
        wanted = {key: one for key, one in _LAYOUTS.items() if with_assets or key != "assets"}
        tables = self._opened.read(
            wanted, own, self.instructions, needed=("sections", "load_points")
        )
        read = {key: strict_table(one, tables.get(key)) for key, one in _LAYOUTS.items()}
        for key, table in read.items():
            table.warn_of_unused_columns(_LAYOUTS[key])
        # An export's reader has already taken the user's supply points.
        supply_points = () if model and model.survey.coverage.height else settings.supply_points
        network, self._warnings = assemble(read, model, supply_points, settings.fuse_laterals)
        self.network = replace(network, geography=geography_of(network, model, settings.crs))
        self.assets = read["assets"]
        if "devices" in own and "devices" not in tables:
            text = "The table of devices has no rows, so none was added."
            self._warnings.append(Problem("no_rows", text, setting="devices"))

        self._sources = [model.source, *model.other_sources] if model else []
        self._sources += [table.source for key, table in tables.items() if key in own or not model]
        if model:
            for key in model.doubts:
                self._warnings += () if key in own else model.doubts[key]
            self._warnings += model.warnings

    def finished(
        self, log: OutageLog | None = None
    ) -> tuple[RadialSettings, tuple[Source, ...], tuple[Problem, ...]]:
        """The settings that repeat the run, the sources, and the warnings."""
        sources = (*self._sources, *(log.sources if log else ()))
        warnings = [
            *self._warnings,
            *self.assets.warnings,
            *self._opened.warn_of_unread(sources),
            *self.instructions.check_followed(sources),
        ]
        origins = [*map(origin, (source.path for source in log.sources) if log else self.logs)]
        complete = {key: origin(value) for key, value in self._given.items()} | {
            "logs": tuple(dict.fromkeys(origins)) if all(origins) else (),
            "files": options_used(sources),
        }
        return self.settings.updated(complete), sources, tuple(dict.fromkeys(warnings))


def _opened(
    network: Any, instructions: Instructions, settings: RadialSettings, own_rates: bool
) -> tuple[TableSet, Converted | None]:
    if is_example(network):
        return TableSet(network, examples.named(network).input("network")), None
    (request,) = instructions.requests([network], ["network"])
    return open_network(network, request, settings, own_rates)
