"""Rows below the header that are not data: blanks, totals, repeated headers and footnotes."""

from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.locating import Location
from gridkeeper.readers.table.match import Match
from gridkeeper.wording import count

TOTAL = (
    r"(?i)^(sum|summe|gesamt|gesamtergebnis|soma|suma|итого|合计|合計|รวม)\W*$|"
    r"\s(sub[- ]?)?totals?\W*$|"
    r"^\W*(grand |sub[- ]?)?total[es]?(\W*$|\s*[:(]|\s+(for|of|all|geral|general|system|length)\b)"
)
_STATISTIC = r"(?i)^(average|avg|mean|median|maximum|minimum)\W*$"


def find_non_data_rows(
    cells: pl.DataFrame, anchor: Match, identity: list[Match], location: Location, where: Place
) -> tuple[pl.Series, list[str]]:
    """Return the positions of rows that are not data, and notes on those that are not blank."""
    skip, merges = location.skip, location.sheet.markup.merges
    key = pl.col(str(anchor.positions[0]))
    dated = anchor.column.kind == "timestamp"
    measured = anchor.column.kind != "label"  # Max may be a feeder's name
    statistic = f"{_STATISTIC}|^m(ax|in)$" if measured else _STATISTIC
    rows = cells.lazy().with_row_index("index")
    if dated:  # a row with a date is data, so only a handful of a long log need a closer look
        is_text = cells.schema[str(anchor.positions[0])] == pl.String
        rows = rows.filter(key.is_null() | (~key.str.contains("[0-9]") if is_text else False))
    text = [
        pl.col(name).cast(pl.String).str.strip_chars(" \t\r\n\xa0\x1a") for name in cells.columns
    ]
    rows = rows.with_columns(text).with_columns(
        filled=pl.sum_horizontal(pl.col(name).fill_null("") != "" for name in cells.columns)
    )
    suspects = rows.collect()

    filled, index = pl.col("filled"), pl.col("index")
    footnotes_from = _footnotes_from(suspects, cells.height, dated)
    # Below the table, a lone cell is a footnote, unless it could be an id that lacks its figures.
    could_be_id = key.str.contains(anchor.column.lone_value).fill_null(False) & (not dated)
    named = [pl.col(str(match.positions[0])).fill_null("") != "" for match in identity]
    banners = [
        one.rows.start - skip for one in merges if len(one.positions) > 2 and one.rows.start >= skip
    ]
    is_header = _repeats_header(suspects, anchor, location, where)
    kinds = suspects.select(
        "index",
        kind=pl.when(filled == 0)
        .then(pl.lit("blank"))
        .when(is_header)
        .then(pl.lit("repeated header"))
        .when(pl.all_horizontal(named) if named[1:] else False)
        .then(None)
        .when(pl.any_horizontal(pl.col(name).str.contains(TOTAL) for name in cells.columns))
        .then(pl.lit("total"))
        .when(pl.col(cells.columns[0]).str.contains(statistic))
        .then(pl.lit("summary"))
        .when(index >= footnotes_from, ~could_be_id)
        .then(pl.lit("footnote"))
        .when(filled == 1, index.is_in(banners))
        .then(pl.lit("heading")),
    ).drop_nulls()

    notes = []
    for (kind,), found in kinds.filter(pl.col("kind") != "blank").group_by(
        "kind", maintain_order=True
    ):
        numbers = ", ".join(str(position + skip + 1) for position in found["index"].head(5))
        more = ", …" if found.height > 5 else ""
        notes.append(f"Skipped {count(found.height, f'{kind} row')} ({numbers}{more}).")
    return kinds["index"], notes


def _repeats_header(
    suspects: pl.DataFrame, anchor: Match, location: Location, where: Place
) -> pl.Expr:
    """Exports that were pasted together each have a header, and the run stops if one differs."""
    rows = location.sheet.head[max(location.header_row - 2, 0) : location.skip]

    def names(*positions: int) -> list[str]:
        cells = (row[at] for row in rows for at in positions if at < len(row))
        return ["", *("".join(cell.lower().split()) for cell in cells)]

    def squeezed(position: int) -> pl.Expr:
        return pl.col(str(position)).fill_null("").str.to_lowercase().str.replace_all(r"\s", "")

    used = sorted(location.matching.taken)
    # A header such as 1, for an area, may well equal a figure below it.
    is_named = [
        squeezed(at).is_in(names(*used)) & squeezed(at).str.contains(r"[^\d.]") for at in used
    ]
    is_same = pl.all_horizontal(squeezed(at).is_in(names(at)) for at in used)
    is_header = is_named[used.index(anchor.positions[0])] & (
        is_same | (pl.sum_horizontal(is_named) > 1)
    )
    if (changed := suspects.filter(is_header & ~is_same)).height:
        text = (
            "a second header starts here, and its columns differ from those above. Put the rows "
            "from here on in a file or a sheet of their own."
        )
        row = changed["index"][0] + location.skip + 1
        raise InputError(Problem("changed_header", text, at=replace(where, row=row)))
    return is_header


def _footnotes_from(suspects: pl.DataFrame, rows: int, dated: bool) -> int:
    """Where the closing run of lone cells starts. In a single column, that is at its first gap."""
    sparse = suspects.filter(pl.col("filled") <= 1)
    last = sparse["index"].reverse() == pl.int_range(
        rows - 1, rows - 1 - len(sparse), -1, eager=True
    )
    if dated or len(sparse) < rows:
        return rows - int(last.sum())
    gaps = sparse.filter(pl.col("filled") == 0, pl.col("filled").cum_sum() > 0)["index"]
    return int(gaps[0]) if len(gaps) else rows
