"""A study's actions, valued again at the programme's discount rate and over its years."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys
from gridkeeper.problems import Problem
from gridkeeper.studies.common.stored import AVOIDED_SHARE, Stored
from gridkeeper.studies.programme.proposals import Proposals
from gridkeeper.studies.programme.reader import completed
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.studies.registry import study_named
from gridkeeper.wording import count

_VALUED = ("annual_benefit", "life_years")
_ROUNDING = 1e-3


def revalued(
    found: Proposals, opened: Callable[[], Stored], settings: ProgrammeSettings
) -> Proposals:

    assert found.study is not None
    value, own_rate = study_named(found.study).part("actions").revalued, None
    tables = written = None
    with suppress(InputError, pl.exceptions.PolarsError):  # a file is gone, or Excel has saved it
        stored = opened()
        own_rate = stored.discount_rate
        written = value(stored, own_rate, 1) if stored.is_edited else None
        tables = value(stored, settings.discount_rate, settings.length)
    if tables is None:
        text = (
            "its actions keep its own discount rate, since its folder does not hold enough to "
            "value them again. Run that study again."
        )
        stale = [Problem("not_revalued", text, at=found.name)] * (
            own_rate != settings.discount_rate
        )
        return replace(found, warnings=(*found.warnings, *stale))

    spread = found.actions.select("id", "benefit_uncertainty").unique("id", keep="first")
    fresh = completed(tables["actions"]).update(spread, on="id", maintain_order="left")
    warnings, by_asset = found.warnings, tables.get("asset_benefits")
    if written:
        fresh, kept = _with_edits(fresh, found.actions, completed(written["actions"]))
        if by_asset is not None:  # a row that is kept may be for an interval no longer on offer
            of_kept = written["asset_benefits"].join(
                by_asset, on="id", how="anti", maintain_order="left"
            )
            by_asset = pl.concat([by_asset, of_kept])
        if kept:
            text = (
                f"tables/actions.csv has been edited, so the benefits of {count(kept, 'action')} "
                "are taken as they stand there, and not at the programme's discount rate."
            )
            warnings = (*warnings, Problem("not_revalued", text, at=found.name))
    return replace(
        found,
        actions=fresh,
        warnings=warnings,
        assumptions=found.assumptions.filter(pl.col("scales") != "discounting"),
        asset_benefits=by_asset,
    )


def _with_edits(
    fresh: pl.DataFrame, edited: pl.DataFrame, written: pl.DataFrame
) -> tuple[pl.DataFrame, int]:
    """Return the fresh actions with the user's changes, and how many keep the user's own value.

    An asset keeps its edited rows if one of them was added, removed or given another value, or if
    the action that was edited is no longer on offer.
    """
    both = edited.join(written, on="id", how="full", suffix="_written", coalesce=True)

    def differs(name: str) -> pl.Expr:
        now, was = pl.col(name), pl.col(f"{name}_written")
        if written.schema[name] != pl.Float64:
            return now.ne_missing(was)
        return ((now - was).abs() > _ROUNDING * was.abs()).fill_null(now.ne_missing(was))

    editable = [name for name in edited.columns if name not in ("id", "benefit_uncertainty")]
    is_gone = ~pl.col("id").is_in(fresh["id"].implode())
    touched = both.filter(
        pl.any_horizontal(map(differs, _VALUED))
        | is_gone & pl.any_horizontal(map(differs, editable))
    )
    assets = pl.select(id_keys(pl.lit(pl.concat([touched["asset"], touched["asset_written"]]))))
    is_touched = id_keys(pl.col("asset")).is_in(assets.to_series().implode())

    dearer = pl.when(differs("cost")).then(pl.col("cost") / pl.col("cost_written"))
    rest = fresh.filter(~is_touched).join(
        both.select("id", dearer=dearer), on="id", how="left", maintain_order="left"
    )
    for name in editable:
        changes = both.filter(differs(name)).select("id", name)
        rest = rest.update(changes, on="id", include_nulls=True, maintain_order="left")
    if AVOIDED_SHARE in rest:  # spending avoided is on the same work, so it rises with the cost
        rise = pl.col(AVOIDED_SHARE) * (pl.col("dearer").fill_null(1) - 1)
        rest = rest.with_columns(pl.col("annual_benefit") * (1 + rise))
    kept = edited.filter(is_touched)
    return pl.concat([rest.drop("dearer"), kept], how="diagonal"), kept.height
