"""A feeder table among several sheets or files, of which it may take more than one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.labels import categories, id_keys, label_counts
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.feeder_ids import qualify_feeders, unpadded_key
from gridkeeper.readers.outages.feeder_lines import are_lines, by_feeder
from gridkeeper.readers.outages.feeders import feeders_of
from gridkeeper.readers.outages.layouts import FEEDER_TABLE
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.readers.table.parts import read_parts
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.request import Request
from gridkeeper.wording import listing

_BY_CHANCE = 0.05


def read_feeder_table(
    inputs: Sequence[tuple[TableInput, Request]], log: OutageLog | None
) -> FeederTable:
    """Of several sheets or files that fit, those are read whose feeders are in the log."""
    wanted = {unpadded_key(name) for name in categories(log.rows["feeder"])} if log else set()
    choose = partial(_matching, wanted=wanted)
    tables = read_parts(inputs, FEEDER_TABLE, choose=choose).checked()
    if are_lines(tables):
        summed, shapes = by_feeder([*map(qualify_feeders, tables)])
        others = tuple(table.source for table in tables[1:])
        return replace(feeders_of(summed, wanted), other_sources=others, _shapes=shapes)
    if len({table.source.name for table in tables}) > 1:
        tables = _of_files(tables, wanted)
    first, *rest = (feeders_of(qualify_feeders(table), wanted) for table in tables)
    return _joined([first, *rest]) if rest else first


def _ids(table: Table) -> set[str]:
    return {unpadded_key(name) for name in label_counts(qualify_feeders(table).values["feeder"])}


def _matching(tables: list[Table], wanted: set[str]) -> list[Table] | None:
    """Those that list feeders of the log, unless they are versions of each other."""
    if are_lines(tables):
        return tables
    ids = [*map(_ids, tables)]
    found = [len(own & wanted) for own in ids]
    # A transmission line may share a feeder's name by chance.
    chosen = [
        at for at, own in enumerate(ids) if found[at] > _BY_CHANCE * min(len(own), len(wanted))
    ]
    listed = [name for at in chosen for name in ids[at]]
    if not chosen or len({*listed}) < len(listed):
        return None
    first, *others = (tables[at] for at in chosen)
    if unread := [table.source.place for at, table in enumerate(tables) if at not in chosen]:
        text = (
            "Not read, since hardly any of its feeders is in the log: "
            f"{'; '.join(map(str, unread))}."
        )
        # Beside several parts, it may be one more, in which nothing happened to fail.
        first = first.warning(Problem("unread_sheet", text)) if others else first.noting(text)
    return [first, *others]


def _of_files(tables: list[Table], wanted: set[str]) -> list[Table]:
    if chosen := _matching(tables, wanted):
        return chosen
    names = listing((table.source.path for table in tables), 20, length=400)
    text = f"{names} could each be the feeder table. Name one of them."
    raise InputError(Problem("ambiguous_table", text, setting="feeders"))


def _joined(parts: list[FeederTable]) -> FeederTable:
    feeders = pl.concat(part.feeders for part in parts).sort("feeder")
    if (twice := feeders.filter(id_keys(pl.col("feeder")).is_duplicated())["feeder"]).len():
        text = (
            f"{listing(twice.unique().sort())} would be listed twice, by "
            f"{'; '.join(str(part.source.place) for part in parts)}."
        )
        raise InputError(
            Problem(
                "repeated_value",
                text,
                "Keep each feeder on one sheet, or name just one with {sheet}.",
            )
        )
    zones = pl.concat(part.zones for part in parts).sort("feeder", "zone")
    warnings = tuple(warning for part in parts for warning in part.warnings)
    return FeederTable(
        feeders,
        zones,
        parts[0].source,
        warnings,
        tuple(part.source for part in parts[1:]),
        pl.concat(part.classes for part in parts),
    )
