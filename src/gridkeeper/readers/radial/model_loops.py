"""The loops of another program's network: banks, phases that rejoin, twin supplies and meshes."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from gridkeeper.errors import InputError
from gridkeeper.methods.radial.spanning import SpanningForest, spanning_forest
from gridkeeper.model.radial import Device
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.branch import Branch, open_end
from gridkeeper.readers.radial.twins import LARGEST_LOOP, Twins
from gridkeeper.wording import listing


@dataclass(frozen=True)
class Opened:
    branches: list[Branch]
    """They have no loop."""
    ties: list[Branch]
    in_loops: list[str]
    warnings: list[Problem]


def turned_from(sources: Collection[str], branches: Sequence[Branch]) -> SpanningForest:
    """Turn each branch to run away from the sources."""
    number = {bus: at for at, bus in enumerate(sorted(sources))}
    buses = [number.setdefault(bus, len(number)) for branch in branches for bus in branch.buses]
    ends = np.array(buses, int).reshape(-1, 2)
    forest = spanning_forest(ends, len(number), np.arange(len(sources)))
    for index in np.flatnonzero(forest.backward).tolist():
        branches[index].buses.reverse()
        branches[index].devices.reverse()
    return forest


def without_loops(
    branches: Sequence[Branch], sources: Collection[str], loaded: Collection[str], file: str
) -> Opened:
    """Open each loop that is no mesh, and refuse any that is. `loaded` buses have a load."""
    joined, doubled = _banks([one for one in branches if one.buses[0] != one.buses[1]])
    forest, twins, rejoining = turned_from(sources, joined), Twins(), list[str]()
    blocks = forest.blocks(LARGEST_LOOP)
    degree = Counter(bus for one in joined for bus in one.buses) if blocks else Counter()
    for block in blocks:
        loops = [joined[link] for link in block.links]
        within = Counter(bus for one in loops for bus in one.buses)
        fed = {joined[link].buses[1] for link in {*block.links} - {*block.closing}}
        tops = [bus for bus in within if bus not in fed]
        taps = [bus for bus in within if bus in loaded or degree[bus] > within[bus]]
        if len(feeders := {one.feeder for one in loops} - {None}) == 1:
            for one in loops:  # a meter on one side sees the other through the loop
                (one.feeder,) = feeders
        if len(loops) > LARGEST_LOOP:
            raise _mesh([joined[link] for link in forest.loop(block.closing[0])], file)
        if not (loop := _loop_of_one_phase(loops, tops)):
            rejoining += [one.name for one in loops]
            joined += _ganged(loops, tops)
            for link in block.closing:
                joined[link].buses[1] = open_end(joined[link].name)
        elif not twins.accept(loops, tops, taps):
            raise _mesh(loop, file)

    ties = [Branch(one.name, [open_end(one.name), one.buses[1]], "switch") for one in twins.opened]
    for one in twins.opened:
        one.buses[1] = open_end(one.name)
    for one in twins.firm:
        one.equipment = f"twin {one.equipment}"  # so that no table of equipment gives it a rate
        one.failures_per_year = one.temporary_per_year = 0.0
    warnings = [
        Problem(code, f"{text}: {listing(names)}.", at=file)
        for code, text, names in (
            (
                "parallel_branches",
                "branches between the same two buses count as one section, which has protection "
                "only if each of them has",
                doubled,
            ),
            (
                "phases_rejoin",
                "phases that part and rejoin go out together, and a device among them counts only "
                "if each phase has one",
                rejoining,
            ),
        )
        if names
    ]
    in_loops = [*rejoining, *(one.name for one in twins.branches)]
    return Opened(joined, ties, in_loops, [*warnings, *twins.warnings(file)])


def _mesh(loop: Sequence[Branch], file: str) -> InputError:
    switches = [one.name for one in loop if max(one.ends) != Device.NONE]
    among = f" Those with a switch or other device are {listing(switches)}." if switches else ""
    how = (
        "with a last line such as Open Line.NAME 1"
        if file.lower().endswith(".dss")
        else "at its switch, or else by taking it out of service"
    )
    text = (
        f"is not radial: it closes a loop through {listing((one.name for one in loop), 12)}."
        f"{among} Open the one that is normally open, {how}. It then serves as a tie."
    )
    return InputError(Problem("not_radial", text, about=file))


def _loop_of_one_phase(loops: Sequence[Branch], tops: Collection[str]) -> list[Branch]:
    for phase in (1, 2, 3):
        copies = [Branch(one.name, [*one.buses], "") for one in loops if phase in one.phases]
        forest = turned_from(tops, copies)
        if len(closing := forest.closing):
            named = {one.name: one for one in loops}
            return [named[copies[link].name] for link in forest.loop(int(closing[0]))]
    return []


def _ganged(loops: Sequence[Branch], tops: Sequence[str]) -> list[Branch]:
    """Put the phases in one zone. Returns a branch above it, for a device that each phase has."""
    device = min(
        max(max(one.ends) for one in loops if phase in one.phases)
        for phase in frozenset[int]().union(*(one.phases for one in loops))
    )
    for one in loops:
        one.devices, one.head_device = [Device.NONE, Device.NONE], Device.NONE
    if device == Device.NONE or len(tops) > 1:
        return []
    first = next(one for one in loops if tops[0] in one.buses)
    name = f"{first.name} and its other phases"
    for one in loops:
        one.buses = [name if bus == tops[0] else bus for bus in one.buses]
    above = Branch(name, [tops[0], name], "switch", head_device=device, failures_per_year=0.0)
    above.feeder = first.feeder
    return [above]


def _banks(branches: Sequence[Branch]) -> tuple[list[Branch], list[str]]:
    """A bank of single-phase units is one section. Also names those where that may matter."""
    by_ends: dict[frozenset[str], list[Branch]] = {}
    for branch in branches:
        by_ends.setdefault(frozenset(branch.buses), []).append(branch)
    joined, doubled = list[Branch](), []
    for first, *others in by_ends.values():
        joined.append(first)
        if others and all(
            min(one.devices) >= Device.FUSE and one.phases == first.phases
            for one in (first, *others)
        ):
            joined += others  # twins, each of which can trip alone
            continue
        for branch in others:
            if (
                first.phases & branch.phases
                or max(first.head_device, branch.head_device) >= Device.FUSE
            ):
                doubled.append(branch.name)
            _merge(first, branch)
    return joined, doubled


def _merge(first: Branch, branch: Branch) -> None:
    theirs = branch.devices if branch.buses == first.buses else branch.devices[::-1]
    first.devices = [min(pair) for pair in zip(first.devices, theirs, strict=True)]
    # Protection on one phase, or beside a closed bypass, does not protect the section.
    weaker, stronger = sorted((first.head_device, branch.head_device))
    first.head_device = weaker if weaker >= Device.FUSE else min(stronger, Device.DISCONNECT)
    first.phases |= branch.phases
    first.length_km += branch.length_km
    first.feeder = first.feeder or branch.feeder
    first.merged.append(branch.name)
    if more := branch.failures_per_year:
        hours = (first.failures_per_year or 0) * (first.repair_h or 0)
        first.failures_per_year = (first.failures_per_year or 0) + more
        first.repair_h = (hours + more * (branch.repair_h or 0)) / first.failures_per_year
    if more := branch.temporary_per_year:
        first.temporary_per_year = (first.temporary_per_year or 0) + more
