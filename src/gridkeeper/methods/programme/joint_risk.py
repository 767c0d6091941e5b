"""The benefit of a set of actions together, where each lowers some parts' chances of failing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridkeeper.arrays import Bools, Floats, Ints, dot
from gridkeeper.methods.graph.diagram import Diagram
from gridkeeper.methods.graph.questions import IS_BAD
from gridkeeper.methods.outage_risk.outage_states import of_members

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SolvedStates:
    """What a state costs does not depend on how likely it is, so none is solved again."""

    members: Ints
    weight: Floats
    """Its probability times its cost."""

    def reweighted(self, before: Floats, after: Floats) -> float:
        working = (1 - after) / (1 - before)
        factors = of_members(after / before / working, self.members, padding=1.0).prod(axis=1)
        return float(working.prod() * dot(factors, self.weight))


@dataclass(frozen=True)
class RiskModel:
    """A study's own model. Of two actions on one part, the better holds."""

    ids: tuple[str, ...]
    risk: SolvedStates | Diagram
    before: Floats
    action: Ints
    """With `part` and `after`: a row for each part that an action improves."""
    part: Ints
    after: Floats

    def left(self, chosen: Bools) -> float:
        failing, rows = self.before.copy(), chosen[self.action]
        np.minimum.at(failing, self.part[rows], self.after[rows])
        if isinstance(self.risk, Diagram):
            return self.risk.expectation(failing, IS_BAD)
        return self.risk.reweighted(self.before, failing)

    def arrays(self) -> dict[str, Any]:
        """As it is stored."""
        own: dict[str, Any] = vars(self) | {"format_version": FORMAT_VERSION}
        risk = own.pop("risk")
        if isinstance(risk, SolvedStates):
            return {**own, **vars(risk)}
        successors = np.vstack([np.zeros((0, 2), np.int32), *risk.successors]).astype(np.int32)
        return {
            **own,
            **vars(risk),
            "successors": successors,
            "sizes": [*map(len, risk.successors)],
        }

    @staticmethod
    def of(stored: Mapping[str, NDArray[Any]]) -> "RiskModel":
        risk: SolvedStates | Diagram
        if "members" in stored:
            risk = SolvedStates(stored["members"], stored["weight"])
        else:
            steps = np.split(stored["successors"], stored["sizes"].astype(int).cumsum())[:-1]
            risk = Diagram(int(stored["outcomes"]), stored["variable"], steps, int(stored["start"]))
        changes = (stored[name] for name in ("before", "action", "part", "after"))
        return RiskModel(tuple(stored["ids"].tolist()), risk, *changes)


@dataclass(frozen=True)
class SharedRisk:
    """Each action removes a share of one risk. Those of one study add, and the rest multiply."""

    share: Floats
    study: Ints

    def left(self, chosen: Bools) -> float:
        removed = np.bincount(self.study, self.share * chosen)
        return float((1 - np.minimum(removed, 1)).prod())
