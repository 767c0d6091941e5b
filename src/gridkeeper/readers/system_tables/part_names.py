"""The names by which a table refers to units and branches: Gridkeeper's, or the user's own."""

import re
from collections import Counter
from collections.abc import Iterable

from gridkeeper.model.case import Case, component_names, unit_names
from gridkeeper.model.text import id_key
from gridkeeper.readers.system_tables.assembly import (
    branch_mentions,
    branch_rows_by_name,
    gathered,
    unit_mentions,
    unit_rows_by_name,
)
from gridkeeper.readers.system_tables.part_matching import match_parts
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import suggestion


class PartNames:
    """It knows every row of the case, whether in service or not. Rows are counted from 0."""

    def __init__(self, case: Case, units: StrictTable, branches: StrictTable) -> None:
        own = unit_rows_by_name(case)
        found, _ = match_parts(unit_mentions(units), case._listed_units, own, "generator")
        self.units = gathered(units, [*map(found.get, range(len(own)))])
        by_name, listed = branch_rows_by_name(case), case._listed_branches
        found, _ = match_parts(branch_mentions(branches), listed, by_name, "branch")
        self.branches = gathered(branches, [*map(found.get, range(len(listed)))])
        labels = [one.label for one in case._listed_units]
        self.unit_rows = (
            _unique(map(_unless_a_number, labels))
            | _unique(map(_unless_a_number, self.units["unit"]))
            | _unique(self.units["own_name"])
            | own
        )
        self.branch_rows = _unique(self.branches["own_name"]) | by_name
        self._unit_keys, self._branch_keys = (
            {id_key(name): row for name, row in rows.items()}
            for rows in (self.unit_rows, self.branch_rows)
        )

    def unit_row(self, name: str) -> int | None:
        return self._unit_keys.get(id_key(name))

    def branch_row(self, name: str) -> int | None:
        """Its ends may be either way round, and the L may be left off."""
        swapped = re.sub(r"^l?(\d+)-(\d+)(#.*)?$", r"l\2-\1\3", key := id_key(name))
        found = (self._branch_keys.get(one) for one in (key, f"l{key}", swapped))
        return next((row for row in found if row is not None), None)

    def hint(self, name: str) -> str:
        return suggestion(name, [*self.unit_rows, *self.branch_rows])


class Parts:
    """The numbers of the parts that are in service."""

    def __init__(self, case: Case, names: PartNames, stores: Iterable[str] = ()) -> None:
        units, branches = case._network.units, case._network.branches
        self.known, self.names = (
            names,
            [*unit_names(case._network), *component_names(case._network)],
        )
        self.of_unit_row = {row - 1: at for at, row in enumerate(units.row.tolist())}
        self.of_branch_row = dict(
            zip(
                (branches.row - 1).tolist(),
                (len(units) + branches.fails_with).tolist(),
                strict=True,
            )
        )
        self.of_store = {id_key(name): at for at, name in enumerate(stores, len(self.names))}
        self.names += stores

    def named(self, name: str) -> int | None:
        if (row := self.known.unit_row(name)) is not None:
            return self.of_unit_row.get(row)
        if (row := self.known.branch_row(name)) is not None:
            return self.of_branch_row.get(row)
        return self.of_store.get(id_key(name))

    def why_not(self, name: str) -> str:
        if self.known.unit_row(name) is not None:
            return "this unit is out of service in the case; remove it, or put it in service"
        return f"no unit or branch in service has this name.{self.known.hint(name)}"


def listed_in(cell: str | None, parts: Parts) -> list[str]:
    """A comma parts two names, unless it belongs to one."""
    pieces = filter(None, map(str.strip, (cell or "").split(";")))
    names = (
        name for one in pieces for name in (one.split(",") if parts.named(one) is None else [one])
    )
    return [*filter(None, map(str.strip, names))]


def _unless_a_number(label: str | None) -> str | None:
    """Such an id tells apart the units on one bus, and is too easily taken for a row's number."""
    return None if label and label.isdigit() else label


def _unique(labels: Iterable[str | None]) -> dict[str, int]:
    named = [(label, row) for row, label in enumerate(labels) if label]
    times = Counter(id_key(label) for label, _ in named)
    return {label: row for label, row in named if times[id_key(label)] == 1}
