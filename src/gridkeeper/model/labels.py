"""Columns of ids and labels."""

from collections.abc import Mapping
from typing import cast

import polars as pl

from gridkeeper.model.text import id_key

COMPOSITE_JOINER = " / "


def id_keys(labels: pl.Expr) -> pl.Expr:
    """Like `id_key`, for a whole column. The two differ on ß, so compare only keys of one kind."""
    folded = labels.str.normalize("NFKC").str.to_lowercase()
    squeezed = folded.str.replace_all("[\\s\u200b\ufeff\xad]", "")
    return squeezed.str.replace_all("[\u2010-\u2015\u2212]", "-").str.strip_suffix(".")


def label_counts(labels: pl.Series) -> dict[str, int]:
    """How often each label occurs, the commonest first."""
    counted = labels.alias("label").to_frame().lazy().group_by("label").len().drop_nulls().collect()
    ordered = counted.cast({"label": pl.String}).sort("len", "label", descending=[True, False])
    return dict(ordered.iter_rows())


def unify_spellings(labels: pl.Series) -> pl.Series:
    """Give each id its commonest spelling. The result is an Enum in sorted order."""
    commonest: dict[str, str] = {}
    chosen = {label: commonest.setdefault(id_key(label), label) for label in label_counts(labels)}
    return relabel(labels, chosen, pl.Enum(sorted(commonest.values())))


def relabel(labels: pl.Series, new: Mapping[str, object], dtype: pl.DataType) -> pl.Series:
    """Map a Categorical or Enum through `new`, at the cost of one gather. Others become null."""
    if not new:
        return pl.repeat(None, len(labels), dtype=dtype, eager=True).alias(labels.name)
    codes = pl.Series(list(new), dtype=labels.dtype).to_physical().to_list()
    position = dict(zip(codes, new.values(), strict=True))
    own_codes = labels.to_physical()
    size = max(*codes, cast(int, own_codes.max() or 0)) + 1
    lookup = pl.Series([position.get(code) for code in range(size)], dtype=dtype)
    return lookup.gather(own_codes).alias(labels.name)


def categories(labels: pl.Series) -> list[str]:
    """The labels of an Enum column, in the order of their codes."""
    assert isinstance(labels.dtype, pl.Enum)
    return labels.dtype.categories.to_list()
