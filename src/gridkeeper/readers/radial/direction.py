"""Which way each section of a table runs, where the table does not already say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints, totals
from gridkeeper.errors import InputError
from gridkeeper.methods.network.topology import label_components
from gridkeeper.methods.radial.spanning import Block, SpanningForest, spanning_forest
from gridkeeper.model.radial import Device
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.radial.branch import JUMPER_KM, Branch, open_end
from gridkeeper.readers.radial.device_names import kinds_in
from gridkeeper.readers.radial.parts import IS_TRANSFORMER
from gridkeeper.readers.radial.twins import LARGEST_LOOP, Twins
from gridkeeper.readers.radial.wiring import Wiring, keys_of, wiring_of
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing, quote, suggestion

_LOOPS_NAMED = 5


@dataclass(frozen=True)
class Directed:
    wiring: Wiring
    ties: pl.DataFrame
    """Where twin supplies were opened."""
    firm: list[int]
    """The sections whose faults interrupt nobody, by their position."""
    in_loops: list[str]


def directed(
    table: StrictTable,
    wiring: Wiring,
    parts: pl.DataFrame,
    supply_points: Sequence[str],
    loaded: pl.Series,
) -> Directed:
    """Turn the table's sections to run away from the supply, and open any twin supplies."""
    assert table.parsed is not None
    fed, stated = wiring.times_fed, _stated(wiring, supply_points)
    if fed.max() == 1 and (stated is None or np.array_equal(stated, fed == 0)):
        return Directed(wiring, pl.DataFrame(), [], [])
    sheet = _Sheet(table.rows, wiring, table.parsed.source.place)
    has_load = wiring.among(loaded)
    supply = sheet.evident_supplies(has_load) if stated is None else stated
    forest = spanning_forest(wiring.ends, len(wiring), np.flatnonzero(supply))
    blocks = forest.blocks(LARGEST_LOOP)
    backward = forest.backward.copy()
    backward[[link for block in blocks for link in block.links]] = False
    if stated is not None:
        sheet.refuse_unfed(forest)
    elif backward.any():
        sheet.refuse_rival_supplies(supply)

    twins, position = sheet.twins(forest, blocks, has_load, parts)
    opened, supplies = [position[one] for one in twins.opened], wiring.names(supply)
    ties = pl.DataFrame()
    if opened:
        table.rows, ties = _opened(table.rows, opened, forest.backward)
        wiring = wiring_of(table.rows)
        forest = spanning_forest(wiring.ends, len(wiring), np.flatnonzero(wiring.among(supplies)))
    table.rows = _turned(table.rows, forest.backward, sheet.has_tail_devices)
    table.warnings += twins.warnings(sheet.place)
    if backward.any():
        table.warnings.append(sheet.warn_of_turning(backward, supplies, stated is None))
    firm, in_loops = [position[one] for one in twins.firm], [one.name for one in twins.branches]
    return Directed(replace(wiring, ends=forest.ends), ties, firm, in_loops)


def _stated(wiring: Wiring, names: Sequence[str]) -> Bools | None:
    if not names:
        return None
    known = keys_of(pl.Series(names)).is_in(wiring.nodes["key"].implode())
    if problems := [
        Problem(
            "unknown_name",
            f"supply_points: no closed section starts or ends at {quote(name)}."
            + suggestion(name, wiring.names(wiring.times_fed == 0)[:20_000]),
            setting="supply_points",
            value=name,
        )
        for name, is_known in zip(names, known, strict=True)
        if not is_known
    ]:
        raise InputError(*problems)
    return wiring.among(names)


def _opened(
    rows: pl.DataFrame, opened: list[int], backward: Bools
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """End these sections short of their far nodes, and return the ties across those gaps too."""
    is_opened = pl.int_range(pl.len()).is_in(opened)
    from_is_far = pl.lit(pl.Series(backward))
    gap = pl.format(open_end("{}"), "section")
    far = pl.when(from_is_far).then("from_node").otherwise("to_node")
    ties = rows.with_columns(node_b=far).filter(is_opened)
    rows = rows.with_columns(
        from_node=pl.when(is_opened & from_is_far).then(gap).otherwise("from_node"),
        to_node=pl.when(is_opened & ~from_is_far).then(gap).otherwise("to_node"),
    )
    return rows, ties.select("row", "remote", "node_b", tie="section", node_a=gap)


def _turned(rows: pl.DataFrame, backward: Bools, with_devices: bool) -> pl.DataFrame:
    pairs = [("from_node", "to_node"), ("head_device", "tail_device")][: 1 + with_devices]
    return rows.with_columns(
        pl.when(pl.Series(backward)).then(other).otherwise(one).alias(one)
        for pair in pairs
        for one, other in (pair, pair[::-1])
    )


class _Sheet:
    """The sections as they were written."""

    def __init__(self, rows: pl.DataFrame, wiring: Wiring, place: Place) -> None:
        self.rows, self.wiring, self.place = rows, wiring, place
        self.devices = np.column_stack(
            [kinds_in(rows[role]) for role in ("head_device", "tail_device")]
        )
        self.has_tail_devices = bool(self.devices[:, 1].any())
        """If not, the one column of devices is for whichever end is nearer the supply."""
        self.island = label_components(len(wiring), *wiring.ends.T)

    def evident_supplies(self, has_load: Bools) -> Bools:
        """The nodes that no section feeds or, where those conflict, the breakers' busbars.

        A busbar here has no load, and a breaker on each of its sections.
        """
        ends, fed = self.wiring.ends.ravel(), self.wiring.times_fed
        devices = self.devices if self.has_tail_devices else self.devices[:, [0, 0]]
        sections = totals(ends, None, len(fed))
        breakers = totals(ends, devices.ravel() == Device.BREAKER, len(fed))
        unfed, busbar = fed == 0, (breakers == sections) & ~has_load
        starts, busbars = self._in_island(unfed), self._in_island(busbar)
        both = self._in_island(unfed & busbar)
        as_written = (self._in_island(fed > 1) == 0) | (starts == 1) | (both > 0) & (both == starts)
        one_busbar = (busbars == 1) & (self._in_island(busbar & (sections > 1)) == 1)
        self._refuse_unclear(~(as_written | one_busbar | (both > 0) & (both == busbars)))
        return np.asarray(np.where(as_written, unfed, busbar), bool)

    def refuse_rival_supplies(self, supply: Bools) -> None:
        """Where sections run either way, a spare breaker looks like a second supply."""
        self._refuse_unclear(self._in_island(supply) > 1)

    def _in_island(self, nodes: Bools) -> Ints:
        return np.asarray(totals(self.island, nodes, 0)[self.island], int)

    def _refuse_unclear(self, nodes: Bools) -> None:
        if len(twice := np.flatnonzero(nodes & (self.wiring.times_fed > 1))):
            first, second = np.flatnonzero(self.wiring.ends[:, 1] == twice[0])[:2]
            raise InputError(
                Problem(
                    "unclear_supply",
                    f"{self._fed_by_both(int(twice[0]), first, second)}, and the table does not "
                    "show where the supply is.",
                    "Sections may be written backwards if you name every node at which the network "
                    "is supplied, with {supply_points:NODE}.",
                    at=self.place,
                )
            )

    def _fed_by_both(self, node: int, *sections: int) -> str:
        rows = self.rows["section", "row"][sorted(map(int, sections))].rows()
        both = " and ".join(f"{quote(name)} (row {row})" for name, row in rows)
        return f"the node {quote(self.wiring.nodes['name'][node])} is fed by both {both}"

    def refuse_unfed(self, forest: SpanningForest) -> None:
        if forest.reached.all():
            return
        cut_off = forest.rank < 0
        starts = cut_off & (self.wiring.times_fed == 0)
        strays = starts if starts.any() else cut_off
        names = self.wiring.names(strays)
        sections = self.rows["section"].filter(strays[self.wiring.ends[:, 0]])
        raise InputError(
            Problem(
                "unfed_sections",
                f"Nothing feeds {listing(names)}, where the sections {listing(sections)} start.",
                "Correct the node's name or, if it has a supply of its own, add it to "
                "{supply_points}.",
                value=names[0],
            )
        )

    def twins(
        self, forest: SpanningForest, blocks: Sequence[Block], has_load: Bools, parts: pl.DataFrame
    ) -> tuple[Twins, dict[Branch, int]]:
        """The twin supplies, and each one's position in the table. Any other loop is refused."""
        twins, position, meshed = Twins(), dict[Branch, int](), []
        degree = totals(forest.ends.ravel(), None, len(has_load))
        for block in blocks:
            ends = forest.ends[block.links]
            nodes, within = np.unique(ends, return_counts=True)
            tops = nodes[~np.isin(forest.feeding[nodes], block.links)]
            taps = nodes[has_load[nodes] | (degree[nodes] > within)]
            loops = [*self._branches(block.links[:LARGEST_LOOP], forest, parts)]
            position |= dict(zip(loops, block.links, strict=False))
            is_simple = len(loops) == len(ends) > 1
            if not (is_simple and twins.accept(loops, [*map(str, tops)], [*map(str, taps)])):
                meshed += block.closing
        if meshed:
            problems = [*islice((self._mesh(forest, link) for link in meshed), _LOOPS_NAMED)]
            if more := len(forest.closing) - len(twins.opened) - len(problems):
                problems.append(Problem("more_problems", f"… and {count(more, 'more loop')}."))
            raise InputError(*problems)
        return twins, position

    def _branches(
        self, links: list[int], forest: SpanningForest, parts: pl.DataFrame
    ) -> Iterator[Branch]:
        rows = self.rows[links].with_columns(
            transforms=IS_TRANSFORMER | pl.col("transformer").is_not_null(),
            fails=parts["failures_per_year"].gather(links) > 0,
        )
        facts = rows["section", "length_km", "transforms", "fails"].rows()
        for link, (name, km, transforms, fails) in zip(links, facts, strict=True):
            # A section with a rate of its own may be a line whose length is not given.
            is_long = km > JUMPER_KM if km else fails and not transforms
            kind = "line" if is_long else "transformer" if transforms else "switch"
            devices = [*map(Device, self.devices[link])]
            if forest.backward[link] and self.has_tail_devices:
                devices.reverse()
            yield Branch(name, [*map(str, forest.ends[link])], kind, km or np.inf, devices)

    def _mesh(self, forest: SpanningForest, closing: int) -> Problem:
        node = forest.ends.item(closing, 1)
        loop = listing(self.rows["section"].gather(forest.loop(closing)), 12)
        text = f"{loop} form a closed loop, or join two supply points."
        if (first := forest.feeding.item(node)) >= 0 and forest.ends.item(closing, 0) != node:
            text = f"{self._fed_by_both(node, first, closing)}, which closes a loop through {loop}."
        return Problem(
            "not_radial",
            f"{text} For the one that is normally open, write yes in a column normally_open, and "
            "it then serves as a tie. If a row is there by mistake, remove it.",
            at=self.place,
            value=self.wiring.nodes["name"][node],
        )

    def warn_of_turning(self, backward: Bools, supplies: list[str], guessed: bool) -> Problem:
        names = self.rows["section"].filter(backward)
        text = f"turned to run away from {listing(supplies)}: {listing(names)}."
        if self.devices[backward].any():
            text += (
                " Each device stays at its own node."
                if self.has_tail_devices
                else " Each one's device is taken to be at the end nearer the supply."
            )
        remedy = "If the supply is elsewhere, give {supply_points:NODE}." if guessed else ""
        return Problem("reversed_sections", text, remedy, at=self.place)
