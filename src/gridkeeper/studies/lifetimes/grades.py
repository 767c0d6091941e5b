"""A register's inspection grades or health index, placed between the best state and the worst."""

from itertools import pairwise

import numpy as np
import polars as pl

from gridkeeper.model.conditions import state_number
from gridkeeper.model.labels import id_keys
from gridkeeper.model.text import words
from gridkeeper.problems import Problem
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.wording import listing

USUAL_STATES = 3
"""N, D1 and D2, as in Park et al. (2011)."""
_BANDS, _MOST_GRADES = 5, 12
_ONE_NUMBER = r"^\D*?(-?\d+(?:\.\d+)?)\D*$"
"""As in 85%, HI4 or 2 - Good."""
_WORDS = {
    **dict.fromkeys(("good", "very good", "excellent", "as new", "sound"), 0),
    **dict.fromkeys(("fair", "moderate", "average", "worn"), 1),
    **dict.fromkeys(("poor", "very poor", "bad", "critical", "end of life"), 2),
}


def graded(rows: pl.DataFrame, settings: LifetimeSettings) -> tuple[pl.DataFrame, list[Problem]]:
    """Turn `condition` into a `grade`, its `state` in an inspection study, and its `usual_factor`.

    A state's factor on the failure rate is a new asset's mean life over the mean life that is left
    in it, for a chain of equal steps: 1, 1.5 and 3 for N, D1 and D2.
    """
    said = pl.col("condition")
    known = rows.select(said.drop_nulls().unique(maintain_order=True))
    by_word = {one: _WORDS.get(" ".join(words(one))) for one in known["condition"]}
    known = known.with_columns(
        state=state_number(said, settings.conditions).fill_null(
            said.replace_strict(by_word, default=None, return_dtype=pl.Int64)
        ),
        index=said.str.replace(",", ".").str.extract(_ONE_NUMBER).cast(pl.Float64, strict=False),
    ).with_columns(
        index=pl.when(pl.col("state").is_null(), pl.col("index").is_finite()).then("index")
    )
    states = max(USUAL_STATES, max(known["state"].drop_nulls(), default=0) + 1)
    known = _banded(known, settings).with_columns(
        wear=pl.coalesce(pl.col("state") / (states - 1), "wear")
    )
    wear = pl.col("wear").mean().over("grade")
    known = known.with_columns(grade=pl.col("grade").first().over(id_keys(pl.col("grade"))))
    is_remark = wear.is_null() & (pl.col("grade").n_unique() > 2 * _MOST_GRADES)
    known = known.select(
        "condition",
        grade=pl.when(~is_remark).then("grade"),
        state=(wear * (states - 1)).round(mode="half_away_from_zero").cast(pl.Int64),
        usual_factor=1 / (1 - wear * (states - 1) / states),
    )
    joined = rows.join(known, on="condition", how="left", maintain_order="left").drop("condition")
    return joined, _cautions(known)


def _banded(known: pl.DataFrame, settings: LifetimeSettings) -> pl.DataFrame:
    """An index with many values is cut into bands. Its `wear` runs from 0 to 1, if known."""
    index, values = pl.col("index"), known["index"].drop_nulls().to_numpy()
    best, worst = settings.health_index_best, settings.health_index_worst
    wear = pl.lit(None, pl.Float64)
    if best is not None and worst is not None:
        low, high = sorted((best, worst))
        index = pl.when(index.is_between(low, high)).then(index)
        wear, values = (index - best) / (worst - best), np.append(values, [best, worst])
        values = values.clip(low, high)
    grade = pl.when(index.is_not_null()).then(index.cast(pl.String).str.strip_suffix(".0"))
    if len(np.unique(values)) > _MOST_GRADES:
        edges = np.linspace(values.min(), values.max(), _BANDS + 1)
        names = [f"{low:.3g} to {high:.3g}" for low, high in pairwise(edges)]
        band = ((index - edges[0]) / (edges[1] - edges[0])).floor().clip(0, _BANDS - 1)
        grade = band.cast(pl.Int64).replace_strict(dict(enumerate(names)), default=None)
    return known.with_columns(grade=pl.coalesce(grade, "condition"), wear=wear)


def _cautions(known: pl.DataFrame) -> list[Problem]:
    unranked = known.filter(pl.col("state").is_null())["condition"].sort()
    if not len(unranked):
        return []
    text = (
        f"Nothing says how good the conditions {listing(unranked)} are. They count only where "
        "enough failed assets have them too."
    )
    remedy = (
        "For an index, give {health_index_best} and {health_index_worst}. For a grade, give its "
        "state (N, D1 or D2) with {conditions.GRADE:STATE}."
    )
    return [Problem("unranked_condition", text, remedy)]
