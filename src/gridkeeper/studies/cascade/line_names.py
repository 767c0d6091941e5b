"""A case's branches as people name them: 4-5, L5-4, 42-49#2 among parallel ones, or T4-5-6."""

import re

from gridkeeper.model.case import Case, branch_names, component_names
from gridkeeper.readers.system_tables.part_matching import PartIndex
from gridkeeper.wording import listing, quote

_BUS, _TO = r"(\d{1,15})", r"\s*(?:[-–—−]|to)\s*"
_CIRCUIT = r"\s*(?:(?:#|:|/|-|\(|ckt|circuit)\s*([^()]+?)\)?)?\)?"
_TWO_BUSES = re.compile(rf"(?i)\(?(?:line|branch|transformer|l|t)?\s*{_BUS}{_TO}{_BUS}{_CIRCUIT}")
_THREE_BUSES = re.compile(
    rf"(?i)\(?(?:line|branch|(transformer|t)|l)?\s*{_BUS}{_TO}{_BUS}{_TO}{_BUS}{_CIRCUIT}"
)
_WINDING = re.compile(r"(?i)(.*?)\s*winding\s*([123])")


class LineNames:
    def __init__(self, case: Case) -> None:
        network, self.listed = case._network, case._listed_branches
        self.names, self.components = branch_names(network), component_names(network)
        self.fails_with: list[int] = network.branches.fails_with.tolist()
        self.position = {row - 1: at for at, row in enumerate(network.branches.row.tolist())}
        self.index = PartIndex(self.listed, {}, "branch")

    def find(self, name: str) -> int:
        """Return a branch's or winding's position among those in service, or raise LookupError."""
        first, *others = self._branches(name)[0]
        if others:
            choices = listing(self.names[one] for one in (first, *others))
            raise LookupError(f"{quote(name)} has several windings; write one of {choices}")
        return first

    def together(self, names: str) -> tuple[int, ...]:
        """Find what fails, for names that are joined by +, & or commas."""
        each = (self._branches(name, whole=True) for name in re.split("[+&,]", names))
        found = (branches[0] for circuits in each for branches in circuits)
        return tuple(sorted({self.fails_with[branch] for branch in found}))

    def _branches(self, name: str, whole: bool = False) -> list[list[int]]:
        """The circuit that is meant, as its one branch or its transformer's windings.

        With `whole`, a name may stand for all the circuits that a case lists as one element.
        """
        winding = _WINDING.fullmatch(name.strip())
        there, meant = self._candidates(winding[1] if winding else name.strip(), name)
        if winding:
            meant = [rows[int(winding[2]) - 1 :][:1] for rows in meant]
        running, found = (
            [some for rows in group if (some := self._in_service(rows))] for group in (there, meant)
        )
        if len(found) == 1 or (
            whole and found and len({self._element(rows[0]) for rows in meant if rows}) == 1
        ):
            return found
        if not running or (meant and not found):
            raise LookupError(f"{quote(name)} is out of service in the case; name one that is in")
        choices = listing((self.components[some[0]] for some in running), 12)
        raise LookupError(f"{quote(name)} does not name one circuit; write one of {choices}")

    def _element(self, row: int) -> int:
        origin = self.listed[row].origin
        return row if origin is None or origin.copy_of is None else origin.copy_of

    def _in_service(self, rows: tuple[int, ...]) -> list[int]:
        return [self.position[row] for row in rows if row in self.position]

    def _candidates(
        self, text: str, name: str
    ) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
        """The rows of each component at the named buses, and of those with the named circuit.

        1-2-3 is circuit 3 between buses 1 and 2 if the case has one, and else a transformer.
        """
        two, three = _TWO_BUSES.fullmatch(text), _THREE_BUSES.fullmatch(text)
        readings = [(tuple(map(int, two.group(1, 2))), two[3])] if two else []
        if three:
            transformer = (tuple(map(int, three.group(2, 3, 4))), three[5])
            is_circuit = two and not three[1] and self._at(*readings[0], by_ends=True)[1]
            readings.insert(len(readings) if is_circuit else 0, transformer)
        for buses, circuit in readings:
            if (found := self._at(buses, circuit))[0]:
                return found
        if own := [self.listed[row].windings for row in self.index.transformers_called(text)]:
            return own, own
        if not readings:
            raise LookupError(f"{quote(name)} is not a branch's name; write its buses, as in L4-5")
        hint = self._hint(readings[0][0][0], name)
        raise LookupError(f"the case has no branch {quote(name)}; {hint}")

    def _at(
        self, buses: tuple[int, ...], circuit: str | None, by_ends: bool = False
    ) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
        def rows(row: int) -> tuple[int, ...]:
            part = self.listed[row]
            return (row,) if set(part.buses) == set(buses) else part.rows(row)

        there = self.index.at[frozenset(buses)] if by_ends else self.index.between(buses, circuit)
        meant = [i for i in there if not circuit or self.listed[i].label.lower() == circuit.lower()]
        return [*map(rows, there)], [*map(rows, meant)]

    def _hint(self, bus: int, name: str) -> str:
        if re.fullmatch(r"\d{4}-\d\d-\d\d.*", name.strip()):
            return "Excel makes a date of 4-5, so write L4-5"
        own = dict.fromkeys(
            self.components[at]
            for one, at in self.position.items()
            if bus in self.listed[one].buses
        )
        return f"those at bus {bus} are {listing(own, 8)}" if own else f"none is at bus {bus}"
