"""The inputs of a study of a radial network."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from gridkeeper import examples
from gridkeeper.errors import InputError, listing
from gridkeeper.inputs.arguments import (
    ConfigInput,
    beside,
    each,
    instructions_from,
    is_example,
    layered_settings,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.source import Source
from gridkeeper.readers.instructions import Instructions, options_used
from gridkeeper.readers.layouts import OUTAGE_LOG
from gridkeeper.readers.outage_log import read_logs
from gridkeeper.readers.radial.assembly import assemble
from gridkeeper.readers.radial.assets import assets_of
from gridkeeper.readers.radial.layouts import NETWORK_LAYOUTS
from gridkeeper.readers.radial.opening import Opened, open_network
from gridkeeper.readers.radial.parts import OWN_FIGURES
from gridkeeper.readers.strict_table import strict_table
from gridkeeper.readers.table.reader import NoRowsError, Table, read_table
from gridkeeper.readers.table.request import Request
from gridkeeper.settings.outages import OutageSettings
from gridkeeper.settings.radial import TABLE_KEYS, RadialSettings
from gridkeeper.studies.radial import NetworkInputs

_NEEDED = ("sections", "load_points")


def gather_network(
    config: ConfigInput, arguments: Mapping[str, Any], inspecting: bool
) -> NetworkInputs:
    """Only `inspect` reads the assets, and only `feeder` the logs."""
    reading, overrides = reading_and_settings(arguments)
    logs = each(overrides.pop("logs", []))
    overrides, objects = set_apart(overrides, "network")
    settings = layered_settings(RadialSettings, config, overrides, "network")
    given = {
        key: beside(None if key in overrides else config, name)
        for key in ("network", *TABLE_KEYS)
        if (name := getattr(settings, key))
    } | objects
    if "network" not in given:
        raise InputError("Name a radial network, or try the built-in one: example:rbts-bus2.")
    logs = logs or [beside(config, name) for name in settings.logs]

    layouts = [*NETWORK_LAYOUTS.values(), OUTAGE_LOG]
    instructions = replace(instructions_from(reading, layouts), files=settings.files)
    own = {key: given[key] for key in TABLE_KEYS if key in given}
    opened = _opened(given["network"], instructions, own_rates="equipment" in own)
    contents = {
        key: table
        for key, table in (dict(opened.tables) | own).items()
        if inspecting or key != "assets"
    }
    tables = _read(opened, contents, own, instructions)
    read = {key: strict_table(one, tables.get(key)) for key, one in NETWORK_LAYOUTS.items()}
    for key, reading_of in read.items():
        reading_of.warn_of_unused_columns(NETWORK_LAYOUTS[key])
    network, warnings = assemble(read, settings.supply_points, bool(opened.model))
    if inspecting and not settings.start_date:
        settings = settings.model_copy(update={"start_date": date.today()})
    assets = assets_of(read["assets"], network, settings.conditions, settings.first_day)
    if problems := read["assets"].problems():
        raise InputError(*problems)
    log = None if inspecting else _log(logs, instructions)

    sources: list[Source] = [opened.model] if opened.model else []
    sources += [one.source for key, one in tables.items() if key in own or not opened.model]
    sources += log.sources if log else ()
    used = {name for source in sources for name in (source.sheet, source.path and source.path.name)}
    if unread := [name for name in opened.unread if name not in used]:
        warnings.append(
            f"{opened.name}: not read, since no table has that name: {listing(unread, 10)}."
        )
    warnings += [
        *(text for key, text in opened.placeholders.items() if key not in own),
        *opened.warnings,
        *read["assets"].warnings,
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


def _opened(network: Any, instructions: Instructions, own_rates: bool) -> Opened:
    if is_example(network):
        return Opened(network, examples.named(network).input("network"))
    options = instructions.requests([network], ["network"])[0].options
    opened = open_network(network, options.encoding)
    if not (opened.model and own_rates):
        return opened
    # The user's rates replace a model's. Switches, reactors and further windings keep theirs.
    failing = pl.col("equipment").is_in(["line", "cable", "transformer"])
    sections = opened.tables["sections"]
    assert isinstance(sections, pl.DataFrame)
    figures = (pl.when(~failing).then(name) for name in OWN_FIGURES if name in sections)
    return replace(opened, tables={**opened.tables, "sections": sections.with_columns(figures)})


def _read(
    opened: Opened, contents: Mapping[str, Any], own: Mapping[str, Any], instructions: Instructions
) -> dict[str, Table]:
    """Read every table before complaining, so that all their faults are reported together."""
    for key in _NEEDED:
        if key not in contents:
            raise InputError(
                f"{opened.name} has no {key.replace('_', ' ')}. Add a table called {key}"
                f"{', or give --load-points FILE' * (key in TABLE_KEYS)}."
            )
    names = [key if key in own else f"{opened.name} {key}" for key in contents]
    tables: dict[str, Table] = {}
    problems: list[str] = []
    requests = instructions.requests([*contents.values()], names)
    for (key, content), request in zip(contents.items(), requests, strict=True):
        sheet = None if key in own else opened.sheets.get(key)
        if sheet:
            request = replace(request.loosened(sheet.name), offered_sheets=())
        elif opened.model and key not in own:
            request = Request(request.name)
        try:
            tables[key] = read_table(
                content, NETWORK_LAYOUTS[key], request, [sheet] if sheet else None
            )
        except InputError as error:
            if key in _NEEDED or not isinstance(error, NoRowsError):
                problems += error.problems
    if problems:
        raise InputError(*problems)
    return tables


def _log(logs: list[Any], instructions: Instructions) -> OutageLog | None:
    if not logs or isinstance(logs[0], OutageLog):
        return logs[0] if logs else None
    requests = instructions.requests(logs, [f"log {n}" for n in range(1, len(logs) + 1)])
    return read_logs([*zip(logs, requests, strict=True)], OutageSettings().max_unusable_share)
