"""The inputs of a study of a radial network."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.outages.log import read_logs
from gridkeeper.readers.radial.assembly import assemble
from gridkeeper.readers.radial.converted import Converted
from gridkeeper.readers.radial.layouts import NETWORK_LAYOUTS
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
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.common.radial.impact import NetworkInputs
from gridkeeper.studies.common.radial.settings import TABLE_KEYS, RadialSettings
from gridkeeper.studies.inspect.findings import assets_of


def gather_network(
    config: ConfigInput, arguments: Mapping[str, Any], inspecting: bool
) -> NetworkInputs:
    """Only `inspect` reads the assets, and only `feeder` the logs."""
    reading, overrides = reading_and_settings(arguments)
    logs = each(overrides.pop("logs", []))
    overrides, objects = set_apart(overrides, "network")
    settings = layered_settings(RadialSettings, config, overrides, "network")
    given = inputs_named(settings, ("network", *TABLE_KEYS), config, overrides) | objects
    if "network" not in given:
        raise InputError("Name a radial network, or try the built-in one: example:rbts-bus2.")
    logs = logs or [beside(config, name) for name in settings.logs]

    layouts = [*NETWORK_LAYOUTS.values(), OUTAGE_LOG]
    instructions = replace(instructions_from(reading, layouts), files=settings.files)
    own = {key: given[key] for key in TABLE_KEYS if key in given}
    opened, model = _opened(given["network"], instructions, own_rates="equipment" in own)
    wanted = {key: one for key, one in NETWORK_LAYOUTS.items() if inspecting or key != "assets"}
    tables = opened.read(wanted, own, instructions, needed=("sections", "load_points"))
    read = {key: strict_table(one, tables.get(key)) for key, one in NETWORK_LAYOUTS.items()}
    for key, reading_of in read.items():
        reading_of.warn_of_unused_columns(NETWORK_LAYOUTS[key])
    network, warnings = assemble(read, settings.supply_points, bool(model))
    if inspecting and not settings.start_date:
        settings = settings.model_copy(update={"start_date": date.today()})
    assets = assets_of(read["assets"], network, settings.conditions, settings.first_day)
    if problems := read["assets"].problems():
        raise InputError(*problems)
    log = None if inspecting else _log(logs, instructions)

    sources = [model.source] if model else []
    sources += [one.source for key, one in tables.items() if key in own or not model]
    sources += log.sources if log else ()
    if model:
        warnings += [text for key, text in model.placeholders.items() if key not in own]
        warnings += model.warnings
    warnings += [
        *read["assets"].warnings,
        *opened.warn_of_unread(sources),
        *instructions.check_followed(sources),
    ]
    origins = [*map(origin, (one.path for one in log.sources) if log else logs)]
    complete = {key: origin(value) for key, value in given.items()} | {
        "logs": tuple(dict.fromkeys(origins)) if all(origins) else (),
        "files": options_used(sources),
    }
    return NetworkInputs(
        network,
        assets,
        tables["assets"].source.place if "assets" in tables else "",
        log,
        settings.model_copy(update=complete),
        tuple(sources),
        tuple(dict.fromkeys(warnings)),
    )


def _opened(
    network: Any, instructions: Instructions, own_rates: bool
) -> tuple[TableSet, Converted | None]:
    if is_example(network):
        return TableSet(network, examples.named(network).input("network")), None
    options = instructions.requests([network], ["network"])[0].options
    return open_network(network, options.encoding, own_rates)


def _log(logs: list[Any], instructions: Instructions) -> OutageLog | None:
    if not logs or isinstance(logs[0], OutageLog):
        return logs[0] if logs else None
    requests = instructions.requests(logs, [f"log {n}" for n in range(1, len(logs) + 1)])
    return read_logs([*zip(logs, requests, strict=True)], OutageSettings().max_unusable_share)
