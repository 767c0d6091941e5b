"""The part of an exported network that can be analysed, as the tables of a radial one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints, totals
from gridkeeper.errors import InputError
from gridkeeper.model.radial import EXTERNAL, Device
from gridkeeper.model.shapes import shapes_through
from gridkeeper.model.survey import ANALYSED, COVERAGE, RETIRED, Survey
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.exports import flaws
from gridkeeper.readers.exports.export import RECORDED, Export, distinct
from gridkeeper.readers.exports.survey import LOOPED, UNFED, cautions
from gridkeeper.readers.exports.tidying import each_once, with_open_switches
from gridkeeper.readers.exports.tracing import Trace, traced
from gridkeeper.readers.radial.branch import Branch
from gridkeeper.readers.radial.converted import Converted
from gridkeeper.readers.radial.open_points import ways_through
from gridkeeper.readers.radial.typical import typical_rates, warn_of_typical_rates
from gridkeeper.settings.exports import ExportSettings

_NEVER_FAIL = ("switch", "regulator", "connection", "winding")
_DEVICE_NAMES = {kind.value: kind.name.lower() for kind in Device if kind}


def sound_part(export: Export, settings: ExportSettings) -> Converted:
    part, name = SoundPart.of(export, settings), export.sources[0].name
    survey = part.survey
    warnings = [*export.warnings, *cautions(survey, name)]
    sections, loads = part.sections(), part.load_points()
    if sections.is_empty() or loads.is_empty():
        text = "has no customers on a sound feeder, so there is nothing to analyse."
        raise InputError(Problem("no_sections", text, about=name), *warnings)
    tables = {
        "sections": sections.drop("shape"),
        "equipment": typical_rates(export.kinds),
        "load_points": loads,
        "ties": part.ties(),
        "nodes": part.nodes(),
    }
    return Converted(
        export.sources[0],
        tables,
        {"equipment": [warn_of_typical_rates("this kind of file")]},
        tuple(warnings),
        {},
        (),
        other_sources=export.sources[1:],
        survey=survey,
        shapes=sections["shape"],
        is_geographic=export.is_geographic,
    )


@dataclass(frozen=True)
class SoundPart:
    export: Export
    trace: Trace
    settings: ExportSettings
    duplicates: pl.DataFrame
    renamed: pl.DataFrame

    @classmethod
    def of(cls, export: Export, settings: ExportSettings) -> "SoundPart":
        begin_stage("Tracing the network")
        if export.supplies.is_empty():
            text = "has no source, so nothing shows where it is supplied."
            remedy = "Name the node or the line at each feeder's head with {supply_points:NAME}."
            raise InputError(Problem("no_source", text, remedy, about=export.sources[0].name))
        if settings.open_loops is None:
            settings = replace(settings, open_loops=export.by_geometry)
        links, duplicates, renamed = each_once(export.links)
        links = with_open_switches(links, settings)
        trace = traced(links, export.supplies, len(export.node_names))
        return cls(export, trace, settings, duplicates, renamed)

    @cached_property
    def survey(self) -> Survey:
        found = [*self._flaws(), self.duplicates, self.renamed, self.export.flaws]
        every = pl.concat(found)
        return Survey(self._coverage(every.filter(flaw="duplicate")), every)

    @cached_property
    def is_kept(self) -> Bools:
        """Whether each node has a supply, on a feeder with no loop that matters."""
        trace = self.trace
        if self.settings.open_loops:
            return trace.is_fed
        is_supply = trace.tree.forest.feeding < 0
        looped = trace.ends[trace.closing[trace.loops[1]]].ravel()
        unsound = trace.feeder.gather(looped[~is_supply[looped]])
        marked = trace.feeder.is_in(unsound.implode()).fill_null(False).to_numpy() & ~is_supply
        return trace.is_fed & ~trace.at_or_below(marked)

    @cached_property
    def is_cut_off(self) -> Bools:
        """Whether each node lacks a supply, other than by being switched off with no load."""
        trace, loads = self.trace, self.export.loads
        at_a_switch = trace.island[trace.ends[trace.links["is_open"].to_numpy()]]
        loaded = trace.island[loads["node"].drop_nulls().to_numpy()]
        return ~trace.is_fed & ~np.isin(trace.island, np.setdiff1d(at_a_switch, loaded))

    @cached_property
    def is_stub(self) -> Bools:
        """A line that is open, or that closes a loop, can still fail. It hangs from one end."""
        trace = self.trace
        is_loose = trace.links["is_line"].to_numpy() & ~trace.in_tree
        return is_loose & self.is_kept[trace.ends].any(axis=1) & ~self._in_unsound_loop

    @property
    def _in_unsound_loop(self) -> Bools:
        is_closed = ~self.trace.links["is_open"].to_numpy()
        return is_closed & ~self.is_kept[self.trace.ends].all(axis=1)

    @cached_property
    def is_section(self) -> Bools:
        return self.is_stub | (self.trace.in_tree & self.is_kept[self.trace.ends[:, 1]])

    @cached_property
    def ends(self) -> Ints:
        """Each link's nodes. Beyond the network's own nodes, each stub has one for its far end."""
        ends, stubs = self.trace.ends.copy(), np.flatnonzero(self.is_stub)
        ends[stubs, 0] = self._near_and_far[:, 0]
        ends[stubs, 1] = len(self.is_kept) + np.arange(len(stubs))
        return ends

    @cached_property
    def _near_and_far(self) -> Ints:
        ends = self.trace.ends[self.is_stub]
        return np.where(self.is_kept[ends[:, :1]], ends, ends[:, ::-1])

    @cached_property
    def names(self) -> pl.Series:
        far_ends = self.trace.links["name"].filter(self.is_stub) + " open end"
        own = self.export.node_names.to_frame("name").select(
            pl.col("name").fill_null(pl.format("node {}", pl.int_range(1, pl.len() + 1)))
        )
        return distinct(pl.concat([pl.Series([EXTERNAL]), own["name"], far_ends.alias("")]))[1:]

    @cached_property
    def _is_studied(self) -> Bools:
        """Whether each node is on a section. A supply point with no sound feeder is not."""
        return totals(self.ends[self.is_section].ravel(), None, len(self.names)) > 0

    def sections(self) -> pl.DataFrame:
        trace, (start, end) = self.trace, self.ends[self.is_section].T
        node = np.where(self.is_stub[self.is_section], start, end)
        supply = trace.supplies["node"].to_numpy()
        is_first = np.isin(start, supply)
        is_shared = is_first & (totals(start, None, len(self.names))[start] > 1)
        capacity = pl.Series(start).replace_strict(
            supply, trace.supplies["capacity_mw"], default=None
        )
        kv = pl.coalesce("voltage_kv", trace.voltage_kv.gather(node))
        mva = pl.col("rating_a") * kv * pl.col("phases").fill_null(3) / np.sqrt(3) / 1000
        device = pl.col("device")
        # Feeders that leave one supply point have a breaker each, whether or not it is drawn.
        head = pl.when(is_shared, device < Device.FUSE.value).then(Device.BREAKER.value)
        rows = trace.links.filter(self.is_section).select(
            "remote",
            "length_km",
            "equipment",
            "shape",
            section="name",
            feeder=trace.feeder.gather(node),
            from_node=self.names.gather(start),
            to_node=self.names.gather(end),
            head_device=head.otherwise(device).replace_strict(_DEVICE_NAMES, default=None),
            failures_per_year=pl.when(pl.col("equipment").is_in(_NEVER_FAIL)).then(0.0),
            switching_h=pl.when(pl.col("equipment").is_in(_NEVER_FAIL)).then(1.0),
            rating_mw=pl.min_horizontal(
                pl.coalesce("rating_mw", mva).replace(0, None), capacity.replace(0, None)
            ),
        )
        return rows.select(one for one in rows if one.count() or one.name == "shape")

    def ties(self) -> pl.DataFrame:
        trace, size = self.trace, len(self.is_kept)
        ends = trace.ends.copy()
        stubs = np.flatnonzero(self.is_stub)
        ends[stubs] = np.column_stack([self.ends[stubs, 1], self._near_and_far[:, 1]])
        is_tie = trace.links["is_open"].to_numpy().copy()
        is_tie[trace.closing] = ~trace.links["is_line"].to_numpy()[trace.closing]
        is_tie &= ~self._in_unsound_loop
        is_live = np.append(trace.is_fed, np.ones(len(stubs), bool))

        def bus(node: int) -> str:
            return str(node) if is_live[node] else f"dead {trace.island[node]}"

        def name(live: str) -> str:
            return self.names[int(live)] if self._is_studied[int(live)] else EXTERNAL

        open_ = trace.links.filter(is_tie)
        remote = {
            Branch(tie, [bus(a), bus(b)], "switch"): is_remote
            for (tie, is_remote), (a, b) in zip(
                open_["name", "remote"].rows(), ends[is_tie].tolist(), strict=True
            )
        }
        live = {str(node) for node in ends[is_tie].ravel() if node >= size or is_live[node]}
        rows = [
            (one.name, name(a), name(b), remote[one] and remote[other])
            for one, other, a, b in ways_through([*remote], [], live)
            if name(a) != name(b)
        ]
        schema = {**dict.fromkeys(("tie", "node_a", "node_b"), pl.String), "remote": pl.Boolean}
        return pl.DataFrame(rows, schema, orient="row")

    def nodes(self) -> pl.DataFrame:
        position = self.export.position
        x, y = np.concatenate([position, position[self._near_and_far[:, 1]]]).T
        every = pl.DataFrame({"node": self.names, "x": x, "y": y})
        return every.filter(self._is_studied & np.isfinite(x + y))

    @cached_property
    def _loads(self) -> pl.DataFrame:
        def at_node(marked: Bools) -> pl.Expr:
            return pl.lit(pl.Series(marked)).gather("node").fill_null(False)

        loads = self.export.loads
        points = self.export.position[loads["node"].fill_null(0).to_numpy()]
        points[loads["node"].is_null().to_numpy()] = np.nan
        status = (
            pl.when(at_node(self._is_studied))
            .then(pl.lit(ANALYSED))
            .when(at_node(self.trace.is_fed))
            .then(pl.lit(LOOPED))
            .otherwise(pl.lit(UNFED))
        )
        return loads.with_columns(shape=pl.coalesce("shape", shapes_through(points)), status=status)

    def load_points(self) -> pl.DataFrame:
        """Customers of one sector at one node are one load point."""
        customers, name = pl.col("customers"), pl.col("name")

        def mean(column: pl.Expr) -> pl.Expr:
            return (
                (column * customers).sum() / customers.filter(column.is_not_null()).sum()
            ).fill_nan(None)

        loads = self._loads.filter(status=ANALYSED)
        known = [one for one in ("average_mw", "peak_mw") if loads[one].count()]
        rows = loads.group_by("node", "sector", maintain_order=True).agg(
            name.first(),
            pl.col("customers", *known).sum(),
            *(mean(pl.col(one)) for one in RECORDED),
        )
        qualified = pl.when(name.is_duplicated()).then(pl.format("{} {}", name, "sector"))
        names = rows.select(pl.coalesce(qualified, name)).to_series()
        rows = rows.select(
            pl.exclude("name", "node"),
            load_point=distinct(names),
            node=self.names.gather(rows["node"]),
        )
        return rows.select(one for one in rows if one.count())

    def _flaws(self) -> Iterator[pl.DataFrame]:
        trace, settings = self.trace, self.settings
        yield from flaws.loops(trace, bool(settings.open_loops), settings.tolerance_m / 1000)
        yield from flaws.islands(trace, self.export, self._loads, self.is_cut_off)
        yield flaws.customers_without_supply(self._loads.filter(status=UNFED))
        if settings.open_loops or not trace.loops[1].any():
            yield flaws.misnamed(trace)

    def _coverage(self, duplicates: pl.DataFrame) -> pl.DataFrame:
        start = self.trace.ends[:, 0]
        status = np.select(
            [self.is_section, self.trace.is_fed[start], self.is_cut_off[start]], [0, 1, 2], 3
        )
        km = totals(status, self.trace.links["length_km"].to_numpy(), 4)
        rows = [
            (name, length, self._loads.filter(status=name)["customers"].sum())
            for name, length in zip((ANALYSED, LOOPED, UNFED, "switched off"), km, strict=True)
        ]
        rows += [
            ("duplicate", duplicates["length_km"].sum(), 0),
            (RETIRED, *self.export.retired),
        ]
        every = pl.DataFrame(rows, COVERAGE, orient="row")
        return every.filter(pl.col("length_km") + pl.col("customers") > 0)
