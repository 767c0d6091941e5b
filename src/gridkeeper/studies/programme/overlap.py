"""Overlaps of actions on the same risk: term by term for the optimiser, in full for its choice.

A risk model gives only the share by which a set falls short of the sum of its separate benefits.
That share is applied to the benefits as they stand, so it holds whatever prices, rates or edits
have done to them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, combinations, pairwise

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.methods.programme.joint_risk import PairedWork, RiskModel, SharedRisk
from gridkeeper.model.labels import id_keys
from gridkeeper.studies.programme.proposals import Proposals

IN_FULL = 6
"""With up to this many actions on a risk, the optimiser knows the overlap of every set of them."""
PAIRED = 30
"""With more actions, it knows only the overlap of each pair among this many of the largest."""
_NEGLIGIBLE = 0.002
"""An overlap is ignored below this share of the smaller benefit in the pair."""
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Overlap:
    model: RiskModel | SharedRisk | PairedWork
    size: int
    members: Ints
    """The actions' rows in the catalogue."""
    places: Ints
    """The same actions' positions in the risk model."""

    def kept(self, among: Bools) -> float:
        """The joint benefit of these members, as a share of the sum of their separate benefits."""
        if among.sum() < 2:
            return 1.0
        return float(ratio(self._removed(among), self._alone[among].sum(), 1.0))

    def terms(self, benefit: Floats, group: Ints) -> Iterator[tuple[Ints, list[float]]]:
        """Yield sets of actions, with each member's loss by inclusion–exclusion.

        Sets that hold two alternatives are skipped.
        """
        every, own = np.arange(len(self.members)), benefit[self.members]
        largest = np.argsort(-own, kind="stable")[:PAIRED]
        ranked, small = largest[self._alone[largest] > 0].tolist(), len(every) <= IN_FULL
        lacking = cache(lambda some: 1 - self.kept(np.isin(every, some)))
        for some in _subsets(ranked, IN_FULL if small else 2):
            members = self.members[list(some)]
            if len(set(groups := group[members][group[members] >= 0])) < len(groups):
                continue
            lost = [
                sum(
                    (-1) ** (len(some) - len(part)) * lacking(part)
                    for part in _subsets(some, IN_FULL)
                    if one in part
                )
                for one in some
            ]
            notable = abs(lost[0]) * own[list(some)].sum() >= _NEGLIGIBLE * own[some[-1]]
            if (small or notable) and max(map(abs, lost)) > _ROUNDING:
                yield members, lost

    @cached_property
    def _whole(self) -> float:
        return self.model.left(np.zeros(self.size, bool))

    @cached_property
    def _alone(self) -> Floats:
        every = np.arange(len(self.members))
        return np.array([self._removed(every == one) for one in every])

    def _removed(self, among: Bools) -> float:
        chosen = np.zeros(self.size, bool)
        chosen[self.places[among]] = True
        return self._whole - self.model.left(chosen)


@dataclass(frozen=True)
class Overlaps:
    """Studies may disagree on prices and agree on minutes, so each measure has its own overlaps."""

    of_benefit: list[Overlap]
    of_minutes: list[Overlap]

    @staticmethod
    def of(actions: pl.DataFrame, proposals: Sequence[Proposals]) -> "Overlaps":
        rows = actions.with_row_index()
        own = [*_within_studies(rows, proposals)]
        of_benefit, of_minutes = (
            [*own, *_on_shared_risks(rows, proposals, measure)]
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


def overlapping_sets(
    overlaps: Sequence[Overlap], benefit: Floats, group: Ints
) -> tuple[Ints, Floats]:
    terms = [term for overlap in overlaps for term in overlap.terms(benefit, group)]
    shape = len(terms), max((len(members) for members, _ in terms), default=2)
    sets, shares = np.full(shape, -1), np.zeros(shape)
    for row, (members, lost) in enumerate(terms):
        sets[row, : len(members)], shares[row, : len(members)] = members, lost
    return sets, shares


def _subsets(members: Sequence[int], largest: int) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(combinations(members, size) for size in range(2, largest + 1))


def joint_shares(overlaps: Sequence[Overlap], in_service: Floats) -> Floats:
    """Each action's share of a year's benefit, beside the others that are in service.

    An action whose life ends within the year overlaps with the others only until then.
    """
    share = in_service.copy()
    for overlap in overlaps:
        serving = in_service[overlap.members]
        kept = np.zeros(len(serving))
        for start, end in pairwise(np.union1d(serving, 0)):
            kept[serving >= end] += (end - start) * overlap.kept(serving >= end)
        share[overlap.members] *= ratio(kept, serving)
    return share
