"""The inputs of a study of an outage log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar, Unpack, cast

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.feeder_parts import read_feeder_table
from gridkeeper.readers.outages.layouts import FEEDER_TABLE, OUTAGE_LOG
from gridkeeper.readers.outages.log import read_logs
from gridkeeper.readers.table.instructions import Instructions, options_used
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.settings import study_file
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    Reading,
    beside,
    each,
    instructions_from,
    is_example,
    missing_input,
    origin,
    reading_and_settings,
)
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.plan.settings import PlanSettings

LogInput: TypeAlias = OutageLog | TableInput | Sequence[TableInput]
FeederInput: TypeAlias = FeederTable | TableInput
OUTAGE_INPUTS = {"logs": (OUTAGE_LOG,), "feeders": (FEEDER_TABLE,)}
_TABLES = (OUTAGE_LOG, FEEDER_TABLE)
S = TypeVar("S", bound=OutageSettings)


@dataclass(frozen=True)
class OutageInputs(Generic[S]):
    log: OutageLog
    feeders: FeederTable | None
    settings: S
    """The complete settings, with the inputs and how they were read, which repeat the run."""


def gather_outages(
    model: type[S],
    log: LogInput | None,
    feeders: FeederInput | None,
    config: ConfigInput,
    arguments: Mapping[str, Any],
) -> OutageInputs[S]:
    reading, overrides = reading_and_settings(arguments)
    # The command line gives its logs by the name that the study file has for them.
    given = overrides.pop("logs", ())
    logs = each(given if log is None else log)
    settings = _settings(model, logs, Path(config) if config else None, overrides)

    logs = logs or [beside(config, name) for name in settings.logs]
    if not logs:
        raise missing_input("logs", "an outage log", "utility")
    if feeders is None and is_example(logs[0]):
        feeders = logs[0]
    elif feeders is None and settings.feeders:
        feeders = beside(config, settings.feeders)

    instructions = replace(instructions_from(reading, _TABLES), files=settings.files)
    read_log, table = _read(logs, feeders, instructions, settings)
    sources = [*read_log.sources, *(table.sources if table else ())]
    warnings = instructions.check_followed(sources)

    read = dict.fromkeys(origin(source.path) for source in read_log.sources)
    origins = tuple(read if all(read) or isinstance(log, OutageLog) else map(origin, logs))
    complete = {
        "logs": origins if all(origins) else (),
        "feeders": table and _origin_of(table, feeders),
        "files": options_used(sources),
    }
    read_log = replace(read_log, warnings=(*read_log.warnings, *warnings))
    return OutageInputs(read_log, table, settings.updated(complete))


def _origin_of(table: FeederTable, given: object) -> str | None:
    first, *others = {source.path for source in table.sources}
    return origin(given if others else first or given)


def _settings(model: type[S], logs: list[Any], config: Path | None, overrides: dict[str, Any]) -> S:
    values: dict[str, Any] = {}
    if config:
        values = study_file.load(config)
    elif logs and is_example(logs[0]):
        values = examples.named(logs[0]).having("logs").settings
    stated_in = {key: str(config) for key in values if config and key not in overrides}
    # One study file serves both commands, so it is checked whole, and each takes its own part.
    whole = validated(PlanSettings, values | overrides, stated_in)
    if model is PlanSettings:
        return cast(S, whole)
    own = validated(model, {key: getattr(whole, key) for key in [*model.OPTIONS, *overrides]})
    # A history that is run from a plan's study file must not write it back without its prices.
    return cast(S, whole) if config and values.keys() - model.OPTIONS.keys() else own


def _read(
    logs: list[Any],
    feeders: FeederInput | None,
    instructions: Instructions,
    settings: OutageSettings,
) -> tuple[OutageLog, FeederTable | None]:
    """Read every input before complaining, so that all their faults are reported together."""
    tables = [examples.named(log).input("logs") if is_example(log) else log for log in logs]
    tables.append(examples.named(str(feeders)).input("feeders") if is_example(feeders) else feeders)
    names = [f"log {n}" if logs[1:] else "log" for n in range(1, len(logs) + 1)] + ["feeders"]
    names = [
        f"{given} {name}" if is_example(given) else name
        for given, name in zip([*logs, feeders], names, strict=True)
    ]
    *log_files, feeder_files = instructions.inputs(tables, names)
    log_inputs = [one for files in log_files for one in files]

    problems: list[Problem] = []
    log = None
    try:
        log = (
            logs[0]
            if isinstance(logs[0], OutageLog)
            else read_logs(log_inputs, settings.max_unusable_share, settings.drop_similar_rows)
        )
    except InputError as error:
        problems += error.problems
    table = feeders if isinstance(feeders, FeederTable) else None
    try:
        if feeders is not None and table is None:
            table = read_feeder_table(feeder_files, log)
    except InputError as error:
        # Without the log, the choice among the feeder table's sheets could not be made.
        problems += [one for one in error.problems if log or one.code != "ambiguous_sheet"]
    if problems or log is None:
        raise InputError(*problems)
    used = {source.name for source in (*log.sources, *(table.sources if table else ()))}

    def standing(warnings: Sequence[Problem]) -> tuple[Problem, ...]:
        """A folder may hold both the log and the feeder table."""
        return tuple(one for one in warnings if one.code != "unread_file" or one.file not in used)

    return replace(log, warnings=standing(log.warnings)), table and replace(
        table, warnings=standing(table.warnings)
    )


def read_outage_log(
    log: LogInput,
    *,
    max_unusable_share: float | None = None,
    drop_similar_rows: bool | None = None,
    **reading: Unpack[Reading],
) -> OutageLog:
    """Read one or several exports as one log, to look at it or to use it in several studies.

    Args:
        log: A path or a data frame, or a list of them.
        max_unusable_share: Reading stops if more than this share of rows is unusable.
        drop_similar_rows: Whether rows with the same event number and figures always count once.
        **reading: `columns`, `sheet`, `date_order`, `decimal`, `timezone`, `encoding` or
            `fill_down`.

    Returns:
        An `OutageLog`, with its usable `rows`, those `set_aside` with reasons, and `warnings`.

    Raises:
        InputError: With every fault found in the files.
    """
    arguments = {
        "max_unusable_share": max_unusable_share,
        "drop_similar_rows": drop_similar_rows,
        **reading,
    }
    return gather_outages(OutageSettings, log, None, None, arguments).log


def read_feeders(feeders: TableInput, **reading: Unpack[Reading]) -> FeederTable:
    """Read a feeder table, to look at it or to use it in several studies.

    Args:
        feeders: A path or a data frame, with a row for each feeder, or for each feeder and zone.
        **reading: `columns`, `sheet`, `decimal`, `encoding` or `fill_down`.

    Returns:
        A `FeederTable`, with its `feeders`, their `zones`, and `warnings`.

    Raises:
        InputError: With every fault found in the table.
    """
    instructions = instructions_from(reading, _TABLES)
    table = read_feeder_table(instructions.inputs([feeders], ["feeders"])[0], None)
    instructions.check_followed(table.sources)
    return table
