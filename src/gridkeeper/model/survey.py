"""What became of each part of an exported network, and what was wrong with it."""

from dataclasses import dataclass

import polars as pl

from gridkeeper.model.shapes import SHAPE, Vertices
from gridkeeper.wording import count

ANALYSED, RETIRED = "analysed", "not in service"
COVERAGE = pl.Schema({"status": pl.String, "length_km": pl.Float64, "customers": pl.Float64})
FLAWS = pl.Schema(
    {
        **dict.fromkeys(("name", "flaw", "feeder"), pl.String),
        **dict.fromkeys(("length_km", "customers"), pl.Float64),
        "note": pl.String,
        "shape": SHAPE,
    }
)


@dataclass(frozen=True)
class Survey:
    coverage: pl.DataFrame
    """The length and the customers that were analysed, and those left out for each reason."""
    flaws: pl.DataFrame

    @property
    def customers_left_out(self) -> float:
        in_service = self.coverage.filter(~pl.col("status").is_in([ANALYSED, RETIRED]))
        return float(in_service["customers"].sum())

    def in_words(self) -> list[str]:
        """A sentence on what was analysed, if anything could have been left out."""
        extents = [
            " and ".join(
                [f"{km:,.3f} km"] * (km > 0)
                + [count(round(customers), "customer")] * (customers > 0)
            )
            + f" ({status})" * (status != ANALYSED)
            for status, km, customers in self.coverage.rows()
        ]
        rest = f"It leaves out {'; '.join(extents[1:])}." * bool(extents[1:])
        return [f"The study covers {whole}. {rest}".strip() for whole in extents[:1]]

    @property
    def listed(self) -> pl.DataFrame:
        """The flaws as a table, with a point on each."""
        x, y = Vertices.of(self.flaws["shape"]).middles().round(7).T
        return self.flaws.drop("shape").with_columns(x=x, y=y).fill_nan(None)


NO_SURVEY = Survey(COVERAGE.to_frame(), FLAWS.to_frame())


def flaws_of(rows: pl.DataFrame, flaw: str, note: str | pl.Expr) -> pl.DataFrame:
    """A flaw for each row, with whichever of the columns it has."""
    marked = rows.with_columns(flaw=pl.lit(flaw), note=pl.lit(note) if type(note) is str else note)
    own = marked.select(name for name in FLAWS if name in marked)
    return pl.concat([FLAWS.to_frame(), own], how="diagonal_relaxed").cast(FLAWS)
