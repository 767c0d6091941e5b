"""Finding which actions overlap: by a study's own model, by a shared risk, or by their asset."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Ints
from gridkeeper.methods.programme.joint_risk import PairedWork, SharedRisk, SolvedStates, TwoStudies
from gridkeeper.model.labels import id_keys
from gridkeeper.studies.programme.overlap import NEGLIGIBLE, Overlap
from gridkeeper.studies.programme.proposals import Proposals


@dataclass(frozen=True)
class Overlaps:
    """Studies may disagree on prices and agree on minutes, so each measure has its own overlaps."""

    of_benefit: list[Overlap]
    of_minutes: list[Overlap]

    @staticmethod
    def of(actions: pl.DataFrame, proposals: Sequence[Proposals]) -> "Overlaps":
        rows = actions.with_row_index()
        own, joined = [*_within_studies(rows, proposals)], dict(_on_one_network(rows, proposals))
        # Studies that one model has joined count as one where they share a risk with others.
        as_one = rows.with_columns(pl.col("study").replace(dict([*joined])))
        own += filter(None, joined.values())
        of_benefit, of_minutes = (
            [*own, *_on_shared_risks(as_one, proposals, measure)]
            for measure in ("annual_benefit", "customer_minutes_saved")
        )
        return Overlaps([*of_benefit, *_of_replaced_assets(rows, proposals)], of_minutes)


def _within_studies(rows: pl.DataFrame, proposals: Sequence[Proposals]) -> Iterator[Overlap]:
    for one in proposals:
        if one.model:
            ids = id_keys(pl.lit(pl.Series(one.model.ids, dtype=pl.String)))
            places = pl.select(key=ids).with_row_index("place").unique("key", keep="first")
            own = rows.filter(study=one.name).join(
                places, left_on=id_keys(pl.col("id")), right_on="key", maintain_order="left"
            )
            size = len(one.model.ids)
            yield Overlap(one.model, size, own["index"].to_numpy(), own["place"].to_numpy())


def _on_one_network(
    rows: pl.DataFrame, proposals: Sequence[Proposals]
) -> Iterator[tuple[tuple[str, str], Overlap | None]]:
    """Upgrades of the parts that overhauls are for. Yields the two studies' names with each."""
    named = rows.filter(pl.col("risk_share") > 0, pl.col("annual_benefit") > 0)
    named = named.with_columns(id_keys(pl.col("risk")))
    hardening = named.filter(
        pl.col("study").is_in([p.name for p in proposals if p.study == "allocate"])
    )
    for one in proposals:
        if not (one.model and isinstance(states := one.model.risk, SolvedStates)):
            continue
        parts = dict(zip(one.model.ids, one.model.part.tolist(), strict=True))
        part = pl.col("id").replace_strict(parts, default=None, return_dtype=pl.Int64)
        overhauls = named.filter(study=one.name).with_columns(part=part).drop_nulls("part")
        upgrades = hardening.join(overhauls["risk", "part"], on="risk", maintain_order="left")
        if upgrades["study"].n_unique() != 1:
            continue
        hardening = hardening.filter(pl.col("study") != upgrades["study"][0])
        both = pl.concat([overhauls, upgrades]).with_columns(is_first=pl.col("study") == one.name)
        columns = ("part", "risk_share", "annual_benefit", "is_first")
        model = TwoStudies(states, one.model.before, *(both[name].to_numpy() for name in columns))
        places = _interacting(model)
        overlap = Overlap(model, both.height, both["index"].to_numpy()[places], places)
        yield (upgrades["study"][0], one.name), overlap if len(places) else None


def _interacting(model: TwoStudies) -> Ints:
    """The second study's actions, and those of the first whose benefit they change."""
    every, others = np.arange(len(model.part)), ~model.is_first

    def matters(action: int) -> bool:
        chosen = others | (every == action)
        twice = model.lost(chosen) * model.amount[chosen].sum()
        return bool(twice > NEGLIGIBLE * min(model.amount[action], model.amount[others].min()))

    touched = [*filter(matters, every[model.is_first])]
    return np.array([*touched, *every[others]] if touched else [], int)


def _on_shared_risks(
    rows: pl.DataFrame, proposals: Sequence[Proposals], measure: str
) -> Iterator[Overlap]:
    """Each risk that is shared beyond one study. Each of a user's projects counts as a study."""
    risk, users = id_keys(pl.col("risk")), [one.name for one in proposals if not one.study]
    apart = pl.format("{}\n{}", "study", pl.col("index") * pl.col("study").is_in(users))
    shared = (
        rows.filter(risk.is_not_null(), pl.col("risk_share") > 0, pl.col(measure) > 0)
        .with_columns(risk=risk, apart=apart)
        .filter(pl.col("apart").n_unique().over("risk") > 1)
        .group_by("risk", maintain_order=True)
        .agg("index", measure, "risk_share", pl.col("apart").rank("dense") - 1)
    )
    for _, members, *figures in shared.iter_rows():
        size = len(members)
        yield Overlap(SharedRisk(*map(np.array, figures)), size, np.array(members), np.arange(size))


def _of_replaced_assets(rows: pl.DataFrame, proposals: Sequence[Proposals]) -> Iterator[Overlap]:
    """Inspecting a new asset saves next to nothing, so a feeder's inspection loses that part."""
    replacing = [one.name for one in proposals if one.study == "lifetimes"]
    replaced = rows.filter(pl.col("study").is_in(replacing), pl.col("annual_benefit") > 0).select(
        key=id_keys(pl.col("asset")), replacement="index", most="annual_benefit"
    )
    benefit, part = rows["annual_benefit"].to_numpy(), pl.col("part_benefit").clip(0)
    for one in proposals:
        if one.asset_benefits is None or replaced.is_empty():
            continue
        is_alone = (pl.col("part") == "section") | (pl.len().over("id", "section") == 1)
        names = pl.concat_list("asset_id", "asset", pl.when(is_alone).then("section"))
        pairs = (
            one.asset_benefits.select("id", of="asset", part_benefit="annual_benefit", key=names)
            .with_columns(share=part / part.sum().over("id"))
            .explode("key")
            .with_columns(id_keys(pl.col("key")))
            .join(replaced, on="key", maintain_order="left")
            .unique(["id", "of"], keep="first", maintain_order=True)
            .group_by("id", "replacement", "most", maintain_order=True)
            .agg(pl.col("share").sum())  # one asset may be drawn as several sections
            .join(
                rows.filter(pl.col("annual_benefit") > 0, study=one.name),
                on="id",
                maintain_order="left",
            )
            .with_columns(
                loss=pl.min_horizontal(pl.col("share") * pl.col("annual_benefit"), "most")
            )
            .filter(pl.col("share").is_not_nan(), pl.col("loss") > 0)
        )
        for these in pairs.partition_by("asset", maintain_order=True):
            members, places = np.unique(
                these["index", "replacement"].to_numpy(), return_inverse=True
            )
            model = PairedWork(benefit[members], places.reshape(-1, 2), these["loss"].to_numpy())
            yield Overlap(model, len(members), members, np.arange(len(members)))
