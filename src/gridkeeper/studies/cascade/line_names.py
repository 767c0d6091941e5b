"""A case's branches as people name them: 4-5, L5-4, or 42-49#2 among parallel ones."""

import re
from collections import defaultdict

from gridkeeper.model.case import Case, branch_names
from gridkeeper.wording import listing, quote

_NAME = re.compile(
    r"\(?(?:line|branch|l)?\s*(\d{1,15})\s*(?:[-–—−]|to)\s*(\d{1,15})\s*"
    r"(?:(?:#|:|/|-|\(|ckt|circuit)\s*([^()]+?)\)?)?\)?",
    re.IGNORECASE,
)


class LineNames:
    def __init__(self, case: Case) -> None:
        self.names, self.listed = branch_names(case._network), case._listed_branches
        self.position = {row - 1: at for at, row in enumerate(case._network.branches.row.tolist())}
        self.between: dict[frozenset[int], list[int]] = defaultdict(list)
        for index, branch in enumerate(self.listed):
            self.between[frozenset(branch.buses)].append(index)

    def find(self, name: str) -> int:
        """Return the branch's position among those in service, or raise a LookupError."""
        if not (parts := _NAME.fullmatch(name.strip())):
            raise LookupError(f"{quote(name)} is not a branch's name; write its buses, as in L4-5")
        start, end, circuit = int(parts[1]), int(parts[2]), parts[3]
        there = self.between.get(frozenset((start, end)), [])
        if not there:
            raise LookupError(f"the case has no branch {quote(name)}; {self._hint(start, name)}")
        running = [self.position[one] for one in there if one in self.position]
        meant = [
            one for one in there if not circuit or self.listed[one].label.lower() == circuit.lower()
        ]
        found = [self.position[one] for one in meant if one in self.position]
        if len(found) == 1:
            return found[0]
        if not running or (meant and not found):
            raise LookupError(f"{quote(name)} is out of service in the case; name one that is in")
        choices = listing((self.names[one] for one in running), 12)
        raise LookupError(f"{quote(name)} does not name one circuit; write one of {choices}")

    def together(self, names: str) -> tuple[int, ...]:
        """Find several branches whose names are joined by +, & or commas."""
        return tuple(sorted({self.find(name) for name in re.split("[+&,]", names)}))

    def _hint(self, bus: int, name: str) -> str:
        if re.fullmatch(r"\d{4}-\d\d-\d\d.*", name.strip()):
            return "Excel makes a date of 4-5, so write L4-5"
        own = [self.names[at] for one, at in self.position.items() if bus in self.listed[one].buses]
        return f"those at bus {bus} are {listing(own, 8)}" if own else f"none is at bus {bus}"
