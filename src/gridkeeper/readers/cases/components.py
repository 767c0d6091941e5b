"""A case's rows of branches as the things that users name: circuits and whole transformers."""

from collections import Counter
from dataclasses import replace

from gridkeeper.model.case import Listed
from gridkeeper.readers.cases.tables import Tables


def listed_branches(tables: Tables) -> tuple[list[Listed], bool]:
    """Every row, with its circuit id. Also whether any of the file's own ids had to be replaced."""
    branch = tables.columns("branch")
    ends = zip(*(branch[end].astype(int).tolist() for end in ("F_BUS", "T_BUS")), strict=True)
    given = tables.labels.get("branch") or [""] * len(branch["F_BUS"])
    rows = [
        Listed(pair, label, origin=tables.origins.get(index))
        for index, (pair, label) in enumerate(zip(ends, given, strict=True))
    ]
    own = [index for index, row in enumerate(rows) if row.rows(index)[0] == index]
    circuits = dict(zip(own, _circuits([rows[index] for index in own]), strict=True))
    labels = [circuits[row.rows(index)[0]] for index, row in enumerate(rows)]
    relabelled = [
        row if row.label == label else replace(row, label=label)
        for row, label in zip(rows, labels, strict=True)
    ]
    return relabelled, "branch" in tables.labels and labels != given


def _circuits(components: list[Listed]) -> list[str]:
    """The case's own circuit ids if they tell parallel branches apart, or else 1, 2, …"""
    places = [frozenset(one.named_buses) for one in components]
    uses = Counter(zip(places, (one.label for one in components), strict=True))
    unclear = {place for (place, circuit), times in uses.items() if times > 1 or not circuit}
    seen: Counter[frozenset[int]] = Counter()
    circuits = []
    for place, one in zip(places, components, strict=True):
        seen[place] += 1
        circuits.append(str(seen[place]) if place in unclear else one.label)
    return circuits
