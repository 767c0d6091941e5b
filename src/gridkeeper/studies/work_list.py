"""The work that a saved result chose or proposed, in one form for every study."""

import polars as pl

from gridkeeper.readers.results.folder import SavedResult
from gridkeeper.studies.registry import studies

SCHEMA = {"id": pl.String, "selected": pl.Boolean, "cost": pl.Float64, "benefit": pl.Float64}


def work_in(result: SavedResult) -> pl.DataFrame:
    """A row for each piece of work, in the form of `SCHEMA`. The benefit is for one year."""
    study = studies().get(result.study)
    if not (study and study.work.table in result.tables):
        return pl.DataFrame(schema=SCHEMA)
    table = result.tables[study.work.table]

    def first_of(*names: str, otherwise: bool | None = None) -> pl.Expr:
        return next((pl.col(name) for name in names if name in table), pl.lit(otherwise))

    rows = table.select(
        id=pl.format(study.work.id_format, *study.work.id_columns),
        selected=first_of("selected", otherwise=True),
        cost=first_of("cost"),
        benefit=first_of("annual_benefit", "benefit"),
    )
    return rows.cast(pl.Schema(SCHEMA)).drop_nulls("id")
