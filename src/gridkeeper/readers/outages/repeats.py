"""Rows that tell of the same event: overlapping exports, duplicates and restoration steps."""

from collections.abc import Sequence
from itertools import pairwise
from typing import cast

import numpy as np
import polars as pl

from gridkeeper.model.outage_log import MOMENTARY_MIN
from gridkeeper.model.source import Source
from gridkeeper.readers.table.locating import Location
from gridkeeper.readers.table.vocabulary import terms

_INSTANT, _CUSTOMERS = pl.col("instant"), pl.col("customers")
_FINISH = _INSTANT + pl.duration(
    seconds=(pl.col("duration_min").fill_null(0) * 60).round().cast(pl.Int64)
)
_SAME_OUTAGE = [
    "feeder",
    "zone",
    "cause",
    "instant",
    "duration_min",
    "customers",
    "customer_minutes",
]
_PAPERWORK = terms(
    "crew team truck technician operator dispatcher user by editor modified updated edited created "
    "version revision status file comment note remark"
)
_ONE_EVENT_WITHIN = pl.duration(hours=1)


def find_overlaps(rows: pl.DataFrame, sources: tuple[Source, ...]) -> pl.DataFrame:
    """`index`, `reason` and `index_newer` of the rows that a newer export repeats or revises.

    The newer of two exports is the one that reaches later, so their order does not matter.
    """
    found = [
        pl.DataFrame(schema={"index": pl.UInt32, "reason": pl.String, "index_newer": pl.UInt32})
    ]
    if len(sources) == 1:
        return found[0]
    reach = rows.group_by("file").agg(first=_INSTANT.min(), last=_INSTANT.max())
    newest_first = reach.sort("last", "file", descending=True).rows()
    indexed = rows.lazy().with_row_index("index")
    for position, (newer, newer_first, _) in enumerate(newest_first):
        for older, older_first, older_last in newest_first[position + 1 :]:
            margin = pl.duration(days=2)
            shared = _INSTANT.is_between(
                max(newer_first, older_first) - margin, older_last + margin
            )
            old, new = (indexed.filter(shared, file=file) for file in (older, newer))
            if any("feeder" not in sources[file].columns for file in (older, newer)):
                old, new = (
                    side.with_columns(feeder=pl.lit(None, pl.String)) for side in (old, new)
                )
            reason = pl.format(
                "also in {}, row {}", pl.lit(_name(sources[newer], sources[older])), "row_newer"
            )
            repeated = pl.concat([_same_number(old, new), _same_facts(old, new)]).sort("row_newer")
            found.append(
                repeated.select("index", reason=reason, index_newer="index_newer").collect()
            )
    return pl.concat(found).unique("index", keep="first", maintain_order=True)


def _name(source: Source, other: Source) -> str:
    return str(source.place) if source.name == other.name else source.name


def _same_number(old: pl.LazyFrame, new: pl.LazyFrame) -> pl.LazyFrame:
    """Numbers restart and steps can straddle two exports, so the times must overlap as well."""
    number = pl.col("event").str.to_lowercase().str.replace_all(r"\s", "")
    old, new = (
        side.drop_nulls("event").select(
            "index", "row", "feeder", "instant", event=number, finish=_FINISH
        )
        for side in (old, new)
    )
    other = pl.col("instant_newer")
    overlap = (other == _INSTANT) | (
        (pl.col("finish_newer") > _INSTANT) & (other < pl.col("finish"))
    )
    pairs = old.join(new, on=["event", "feeder"], nulls_equal=True, suffix="_newer")
    return pairs.filter(overlap).select("index", "row_newer", "index_newer")


def _same_facts(old: pl.LazyFrame, new: pl.LazyFrame) -> pl.LazyFrame:
    """Pair rows off one to one: the same feeder, minute and customers."""
    facts = {
        "minute": _INSTANT.dt.truncate("1m"),
        "length": pl.when(pl.col("feeder").is_null()).then(pl.col("duration_min").round()),
    }
    key = ["feeder", "customers", *facts]
    old, new = (
        side.select("index", "row", "feeder", "customers", **facts).with_columns(
            turn=pl.col("row").rank("ordinal").over(key)
        )
        for side in (old, new)
    )
    pairs = old.join(new, on=[*key, "turn"], nulls_equal=True, suffix="_newer")
    return pairs.select("index", "row_newer", "index_newer")


def sharing(rows: pl.DataFrame, columns: list[str], among: pl.Expr) -> pl.DataFrame:
    """The rows, with their `index`, whose values in these columns probably recur.

    Sorting hashes is several times faster than grouping, and most rows then need no more thought.
    """
    hashed = rows.lazy().with_row_index("index").filter(among)
    hashes = hashed.select("index", hash=pl.struct(columns).hash()).collect()
    ordered = np.sort(hashes["hash"].to_numpy())
    recurring = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]])
    index = hashes.filter(pl.col("hash").is_in(recurring.implode()))["index"]
    return rows[index].with_columns(index=index)


def find_duplicates(
    steps: pl.DataFrame, locations: Sequence[Location]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows with an earlier one's event number and figures.

    Returns the `index` and `reason` of those that repeat it in every column, and the others.
    """
    key, row = ["file", "event", *_SAME_OUTAGE], pl.col("row")
    alike = _with_rest_of_row(steps.filter(pl.len().over(key) > 1), locations)
    alike = alike.with_columns(first=row.min().over(*key, "rest"))
    copies = alike.filter(row != pl.col("first")).select(
        "index", reason=pl.format("the same as row {}", "first")
    )
    return copies, alike.filter(row == pl.col("first"), row != row.min().over(key))


def find_lookalikes(rows: pl.DataFrame, locations: Sequence[Location]) -> pl.DataFrame:
    """Identical rows with no event number. Each may be real, so they are kept."""
    key = ["file", *_SAME_OUTAGE]
    alike = _with_rest_of_row(sharing(rows, key, among=pl.col("event").is_null()), locations)
    return alike.filter(~pl.struct(*key, "rest").is_first_distinct())


def _with_rest_of_row(rows: pl.DataFrame, locations: Sequence[Location]) -> pl.DataFrame:
    """Add `rest`, a hash of the columns that fill no role. Only these few rows are loaded."""
    hashes = [pl.DataFrame(schema={"file": pl.UInt16, "row": pl.UInt32, "rest": pl.UInt64})]
    for (file,), own in rows.group_by("file") if locations else ():
        location = locations[cast(int, file)]
        if positions := _telling_columns(location):
            first_row = location.skip + 1
            cells = location.sheet.load(positions, location.skip, only=own["row"] - first_row)
            text = pl.exclude("index").cast(pl.String).str.strip_chars().fill_null("")
            hashes.append(
                cells.select(
                    file=pl.lit(file, pl.UInt16),
                    row=pl.col("index") + first_row,
                    rest=pl.struct(text).hash(),
                )
            )
    return rows.join(pl.concat(hashes), on=["file", "row"], how="left", maintain_order="left")


def _telling_columns(location: Location) -> list[int]:
    """A row's number, and who wrote it down and when, differ even between copies."""
    samples = location.samples

    def is_counter(at: int) -> bool:
        numbers = [int(cell) for cell in samples.of(at) if cell.isdecimal() and len(cell) < 19]
        return numbers[:1] in ([0], [1]) and all(b == a + 1 for a, b in pairwise(numbers))

    matches = location.matching.matches.values()
    taken = {at for one in matches if not one.column.incidental for at in one.positions}
    unused = (
        at
        for at, name in enumerate(location.headers)
        if at not in taken and not terms(name) & _PAPERWORK
    )
    return [at for at in unused if not (is_counter(at) or samples.holds_moments(at))]


def join_steps(steps: pl.DataFrame) -> pl.DataFrame:
    """Rows that share an event number, with `began` set and no customer counted twice.

    Some logs give a row to each group of customers, from the outage's start to that group's
    restoration. Others give a row to each stage, with the customers still out. A stage starts just
    as the one before it ends. Its customers count in the first sustained stage, or as momentary
    if they are restored before it.
    """
    same_event = pl.all_horizontal(
        pl.col(key).eq_missing(pl.col(key).shift()) for key in ("event", "feeder")
    )
    still_going = _FINISH.cum_max().shift().over("event", "feeder") + _ONE_EVENT_WITHIN >= _INSTANT
    follows = (
        (_FINISH.shift() == _INSTANT)
        & (_INSTANT.shift() < _INSTANT)
        & (_CUSTOMERS.shift() >= _CUSTOMERS)
    )

    def runs(continues: pl.Expr) -> pl.Expr:
        return (~(same_event & continues).fill_null(False)).cum_sum()

    ordered = steps.sort("event", "feeder", "instant", "duration_min", "customers")
    ordered = ordered.with_columns(episode=runs(still_going), chain=runs(follows))
    sustained = (pl.col("duration_min") > MOMENTARY_MIN).fill_null(True)
    sustained_so_far = sustained.cum_sum().over("chain")
    restored = _CUSTOMERS - _CUSTOMERS.shift(-1, fill_value=0).over("chain")
    return ordered.select(
        "index",
        staged=pl.len().over("chain") > 1,
        began=pl.col("start").first().over("episode"),
        customers=pl.when(sustained_so_far == 0)
        .then(restored)
        .when(sustained & (sustained_so_far == 1))
        .then(_CUSTOMERS)
        .otherwise(0),
    )
