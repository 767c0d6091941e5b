"""Which of a case's generators or branches each row of a user's table means."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import isclose

from gridkeeper.model.case import Listed
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.wording import count, quote


@dataclass(frozen=True)
class Mention:
    """What one row says of its part. None is not said."""

    row: int
    position: int | None
    buses: tuple[int, ...] | None
    label: str | None
    size_mw: float | None = None

    @property
    def stands_for_an_element(self) -> bool:
        """Whether it names a row of the case, and no one circuit of it."""
        return self.position is not None and self.label is None


def match_parts(
    mentions: Sequence[Mention], parts: Sequence[Listed], names: Mapping[str, int], noun: str
) -> tuple[dict[int, int], list[tuple[int, str]]]:
    """The index of the mention for each part's index, and each row that fails, with the reason.

    Rows that fit several parts take them in order if they are as many. A lone row with no id
    stands for all that it fits, and so for every circuit of an element that has several.
    """
    index = PartIndex(parts, names, noun)
    sharing: dict[tuple[int, ...], list[int]] = defaultdict(list)
    faults = []
    for number, mention in enumerate(mentions):
        try:
            sharing[index.fitting(mention)].append(number)
        except LookupError as error:
            faults.append((mention.row, error.args[0]))

    found: dict[int, int] = {}
    for fitting, numbers in sharing.items():
        first = mentions[numbers[0]]
        if len(numbers) == 1 and first.label is None:
            numbers = numbers * len(fitting)
        if len(numbers) != len(fitting):
            reason = (
                f"this is one of {count(len(numbers), 'row')} for {count(len(fitting), noun)}; "
                "remove any repeat, and tell the others apart by their row numbers in the case"
            )
            faults.append((mentions[numbers[-1]].row, reason))
            continue
        for part, number in zip(fitting, numbers, strict=True):
            if found.setdefault(part, number) != number:
                earlier = mentions[found[part]].row
                faults.append(
                    (mentions[number].row, f"row {earlier} has the same {noun}; keep one")
                )
    for at, listed in enumerate(parts):
        first_circuit = listed.origin.copy_of if listed.origin else None
        if first_circuit in found and mentions[found[first_circuit]].stands_for_an_element:
            found.setdefault(at, found[first_circuit])
    return found, faults


class PartIndex:
    """Finds parts by their buses and ids. A whole transformer is found as its first winding."""

    def __init__(self, parts: Sequence[Listed], names: Mapping[str, int], noun: str) -> None:
        self.parts, self.noun = parts, noun
        self.at: dict[frozenset[int], list[int]] = defaultdict(list)
        self.originally_at: dict[frozenset[int], list[int]] = defaultdict(list)
        self.transformers: dict[str, list[int]] = defaultdict(list)
        self.called: dict[str, list[int]] = defaultdict(list)
        self.named = {id_key(name): index for name, index in names.items()}
        for index, part in enumerate(parts):
            self.at[frozenset(part.buses)].append(index)
            self.called[id_key(part.label)].append(index)
            if part.origin and part.rows(index)[0] == index:
                own = part.origin.buses
                for buses in set(map(frozenset, (own, *combinations(own, 2)))):
                    self.originally_at[buses].append(index)
                if part.origin.name:
                    self.transformers[id_key(part.origin.name)].append(index)

    def between(self, buses: tuple[int, ...], label: str | None) -> list[int]:
        """The parts with these ends, or else those whose element in the file has these buses."""
        groups = [at.get(frozenset(buses), []) for at in (self.at, self.originally_at)]
        key = _key(label)
        for group in groups if key else ():
            if any(key == id_key(self.parts[i].label) or self.named.get(key) == i for i in group):
                return group
        return groups[0] or groups[1]

    def transformers_called(self, name: str) -> list[int]:
        """The three-winding transformers that have this name in the file."""
        return self.transformers.get(id_key(name), [])

    def fitting(self, mention: Mention) -> tuple[int, ...]:
        key = _key(mention.label)
        if mention.position is not None:
            return (self._numbered(mention.position, mention.buses),)
        if mention.buses is None:
            found = self.called.get(key, []) if key else []
            found = found or [self.named[key]] if key in self.named else found
            found = found or self.transformers_called(key)
            if len(found) != 1:
                role = "gen_row" if self.noun == "generator" else "branch_row"
                text = f"{quote(mention.label or '')} names no one {self.noun} of the case;"
                remedy = f"give its bus, or if that is its row number, {{columns.{role}:HEADER}}."
                raise LookupError(Problem("unknown_name", text, remedy, value=mention.label))
            return tuple(found)

        there = self.between(mention.buses, mention.label)
        if not there:
            raise LookupError(f"the case has no {self.noun} {_place(mention.buses)}; correct it")
        if by_id := [i for i in there if key and id_key(self.parts[i].label) == key]:
            return tuple(by_id)
        if self.named.get(key) in there:
            return (self.named[key],)
        if key and len(there) > 1 and all(ids := [self.parts[i].label for i in there]):
            raise LookupError(
                f"no {self.noun} {_place(mention.buses)} has the id {quote(mention.label)}; "
                f"theirs are {', '.join(ids)}"
            )
        return tuple(i for i in there if same_size(mention, self.parts[i])) or tuple(there)

    def _numbered(self, position: int, buses: tuple[int, ...] | None) -> int:
        if not 1 <= position <= len(self.parts):
            raise LookupError(
                f"the case has no {self.noun} row {position}; they run from 1 to {len(self.parts)}"
            )
        part = self.parts[position - 1]
        own, originally = part.named_buses, part.origin.buses if part.origin else ()
        if buses is not None and set(buses) != set(part.buses) and set(buses) - set(originally):
            raise LookupError(
                f"the case's {self.noun} row {position} is {_place(own)}, not {_place(buses)}; "
                "correct it, or leave out the row numbers to match by bus"
            )
        return position - 1


def _key(label: str | None) -> str:
    return id_key(label or "").removesuffix(".0")  # as pandas writes a whole number


def same_size(mention: Mention, part: Listed) -> bool:
    return mention.size_mw is None or isclose(mention.size_mw, part.size_mw, rel_tol=0.01)


def _place(buses: tuple[int, ...]) -> str:
    *others, last = map(str, buses)
    return f"between buses {', '.join(others)} and {last}" if others else f"at bus {last}"
