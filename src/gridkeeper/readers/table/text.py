"""Columns of labels, references and yes/no flags."""

import re
import unicodedata
from collections.abc import Sequence

import polars as pl

from gridkeeper.model.labels import COMPOSITE_JOINER, label_counts, relabel
from gridkeeper.model.text import words
from gridkeeper.readers.table.layout import MISSING, Column


def as_text(cells: pl.Series) -> pl.Series:
    """A frame holds id 1101 as 1101.0 once any id in its column is missing."""
    text = cells.cast(pl.String)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def parse_labels(parts: Sequence[pl.Series]) -> pl.Series:
    """Tidy labels as a Categorical. A composite label needs every one of its parts."""
    tidied = []
    for part in parts:
        labels = part if part.dtype == pl.Categorical else as_text(part).cast(pl.Categorical)
        tidy = {label: _tidy(label) for label in label_counts(labels)}
        already_tidy = all(label == tidied_label for label, tidied_label in tidy.items())
        tidied.append(labels if already_tidy else relabel(labels, tidy, pl.Categorical()))
    return tidied[0] if len(parts) == 1 else join_labels(tidied)


def join_labels(parts: Sequence[pl.Series]) -> pl.Series:
    texts = [part.cast(pl.String) for part in parts]
    return pl.select(
        pl.concat_str(texts, separator=COMPOSITE_JOINER).cast(pl.Categorical)
    ).to_series()


def _tidy(label: str) -> str | None:
    uncoloured = re.sub(r"\x1b\[[0-9;]*m|[\u200b\ufeff\xad]", "", label)
    tidy = " ".join(re.sub(r"[\0-\x1f\x7f]", " ", unicodedata.normalize("NFC", uncoloured)).split())
    return None if tidy.lower() in MISSING else tidy


def parse_references(parts: Sequence[pl.Series]) -> pl.Series:
    cells = pl.LazyFrame({str(index): as_text(part) for index, part in enumerate(parts)})
    stripped = pl.all().str.strip_chars().str.replace_all("\xa0", " ", literal=True)
    text = stripped if len(parts) == 1 else pl.concat_str(stripped, separator=COMPOSITE_JOINER)
    reference = pl.col("reference")
    absent = [*MISSING, *map(str.upper, MISSING)]
    joined = cells.select(text.alias("reference"))
    return joined.select(pl.when(~reference.is_in(absent)).then(reference)).collect().to_series()


def parse_flags(cells: pl.Series, column: Column) -> pl.Series:
    labels = parse_labels([cells])
    flags = {label: flag_of(label, column) for label in label_counts(labels)}
    return relabel(labels, flags, pl.Boolean())


def plain_answer(text: str) -> str:
    """A flag or a status as it is looked up: its words, and 1 for 1.00."""
    return " ".join(words(re.sub(r"^\s*(\d)[.,]0+\s*$", r"\1", text)))


def flag_of(text: str, column: Column) -> bool | None:
    """Where something else can decide, the word may stand in a longer label: "Planned - Acme"."""
    said = plain_answer(text)
    if said in column.flags or not column.otherwise:
        return column.flags.get(said)
    phrases = sorted((one for one in column.flags if len(one) > 4), key=len, reverse=True)
    found = re.findall(rf"\b((?:no|non|not|un) )?({'|'.join(phrases)})\b", said)
    meanings = {column.flags[phrase] != bool(negation) for negation, phrase in found}
    return meanings.pop() if len(meanings) == 1 else None
