"""A transmission case as it was read, and the names of its parts."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

from gridkeeper.model.network import Network
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem

UNRATED = "unrated_branches"
"""The code of the warning that some branches have no rating."""


@dataclass(frozen=True)
class Origin:
    """What a row of branches was made from, where that is not simply a branch between its ends."""

    buses: tuple[int, ...]
    """The buses of the file's own element."""
    windings: tuple[int, ...] = ()
    """For a three-winding transformer, the indices of its three rows."""
    name: str = ""
    copy_of: int | None = None
    """For a further circuit of an element that has several, the index of the first one's row."""


@dataclass(frozen=True)
class Listed:
    """A generator or branch of the file, in service or not, as a user's table may refer to it."""

    buses: tuple[int, ...]
    label: str
    size_mw: float = 0.0
    origin: Origin | None = None

    @property
    def windings(self) -> tuple[int, ...]:
        return self.origin.windings if self.origin else ()

    def rows(self, own: int) -> tuple[int, ...]:
        """The indices of all the rows of its component, given its own."""
        return self.windings or (own,)

    @property
    def named_buses(self) -> tuple[int, ...]:
        """Its ends, unless those are a star point, or have been made one by a closed switch."""
        by_origin = self.origin and (self.windings or self.buses[0] == self.buses[-1])
        return self.origin.buses if self.origin and by_origin else self.buses


@dataclass(frozen=True, repr=False)
class Case:
    """A transmission case, as `read_case` returns it. Pass it to a study in place of a path.

    Printing it shows the numbers of buses, units and branches in service.

    Attributes:
        warnings: What was left out or assumed in reading it.
    """

    _network: Network
    _listed_units: tuple[Listed, ...]
    _listed_branches: tuple[Listed, ...]
    _listed_buses: frozenset[int]
    _source: Source
    _reading: int
    """Rises when a release reads such a case differently, so that old checkpoints go unused."""
    warnings: tuple[Problem, ...]
    _with_units_in_service: Callable[[Sequence[int]], "Case"]
    """It gives the same case with these rows of its generators, from 0, in service."""

    def __repr__(self) -> str:
        network = self._network
        return (
            f"Case({self._source.name}: {(~network.buses.internal).sum()} buses, "
            f"{len(network.units)} units, {network.branches.is_component.sum()} branches)"
        )


def warnings_apart_from_ratings(case: Case) -> list[Problem]:
    """The warnings for a study that uses no ratings, or has its own rule for unrated branches."""
    return [warning for warning in case.warnings if warning.code != UNRATED]


def unit_names(network: Network) -> list[str]:
    return [f"G{row}" for row in network.units.row]


def component_names(network: Network) -> list[str]:
    """For each branch, the name of what fails: L4-5, L4-5#2 if parallel, or T4-5-6 if it has three
    windings. Excel would take a bare 4-5 for a date.
    """
    branches = network.branches
    places = list(map(frozenset, branches.named_buses))
    parallel = Counter(compress(places, branches.is_component))
    as_first_listed = dict(zip(reversed(places), reversed(branches.named_buses), strict=True))
    return [
        ("T" if winding else "L")
        + "-".join(map(str, as_first_listed[place]))
        + (f"#{circuit}" if parallel[place] > 1 else "")
        for place, circuit, winding in zip(places, branches.circuit, branches.winding, strict=True)
    ]


def branch_names(network: Network) -> list[str]:
    """The names of what carries each flow, which tell a transformer's windings apart."""
    return [
        f"{name} winding {winding}" if winding else name
        for name, winding in zip(component_names(network), network.branches.winding, strict=True)
    ]
