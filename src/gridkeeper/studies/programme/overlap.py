"""Actions on the same risk: by pairs for the search, and in full for the set that it chooses.

A model says only by what share a set falls short of its plain sum. That share is applied to the
benefits as they stand, so it holds whatever prices, rates or edits have done to them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.methods.joint import RiskModel, SharedRisk
from gridkeeper.model.labels import id_keys
from gridkeeper.model.proposals import Proposals

PAIRED = 30
"""Of the actions in one model, the largest, whose pairs the search knows of."""
_NEGLIGIBLE = 0.002


@dataclass(frozen=True)
class Overlap:
    model: RiskModel | SharedRisk
    size: int
    members: Ints
    """In the catalogue."""
    places: Ints
    """In the model."""

    def kept(self, among: Bools) -> float:
        """Of these members' plain sum, the share that they give together."""
        return (
            float(ratio(self._removed(among), self._alone[among].sum(), 1.0))
            if among.sum() > 1
            else 1.0
        )

    def pairs(self, benefit: Floats) -> Iterator[tuple[int, int, float]]:
        every = np.arange(len(self.members))
        largest = np.argsort(-benefit[self.members], kind="stable")[:PAIRED]
        for one, other in combinations(largest[self._alone[largest] > 0].tolist(), 2):
            lost = 1 - self.kept((every == one) | (every == other))
            first, second = self.members[[one, other]].tolist()
            if abs(lost) * benefit[[first, second]].sum() > _NEGLIGIBLE * benefit[second] > 0:
                yield first, second, lost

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


def overlaps_of(actions: pl.DataFrame, proposals: Sequence[Proposals]) -> list[Overlap]:
    """Each study's own model, and each risk that is shared beyond one study."""
    rows, found = actions.with_row_index(), []
    for one in proposals:
        if one.model:
            ids = id_keys(pl.lit(pl.Series(one.model.ids, dtype=pl.String)))
            places = pl.select(key=ids).with_row_index("place").unique("key", keep="first")
            own = rows.filter(study=one.name).join(
                places, left_on=id_keys(pl.col("id")), right_on="key", maintain_order="left"
            )
            found.append(
                Overlap(
                    one.model, len(one.model.ids), own["index"].to_numpy(), own["place"].to_numpy()
                )
            )

    risk, users = id_keys(pl.col("risk")), [one.name for one in proposals if not one.study]
    apart = pl.format("{}\n{}", "study", pl.col("index") * pl.col("study").is_in(users))
    shared = (
        rows.filter(risk.is_not_null(), pl.col("risk_share") > 0)
        .with_columns(risk=risk, apart=apart)
        .filter(pl.col("apart").n_unique().over("risk") > 1)
        .group_by("risk", maintain_order=True)
        .agg("index", "risk_share", pl.col("apart").rank("dense"))
    )
    for _, members, shares, study in shared.iter_rows():
        model, size = SharedRisk(np.array(shares), np.array(study)), len(members)
        found.append(Overlap(model, size, np.array(members), np.arange(size)))
    return found


def paired(overlaps: Sequence[Overlap], benefit: Floats, group: Ints) -> tuple[Ints, Floats]:
    """Alternatives are never together, and so need no term."""
    rows = [
        (first, second, lost)
        for overlap in overlaps
        for first, second, lost in overlap.pairs(benefit)
        if group[first] < 0 or group[first] != group[second]
    ]
    table = np.array(rows).reshape(-1, 3)
    return table[:, :2].astype(int), table[:, 2]


def together(overlaps: Sequence[Overlap], in_service: Floats) -> Floats:
    """Each action's share of a year's benefit, beside the others that are in service."""
    share = in_service.copy()
    for overlap in overlaps:
        share[overlap.members] *= overlap.kept(in_service[overlap.members] > 0)
    return share
