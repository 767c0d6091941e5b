"""One or more exports of an outage log, as one log."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import unify_spellings
from gridkeeper.model.outage_log import OutageLog, setting_aside
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.outages import repeats
from gridkeeper.readers.outages.customers import ask_for_customers, has_customers
from gridkeeper.readers.outages.feeder_ids import qualify_feeders
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.outages.rows import Export, interpret, misfit
from gridkeeper.readers.outages.subtotals import without_subtotals
from gridkeeper.readers.table.faults import describe_faults
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.readers.table.parts import Parts, read_parts
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.text import flag_of
from gridkeeper.wording import count

_FEW_ROWS = 10


def read_logs(
    inputs: Sequence[tuple[TableInput, Request]],
    max_unusable_share: float,
    drop_similar_rows: bool = False,
) -> OutageLog:
    return log_of(read_parts(inputs, OUTAGE_LOG, misfit), max_unusable_share, drop_similar_rows)


def log_of(parts: Parts, max_unusable_share: float, drop_similar_rows: bool = False) -> OutageLog:
    exports = _exports(parts, max_unusable_share)
    del parts
    begin_stage("Looking for repeated rows")
    sources = tuple(export.source for export in exports)
    warnings = [warning for export in exports for warning in export.warnings]
    warnings += _lost_labels(sources)
    unusable = setting_aside(_stacked([export.unusable for export in exports]), sources)
    rows = _stacked([export.rows for export in exports])
    locations = [export.location for export in exports]
    del exports

    labels = {name: unify_spellings(rows[name]) for name in ("feeder", "zone", "cause", "company")}
    rows = pl.DataFrame(rows.to_dict() | labels)

    overlaps = repeats.find_overlaps(rows, sources)
    warnings += _revised(rows, overlaps, sources)
    overlaps = overlaps.drop("index_newer")
    current = pl.col("event").is_not_null() & ~pl.col("index").is_in(overlaps["index"].implode())
    steps = repeats.sharing(rows, ["event"], among=current)
    duplicates, namesakes = repeats.find_duplicates(steps, () if drop_similar_rows else locations)
    repeated = pl.concat([overlaps, duplicates])
    repeated_rows = rows[repeated["index"]].with_columns(repeated["reason"])
    steps = repeats.join_steps(steps.join(duplicates, on="index", how="anti"))
    rows = _rewritten(rows.with_columns(began="start"), steps)
    if repeated.height:
        rows = rows.filter(
            ~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(repeated["index"].implode())
        )

    warnings += _findings(unusable, repeated.height, int(steps["staged"].sum()))
    warnings += _rows_alike(repeats.find_lookalikes(rows, locations), namesakes, sources)
    set_aside = pl.concat([unusable, setting_aside(repeated_rows, sources)])
    return OutageLog(rows.drop("instant"), set_aside, sources, tuple(warnings))


def _exports(parts: Parts, max_unusable_share: float) -> list[Export]:
    exports, problems = [], parts.problems
    some_have_customers = any(map(has_customers, parts.tables))
    for table in parts.tables:
        try:
            ask_for_customers(table, is_required=some_have_customers)
            exports.append(
                interpret(qualify_feeders(without_subtotals(_with_planned(table, parts.tables))))
            )
            _stop_if_many_unusable(exports[-1], max_unusable_share)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return exports


def _with_planned(table: Table, parts: Sequence[Table]) -> Table:
    """Planned work may have a sheet of its own, in place of a column."""
    sheet, column = table.source.sheet or "", OUTAGE_LOG.column("planned")
    is_open = "planned" not in {*table.matches, *table.source.options.columns}
    if not (parts[1:] and is_open and len(sheet) > 4 and flag_of(sheet, column)):
        return table
    table = replace(table, values=table.values.with_columns(planned=True))
    return table.noting("Its outages count as planned, by the sheet's name.")


def _lost_labels(sources: Sequence[Source]) -> list[Problem]:
    """A column that only some exports have was probably renamed in the others."""
    return [
        Problem(
            "missing_column",
            f"has no column for {role}, though other parts of the log do.",
            f"If it has one, name it with {{columns.{role}:HEADER}}.",
            about=source.place,
        )
        for role in ("feeder", "cause")
        if any(role in source.columns for source in sources)
        for source in sources
        if role not in source.columns
    ]


def _stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    numbered = (
        frame.lazy().with_columns(file=pl.lit(i, pl.UInt16)) for i, frame in enumerate(frames)
    )
    return pl.concat(numbered, how="diagonal").collect()


def _rewritten(rows: pl.DataFrame, steps: pl.DataFrame) -> pl.DataFrame:
    if steps.is_empty():
        return rows
    return rows.with_columns(
        rows[name].rechunk().scatter(steps["index"], steps[name]) for name in ("began", "customers")
    )


def _stop_if_many_unusable(export: Export, limit: float) -> None:
    bad = export.unusable.height
    read = bad + export.rows.height
    # In a short log a handful of rows is a large share, so there it takes most of them.
    if bad < read and bad / read <= (limit if bad > _FEW_ROWS else max(limit, 0.5)):
        return
    reasons = export.unusable["reason"].value_counts().sort("count", "reason", descending=True)
    roles = ", ".join(f"{role}={header}" for role, header in export.source.columns.items())
    raise InputError(
        Problem(
            "too_many_unusable_rows",
            f"{bad:,} of {count(read, 'row')} cannot be used, which is too many to set aside. "
            f"Correct them, or check that the right columns were read ({roles}).",
            "To go on without them, raise {max_unusable_share}." if bad < read else "",
            at=export.source.place,
        ),
        *(
            Problem("unusable_rows", f"{count(rows, 'row')}: {reason}.", within=export.source.place)
            for reason, rows in reasons.head(5).iter_rows()
        ),
        *(warning for warning in export.warnings if warning.code == "empty_labels"),
        *describe_faults(export.unusable, export.source, limit=10),
    )


def _revised(
    rows: pl.DataFrame, overlaps: pl.DataFrame, sources: Sequence[Source]
) -> list[Problem]:
    """The export that reaches later wins, though the other may be the one that was corrected."""
    old, new = (rows["file", "customer_minutes"][overlaps[at]] for at in ("index", "index_newer"))
    differs = ((old["customer_minutes"] - new["customer_minutes"]).abs() > 1).fill_null(False)
    pairs = pl.DataFrame({"old": old["file"], "new": new["file"]}).filter(differs)
    return [
        Problem(
            "revised_rows",
            f"{sources[kept].place} has other figures for {count(size, 'row')} of "
            f"{sources[dropped].place}. Its figures are used, since it reaches later. If the "
            "other's are the right ones, leave this file out or correct it.",
        )
        for dropped, kept, size in pairs.group_by("old", "new", maintain_order=True).len().rows()
    ]


def _findings(unusable: pl.DataFrame, repeated: int, staged: int) -> list[Problem]:
    findings = []
    if unusable.height:
        first = unusable.row(0, named=True)
        findings.append(
            Problem(
                "rows_set_aside",
                f"Set aside as unusable: {count(unusable.height, 'row')}. The first is "
                f"{first['file']}, row {first['row']}: {first['reason']}. All are in "
                "tables/set_aside.csv.",
            )
        )
    if repeated:
        findings.append(
            Problem(
                "repeated_rows",
                f"Set aside as repeats of other rows: {count(repeated, 'row')}, so that each "
                "event counts once. All are in tables/set_aside.csv.",
            )
        )
    if staged:
        findings.append(
            Problem(
                "restoration_stages",
                f"{count(staged, 'row')} are stages of a restoration, each starting as the last "
                "ends. Their customers count once.",
            )
        )
    return findings


def _rows_alike(
    alike: pl.DataFrame, namesakes: pl.DataFrame, sources: tuple[Source, ...]
) -> list[Problem]:
    findings = []
    if namesakes.height:
        file, row = namesakes.select("file", "row").row(0)
        findings.append(
            Problem(
                "similar_rows",
                "With the event number and figures of an earlier row, but different in a column "
                f"that is not used: {count(namesakes.height, 'row')} (the first is "
                f"{sources[file].place}, row {row}). They were kept.",
                "If they are copies, give {drop_similar_rows:true}.",
            )
        )
    if alike.height:
        file, row = alike.select("file", "row").row(0)
        findings.append(
            Problem(
                "identical_rows",
                "Identical to an earlier row, with no event number to tell them apart: "
                f"{count(alike.height, 'row')} (the first is {sources[file].place}, row {row}). "
                "They were kept; remove any that are copies.",
            )
        )
    return findings
