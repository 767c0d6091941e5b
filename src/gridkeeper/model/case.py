"""A transmission case as it was read, and the names of its parts."""

from collections import Counter
from dataclasses import dataclass

from gridkeeper.model.network import Network
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem

UNRATED = "unrated_branches"
"""The code of the warning that some branches have no rating."""


@dataclass(frozen=True)
class Listed:
    """A generator or branch of the file, in service or not, as a user's table may refer to it."""

    buses: tuple[int, ...]
    label: str
    size_mw: float = 0.0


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
    warnings: tuple[Problem, ...]

    def __repr__(self) -> str:
        network = self._network
        return (
            f"Case({self._source.name}: {len(network.buses)} buses, {len(network.units)} units, "
            f"{len(network.branches)} branches)"
        )


def warnings_apart_from_ratings(case: Case) -> list[Problem]:
    """The warnings for a study that uses no ratings, or has its own rule for unrated branches."""
    return [warning for warning in case.warnings if warning.code != UNRATED]


def unit_names(network: Network) -> list[str]:
    return [f"G{row}" for row in network.units.row]


def branch_names(network: Network) -> list[str]:
    """Name branches as L4-5, or L4-5#2 if parallel. Excel would take a bare 4-5 for a date."""
    branches, number = network.branches, network.buses.number
    ends = list(zip(number[branches.from_bus], number[branches.to_bus], strict=True))
    parallel = Counter(map(frozenset, ends))
    as_first_listed = {frozenset(pair): pair for pair in reversed(ends)}
    ends = [as_first_listed[frozenset(pair)] for pair in ends]
    return [
        f"L{start}-{end}#{circuit}" if parallel[frozenset((start, end))] > 1 else f"L{start}-{end}"
        for (start, end), circuit in zip(ends, branches.circuit, strict=True)
    ]
