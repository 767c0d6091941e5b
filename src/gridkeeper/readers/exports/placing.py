"""Putting switches and supplies that have only a position into the lines of a GIS."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, ratio, totals
from gridkeeper.methods.network.topology import label_components
from gridkeeper.methods.radial.spanning import Rooted, preferred_links
from gridkeeper.model.radial import Device
from gridkeeper.model.survey import flaws_of
from gridkeeper.readers.exports.export import LINKS, conformed, ends_of
from gridkeeper.readers.exports.joining import Wires
from gridkeeper.readers.gis.nearness import nearest_point, spots

_YARD_M = 250
"""A feeder that starts this near a substation is supplied by it."""
_SWITCH_GAP_M = 5
_STRONGEST_FIRST = (pl.col("is_open"), -pl.col("device"))


@dataclass
class Placing:
    wires: Wires
    links: pl.DataFrame
    """Whatever is not a line, and already has its two nodes."""
    flaws: list[pl.DataFrame] = field(default_factory=list)

    def _add(self, links: pl.DataFrame) -> None:
        self.links = conformed(LINKS, self.links, links)

    def degree(self) -> Ints:
        """The pieces of line and the other links at each node."""
        wires = self.wires
        return wires.degree() + np.bincount(ends_of(self.links).ravel(), minlength=wires.size)

    def _closed(self) -> Ints:
        """The nodes of each piece, and then of each closed link. An open piece joins nothing."""
        pieces = self.wires.node.reshape(-1, 2)
        is_open = self.wires.pieces["is_open"].fill_null(False).to_numpy()[:, None]
        links = ends_of(self.links.filter(~pl.col("is_open")))
        return np.concatenate([np.where(is_open, pieces[:, :1], pieces), links])

    def complete_ties(self) -> None:
        """Join an open switch that has a line on one side only to another that ends beside it."""
        wires, ends, degree = self.wires, ends_of(self.links), self.degree()
        ends = np.where(degree[ends[:, :1]] == 1, ends[:, ::-1], ends)
        is_half = (degree[ends[:, 1]] == 1) & (wires.degree()[ends[:, 1]] == 0)
        closed = ends_of(self.links.filter(~pl.col("is_open")))
        tips = pl.DataFrame({"spot": wires.spot, "node": wires.node}).unique(maintain_order=True)
        others = tips.filter(~np.isin(tips["node"].to_numpy(), closed))
        completed = (
            self.links.with_row_index()
            .with_columns(a=ends[:, 0])
            .filter(is_half, "is_open")
            .join(tips, left_on="a", right_on="node", maintain_order="left")
            .join(others, on="spot", maintain_order="left_right")
            .filter(pl.col("node") != pl.col("a"))
            .unique("index", keep="first", maintain_order=True)
            .with_columns(b="node")
        )
        note = "Only one of its nodes is on a line. It was joined to the line that stops beside it."
        self.flaws.append(flaws_of(completed, "half-connected tie", note))
        rest = self.links.with_row_index().join(
            completed, on="index", how="anti", maintain_order="left"
        )
        self.links = conformed(LINKS, rest, completed)

    def bridge(self, switches: pl.DataFrame) -> pl.DataFrame:
        """A switch where a line stops at another node joins the two. Returns the rest."""
        wires = self.wires
        is_free = wires.degree()[wires.node] == 1
        # An open switch is often drawn in a gap between two lines.
        gap = spots(np.where(is_free[:, None], wires.point, np.nan), _SWITCH_GAP_M)
        tips = pl.DataFrame({"spot": wires.spot, "gap": gap, "b": wires.node, "is_free": is_free})
        tips = tips.with_columns(has_id=wires.has_id, piece=pl.int_range(pl.len()) // 2)
        own = tips[switches["end"]].select(
            "spot", "gap", a="b", is_at_tip="is_free", own_id="has_id", own_piece="piece"
        )
        switches = switches.with_row_index().hstack(own)
        # Lines with no ids that touch are joined anyway, unless an open switch parts them.
        is_needed = pl.col("is_open") | (pl.col("has_id") & pl.col("own_id"))
        touching = switches.join(tips.drop("gap"), on="spot", maintain_order="left_right").filter(
            is_needed, pl.col("is_free") | pl.col("is_at_tip")
        )
        apart = switches.filter("is_open").join(
            tips.drop("spot"), on="gap", maintain_order="left_right"
        )
        bridges = (
            pl.concat([touching, apart])
            .filter(pl.col("a") != pl.col("b"), pl.col("piece") != pl.col("own_piece"))
            .sort(*_STRONGEST_FIRST, ~pl.col("is_free"), maintain_order=True)
            .unique("spot", keep="first", maintain_order=True)
        )
        self._add(bridges)
        rest = switches.join(bridges, on="spot", how="anti", maintain_order="left")
        return rest.drop("index", *own.columns)

    def open_at(self, switches: pl.DataFrame) -> Ints:
        """Cut in the open switches. Returns their rows among the links."""
        first = self.links.height
        self._cut_in(self._choose(switches, self._crookedness()))
        return np.arange(first, self.links.height)

    def close_at(self, switches: pl.DataFrame, roots: Ints) -> None:
        """At a junction, a closed switch goes on the branch with the least line beyond it."""
        wires = self.wires
        ends = self._closed()
        km = np.zeros(len(ends))
        km[: wires.pieces.height] = wires.pieces["length_km"].fill_null(0).to_numpy()
        tree = Rooted.of(ends, wires.size, roots)
        far = wires.node.reshape(-1, 2)[:, ::-1].ravel()
        leads_on = tree.forest.feeding[far] == np.arange(len(far)) // 2
        self._cut_in(self._choose(switches, np.where(leads_on, tree.beyond(km)[far], np.inf)))

    def _crookedness(self) -> Floats:
        """Least for the end that runs straight on into no other at its node."""
        wires = self.wires
        unit = ratio(wires.heading, np.linalg.norm(wires.heading, axis=1, keepdims=True))
        pull = np.column_stack([totals(wires.node, one, wires.size) for one in unit.T])
        return np.asarray(-(unit * pull[wires.node]).sum(axis=1))

    def _choose(self, switches: pl.DataFrame, cost: Floats) -> pl.DataFrame:
        """Move each switch that is on a junction to one of its branches, the cheapest first."""
        wires = self.wires
        node = wires.node[switches["end"].to_numpy()]
        is_unclear = (wires.degree()[node] > 2) & ~switches["is_aside"].to_numpy()
        branches = (
            pl.DataFrame({"node": wires.node, "cost": cost})
            .with_row_index("branch")
            .filter(np.isin(wires.node, node[is_unclear]) & np.isfinite(cost))
            .sort("cost", maintain_order=True)
            .group_by("node")
            .agg("branch")
        )
        is_fuse = pl.col("device") == Device.FUSE.value
        # Three fuses on one lateral must not spill on to the main line.
        last = (pl.col("branch").list.len().cast(int) - 1 - is_fuse).clip(0)
        turn = pl.int_range(pl.len()).over("node").clip(upper_bound=last)
        moved = (
            switches.with_columns(node=pl.when(pl.Series(is_unclear)).then(pl.Series(node)))
            .sort(~is_fuse, "device", maintain_order=True)
            .join(branches, on="node", how="left", maintain_order="left")
            .with_columns(end=pl.coalesce(pl.col("branch").list.get(turn), "end"))
        )
        guesses = moved.filter(pl.col("branch").list.len() > 1)
        on = wires.pieces["name"].gather(guesses["end"] // 2)
        note = pl.format("It stands on a junction, and was taken to be on {}.", pl.lit(on))
        self.flaws.append(flaws_of(guesses, "guessed branch", note))
        return moved

    def _cut_in(self, switches: pl.DataFrame) -> None:
        """Of several in one place, such as a fuse for each phase, the strongest counts."""
        wires = self.wires
        own = switches.sort(*_STRONGEST_FIRST, maintain_order=True).unique(
            "end", keep="first", maintain_order=True
        )
        end = own["end"].to_numpy()
        inner = wires.new_nodes(len(end))
        self._add(own.with_columns(a=wires.node[end], b=inner))
        wires.node[end] = inner

    def heads(self, sources: Floats, feeders: pl.Series, breakers: Ints, fed: Ints) -> pl.DataFrame:
        """The `node` at which each feeder starts, and its `source`, unless it is already `fed`.

        That is a free end near a source, or else one with a breaker. `breakers` are their nodes.
        """
        wires, degree = self.wires, self.degree()
        island = label_components(wires.size, *self._closed().T)
        source = nearest_point(wires.point, sources, _YARD_M)
        away = np.linalg.norm(wires.point - np.vstack([sources, [np.nan] * 2])[source], axis=1)
        ends = pl.DataFrame(
            {
                "node": wires.node,
                "feeder": wires.pieces["feeder"].gather(np.arange(len(source)) // 2),
                "source": pl.Series(source).replace(-1, None),
                "away": away,
                "is_free": degree[wires.node] == 1,
                "has_breaker": np.isin(wires.node, breakers),
                "is_fed": np.isin(island[wires.node], island[fed]),
            }
        )
        feeder, is_head = pl.col("feeder"), pl.col("is_free") & pl.col("has_breaker")
        is_own = (pl.lit(feeders).gather("source") == feeder).fill_null(True)
        is_nearest = pl.col("away") <= pl.col("away").min().over("source") + 1
        is_near = pl.col("source").is_not_null() & is_own & (pl.col("is_free") | is_nearest)
        found = (
            ends.filter(~pl.col("is_fed").any().over(feeder) | feeder.is_null(), ~pl.col("is_fed"))
            .filter(is_near | (is_head & (not np.isfinite(sources).any())))
            .sort(~is_head, ~is_nearest.fill_null(False), "away", maintain_order=True)
        )
        is_first = pl.when(feeder.is_null()).then(pl.col("source").is_first_distinct() | is_head)
        return found.filter(is_first.otherwise(feeder.is_first_distinct()))

    def join_where_needed(self, doubtful: Ints, roots: Ints, loaded: Ints) -> Ints:
        """Make any join without which some lines would have no supply.

        Lines that touch are joined, whatever feeders they name. One of the `doubtful` open
        switches is closed if customers depend on it: it is then a bypass, or on a tap.
        Returns the node that each node has become.
        """
        wires, links = self.wires, self.links
        island = label_components(wires.size, *self._closed().T)
        touching = self._touching(links.filter("is_open"))
        switches = ends_of(links[doubtful])
        ways = np.concatenate([touching, switches])
        position = np.full((wires.size, 2), np.nan)
        position[wires.node] = wires.point
        supply = position[roots][nearest_point(position[ways[:, 0]], position[roots], np.inf)]
        is_switch = np.arange(len(ways)) >= len(touching)
        order = np.lexsort([np.linalg.norm(position[ways[:, 0]] - supply, axis=1), is_switch])
        taken = np.flatnonzero(preferred_links(island[ways], order, wires.size, island[roots]))
        tree = Rooted.of(island[ways[taken]], wires.size, np.unique(island[roots]))
        far = tree.forest.ends[:, 1]
        has_load = tree.beyond(np.isin(far, island[loaded]).astype(float))[far] > 0
        taken = taken[tree.forest.reached & (has_load | ~is_switch[taken])]

        bypasses = np.zeros(links.height, bool)
        bypasses[doubtful[taken[is_switch[taken]] - len(touching)]] = True
        note = (
            "It is open, yet customers beyond it have no other supply. So it was taken to be a "
            "bypass, or to be on a tap, and the line to run on."
        )
        self.flaws.append(flaws_of(links.filter(bypasses), "open switch in the way", note))
        group = label_components(wires.size, *ways[taken].T)
        merged = np.unique(group, return_index=True)[1][group]
        wires.node = merged[wires.node]
        self.links = links.filter(~bypasses).with_columns(
            pl.lit(pl.Series(merged)).gather(end).alias(end) for end in "ab"
        )
        return np.asarray(merged)

    def _touching(self, open_: pl.DataFrame) -> Ints:
        """Pairs of nodes at one spot, unless their ids or an open switch keep them apart."""
        wires = self.wires
        is_parted: Bools = np.isin(wires.spot, wires.spot[np.isin(wires.node, ends_of(open_))])
        order = np.lexsort([~wires.has_id, wires.spot])
        first = order[np.searchsorted(wires.spot[order], wires.spot)]
        are_apart = (wires.node[first] != wires.node) & ~wires.has_id & ~is_parted
        return np.column_stack([wires.node[first][are_apart], wires.node[are_apart]])
