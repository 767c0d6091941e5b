"""One or more exports of an outage log, as one log."""

from collections.abc import Sequence

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import unify_spellings
from gridkeeper.model.outage_log import OutageLog, setting_aside
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.outages import repeats
from gridkeeper.readers.outages.feeder_ids import qualify_feeders
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.outages.rows import Export, interpret
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.readers.table.reader import describe_faults, one_for_each_sheet, read_table
from gridkeeper.readers.table.request import Request
from gridkeeper.wording import count

_FEW_ROWS = 10


def read_logs(inputs: Sequence[tuple[TableInput, Request]], max_unusable_share: float) -> OutageLog:
    exports: list[Export] = []
    problems: list[Problem] = []
    for table, request in inputs:
        try:
            for part in one_for_each_sheet(table, OUTAGE_LOG, request):
                exports.append(
                    interpret(qualify_feeders(read_table(table, OUTAGE_LOG, part), part))
                )
                _stop_if_many_unusable(exports[-1], max_unusable_share)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    begin_stage("Looking for repeated rows")
    sources = tuple(export.source for export in exports)
    warnings = [warning for export in exports for warning in export.warnings]
    unusable = setting_aside(_stacked([export.unusable for export in exports]), sources)
    rows = _stacked([export.rows for export in exports])
    del exports
    labels = {name: unify_spellings(rows[name]) for name in ("feeder", "zone", "cause")}
    rows = pl.DataFrame(rows.to_dict() | labels)

    overlaps = repeats.find_overlaps(rows, sources)
    current = pl.col("event").is_not_null() & ~pl.col("index").is_in(overlaps["index"].implode())
    steps = repeats.sharing(rows, ["event"], among=current)
    duplicates = repeats.find_duplicates(steps)
    repeated = pl.concat([overlaps, duplicates])
    repeated_rows = rows[repeated["index"]].with_columns(repeated["reason"])
    steps = repeats.join_steps(steps.join(duplicates, on="index", how="anti"))
    rows = _rewritten(rows.with_columns(began="start"), steps)
    if repeated.height:
        rows = rows.filter(
            ~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(repeated["index"].implode())
        )

    warnings += _findings(rows, unusable, repeated.height, int(steps["staged"].sum()), sources)
    set_aside = pl.concat([unusable, setting_aside(repeated_rows, sources)])
    return OutageLog(rows.drop("instant"), set_aside, sources, tuple(warnings))


def _stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    numbered = (
        frame.lazy().with_columns(file=pl.lit(i, pl.UInt16)) for i, frame in enumerate(frames)
    )
    return pl.concat(numbered).collect()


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
        *describe_faults(export.unusable, export.source, limit=10),
    )


def _findings(
    rows: pl.DataFrame,
    unusable: pl.DataFrame,
    repeated: int,
    staged: int,
    sources: tuple[Source, ...],
) -> list[Problem]:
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
    if (alike := repeats.find_lookalikes(rows)).height:
        file, row = alike.select("file", "row").row(0)
        findings.append(
            Problem(
                "identical_rows",
                "Identical to an earlier row, with no event number to tell them apart: "
                f"{count(alike.height, 'row')} (the first is {sources[file].name}, row {row}). "
                "They were kept; remove any that are copies.",
            )
        )
    return findings
