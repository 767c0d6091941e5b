"""A network from GIS layers, connected by node ids where there are any, and else by geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys, unify_spellings
from gridkeeper.model.radial import Device
from gridkeeper.model.shapes import Vertices
from gridkeeper.model.source import Source
from gridkeeper.model.survey import FLAWS, flaws_of
from gridkeeper.problems import MISREAD, Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.exports.export import (
    LINKS,
    LOADS,
    SUPPLIES,
    Export,
    conformed,
    ends_of,
    stated_supplies,
)
from gridkeeper.readers.exports.gis_layers import Features, features_of, no_coordinate_system
from gridkeeper.readers.exports.gis_loads import loads_of, nodes_of, on_their_own_transformers
from gridkeeper.readers.exports.joining import wires_of, without_copies
from gridkeeper.readers.exports.placing import Placing
from gridkeeper.readers.gis.coordinates import Plane
from gridkeeper.readers.gis.files import GisFiles
from gridkeeper.readers.gis.nearness import nearest_point
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.readers.table.request import Request
from gridkeeper.settings.exports import ExportSettings
from gridkeeper.wording import listing, rounded

_FAR_FROM_DRAWN = 1.5
_CUTOUT_M = 3


def gis_export(
    files: GisFiles, request: Request, settings: ExportSettings, supply_points: Sequence[str]
) -> Export:
    features = features_of(files, request, settings)
    begin_stage("Connecting the layers")
    lines = features.by_role["lines"]
    if lines.is_empty():
        raise InputError(Problem("no_sections", "has no line in service.", about=request.name))
    if not features.is_geographic and (lines["length_km"].has_nulls() or not _has_ids(lines)):
        raise InputError(no_coordinate_system(request.name))
    plane = Plane(Vertices.of(lines["shape"]).points if features.is_geographic else None)
    return _Network(features, plane, settings).export(supply_points)


def _has_ids(lines: pl.DataFrame) -> bool:
    return bool(lines["from_node"].count() and lines["to_node"].count())


class _Network:
    def __init__(self, features: Features, plane: Plane, settings: ExportSettings) -> None:
        self.features, self.plane, self.settings = features, plane, settings
        by_role = _one_spelling_of_feeders(features.by_role)
        lines = by_role.pop("lines")
        rows = {role: self._with_points(some) for role, some in by_role.items()}
        if not _has_ids(lines):  # the other layers' ids then refer to nothing
            rows["customers"] = on_their_own_transformers(rows["customers"], rows["transformers"])
            blank = pl.col("^(from_|to_|)node$").replace_strict({}, default=None).cast(pl.String)
            lines = lines.with_columns(blank)
            rows = {role: some.with_columns(blank) for role, some in rows.items()}
        self.customers, self.sources = rows["customers"], rows["sources"]
        switches = pl.concat(
            [
                rows["switches"].with_columns(equipment=pl.lit("switch")),
                rows["regulators"].with_columns(equipment=pl.lit("regulator"), device=0),
            ],
            how="diagonal_relaxed",
        ).with_columns(pl.col("is_open").fill_null(False))
        has_nodes = pl.col("from_node").is_not_null() & pl.col("to_node").is_not_null()
        wired, unwired = switches.filter(has_nodes), switches.filter(~has_nodes)
        ids = pl.concat([wired["from_node"], wired["to_node"].alias("from_node")])
        known = keys_of(pl.concat([ids, lines["from_node"], lines["to_node"].alias("from_node")]))

        lines, copies = without_copies(lines, plane, settings.tolerance_m)
        units = rows["transformers"]
        loose = pl.concat([one["x", "y", "feeder", "node"] for one in (unwired, units)])
        is_placed = id_keys(pl.col("node")).is_in(known.drop_nulls().implode()).fill_null(False)
        loose = loose.with_columns(pl.when(~is_placed).then(pl.col("x", "y")))
        self.wires, snapped = wires_of(lines, plane, ids, loose, settings)
        wires = self.wires
        node = wires.nodes_called(loose["node"])
        an_end = np.full(wires.size + 1, -1)
        an_end[wires.node] = np.arange(len(wires.node))
        snapped = snapped.with_columns(
            end=pl.coalesce("end", pl.Series(an_end[node]).replace(-1, None)),
            is_aside=pl.col("is_aside").fill_null(False),
            at_node=node,
        )
        self.switches = unwired.hstack(snapped[: unwired.height])
        self.units = units.hstack(snapped[unwired.height :])
        nodes = {
            "a": wires.nodes_called(wired["from_node"]),
            "b": wires.nodes_called(wired["to_node"]),
        }
        self.placing = Placing(wires, conformed(LINKS, wired.with_columns(**nodes)), [copies])

    def _with_points(self, rows: pl.DataFrame) -> pl.DataFrame:
        x, y = self.plane.metres(Vertices.of(rows["shape"]).middles()).T
        return rows.with_columns(x=x, y=y)

    def export(self, supply_points: Sequence[str]) -> Export:
        wires, placing = self.wires, self.placing
        self._join_secondaries()
        placing.complete_ties()
        switches = placing.bridge(self._switches_on_lines())
        closed, open_ = switches.filter(~pl.col("is_open")), switches.filter("is_open")
        # An open switch beside a closed one, or beside a regulator, is its bypass.
        at_closed = np.isin(wires.node[open_["end"]], wires.node[closed["end"]])
        doubtful = placing.open_at(
            open_.filter(~at_closed | (wires.degree()[wires.node[open_["end"]]] > 2))
        )
        supplies = self._supplies(closed, supply_points)
        loads = loads_of(self.customers, self.units, wires, self.plane, self.settings)
        if supplies.height:
            loaded = nodes_of(loads, wires, self._primaries())
            merged = placing.join_where_needed(
                doubtful, supplies["node"].to_numpy(), loaded[loaded >= 0]
            )
            supplies = supplies.with_columns(node=merged[supplies["node"].to_numpy()])
        placing.close_at(closed, np.unique(supplies["node"].to_numpy()))

        transformers = self._transformers()
        node = nodes_of(loads, wires, transformers["b"].to_numpy())
        links = conformed(
            LINKS, self._lines(), placing.links, transformers.filter(~pl.col("is_wired"))
        )
        retired = self.features.retired
        return Export(
            self._sources(),
            links,
            conformed(LOADS, loads.with_columns(node=pl.Series(node).replace(-1, None))),
            supplies,
            self._node_names(transformers),
            self._positions(links),
            self.features.is_geographic,
            (*self.features.warnings, *self._cautions()),
            pl.concat([FLAWS.to_frame(), *placing.flaws]),
            (
                self._length_of(retired["lines"]),
                float(retired["customers"]["customers"].fill_null(1).sum()),
            ),
            self.plane,
            self._kinds(),
            by_geometry=not wires.ids.height,
        )

    def _switches_on_lines(self) -> pl.DataFrame:
        switches, flaws = self.switches, self.placing.flaws
        note = f"No line comes within {self.settings.snap_m:g} m of it, so it was left out."
        flaws.append(flaws_of(switches.filter(pl.col("end").is_null()), "not on a line", note))
        points, units = (one["x", "y"].to_numpy().reshape(-1, 2) for one in (switches, self.units))
        is_on, is_near = (
            pl.Series(nearest_point(points, units, reach) >= 0)
            for reach in (self.settings.tolerance_m, _CUTOUT_M)
        )
        is_fuse = pl.col("device") == Device.FUSE.value
        note = "It stands beside a transformer, and was taken to protect that alone."
        flaws.append(flaws_of(switches.filter(is_fuse, is_near & ~is_on), "guessed branch", note))
        return switches.filter(pl.col("end").is_not_null(), ~(is_fuse & (is_on | is_near)))

    def _join_secondaries(self) -> None:
        """A transformer that feeds further lines is a link among them."""
        secondary = self.wires.nodes_called(self.units["to_node"])
        primary = self.units["at_node"].to_numpy()
        is_wired = (secondary >= 0) & (primary >= 0) & (secondary != primary)
        self.units = self.units.with_columns(
            b=secondary, is_wired=is_wired, equipment=pl.lit("transformer")
        )
        wired = self.units.filter("is_wired").with_columns(a="at_node")
        self.placing.links = conformed(LINKS, self.placing.links, wired)

    def _primaries(self) -> Ints:
        node, end = self.units["at_node"].to_numpy(), self.units["end"].fill_null(-1).to_numpy()
        return np.where(node >= 0, node, np.append(self.wires.node, -1)[end])

    def _transformers(self) -> pl.DataFrame:
        """Each of the others has a fuse, and a secondary node of its own for its customers."""
        primary, is_wired = self._primaries(), self.units["is_wired"].to_numpy()
        primary[primary < 0] = self.wires.new_nodes(int((primary < 0).sum()))
        secondary = self.units["b"].to_numpy().copy()
        secondary[~is_wired] = self.wires.new_nodes(int((~is_wired).sum()))
        return self.units.with_columns(a=primary, b=secondary, device=Device.FUSE.value)

    def _lines(self) -> pl.DataFrame:
        usual = pl.when("is_cable").then(pl.lit("cable")).otherwise(pl.lit("line"))
        letters = pl.col("phases").str.to_uppercase().str.count_matches("[ABCRSTY]")
        number = pl.col("phases").cast(pl.Int64, strict=False)
        phases = pl.when(pl.col("phases").str.len_chars() <= 4).then(pl.coalesce(number, letters))
        return self.wires.pieces.with_columns(
            a=self.wires.node[::2],
            b=self.wires.node[1::2],
            equipment=pl.coalesce("equipment", usual),
            is_line=True,
            phases=pl.when(phases.is_between(1, 3)).then(phases),
        )

    def _kinds(self) -> dict[str, str]:
        own = self.wires.pieces.drop_nulls("equipment").filter(
            id_keys(pl.col("equipment")).is_first_distinct(),
            ~id_keys(pl.col("equipment")).is_in(["line", "cable", "transformer"]),
        )
        return {
            name: "cable" if one else "line" for name, one in own["equipment", "is_cable"].rows()
        }

    def _supplies(self, closed: pl.DataFrame, supply_points: Sequence[str]) -> pl.DataFrame:
        wires, links = self.wires, self.placing.links
        if supply_points:
            on_lines = closed.with_columns(a=wires.node[closed["end"]], b=wires.node[closed["end"]])
            named = conformed(LINKS, self._lines(), links)
            tips = on_lines.filter(wires.degree()[on_lines["a"]] == 1)
            names = wires.node_names()
            names = names.scatter(tips["a"], tips["name"]) if not wires.ids.height else names
            nodes = pl.DataFrame({"node": stated_supplies(supply_points, names, named)})
            return conformed(SUPPLIES, nodes)
        sources = self.sources.with_columns(node=wires.nodes_called(self.sources["node"]))
        stated, others = (
            sources.filter(test) for test in (pl.col("node") >= 0, pl.col("node") < 0)
        )
        is_breaker = pl.col("device") == Device.BREAKER.value
        in_lines = wires.node[closed.filter(is_breaker)["end"]]
        heads = self.placing.heads(
            others["x", "y"].to_numpy().reshape(-1, 2),
            others["feeder"],
            in_lines,
            stated["node"].to_numpy(),
        )
        figures = others.select(pl.col("voltage_kv", "capacity_mw").gather(heads["source"]))
        by_feeder = others.drop_nulls("feeder").unique("feeder", keep="first")
        located = heads.select("node", "feeder", *figures).update(
            by_feeder.select("feeder", *figures.columns), on="feeder"
        )
        # With no better sign, a breaker with nothing behind it is at the head of a feeder.
        breakers = ends_of(links.filter(is_breaker, ~pl.col("is_open"))).ravel()
        degree = self.placing.degree()
        behind = pl.DataFrame({"node": breakers[degree[breakers] == 1]}).with_columns(is_head=True)
        return conformed(SUPPLIES, stated, located, behind)

    def _node_names(self, transformers: pl.DataFrame) -> pl.Series:
        own = transformers.filter(~pl.col("is_wired"))
        return self.wires.node_names().scatter(own["b"], own["name"] + " secondary")

    def _positions(self, links: pl.DataFrame) -> Floats:
        position, others = np.full((self.wires.size, 2), np.nan), links.filter(~pl.col("is_line"))
        position[ends_of(others).T] = Vertices.of(others["shape"]).middles()
        is_drawn = np.isfinite(self.wires.point[:, 0])
        position[self.wires.node[is_drawn]] = self.plane.degrees(self.wires.point[is_drawn])
        return position

    def _length_of(self, lines: pl.DataFrame) -> float:
        drawn = Vertices.of(lines["shape"])
        true_km = np.bincount(drawn.feature, self.plane.lengths_km(drawn), lines.height)
        return float(lines["length_km"].fill_null(pl.Series(true_km)).sum())

    def _sources(self) -> tuple[Source, ...]:
        first, *others = self.features.sources
        by = (
            "node ids"
            if self.wires.ids.height
            else f"geometry, within {self.settings.tolerance_m:g} m"
        )
        note = (
            f"The lines are joined by {by}. Each distribution transformer is taken to have a fuse."
        )
        return (replace(first, notes=(*first.notes, note)), *others)

    def _cautions(self) -> Iterator[Problem]:
        name, pieces = self.features.sources[0].name, self.wires.pieces
        if self.customers.is_empty() and not self.units["customers"].count():
            text = "has no customers, so each transformer counts as one."
            remedy = "Add their layer, or name the count with {columns.customers:HEADER}."
            yield Problem("missing_column", text, remedy, about=name)
        has_voltage = pieces["voltage_kv"].count() or self.sources["voltage_kv"].count()
        if pieces["rating_a"].count() and not has_voltage:
            text = "its ratings in amperes limit no transfer, since nothing gives the voltage."
            yield Problem("missing_column", text, "Name it: {columns.voltage_kv:HEADER}.", at=name)
        if len(unknown := pieces.filter(pl.col("length_km").is_null())["name"]):
            text = f"with no shape and no length, these lines never fail: {listing(unknown)}."
            yield Problem("missing_value", text, at=name)
        stated, drawn = pieces.drop_nulls("true_km").select(pl.sum("length_km", "true_km")).row(0)
        if self.features.is_geographic and max(stated, drawn) > _FAR_FROM_DRAWN * min(
            stated, drawn
        ):
            text = (
                f"the lines' stated lengths come to {rounded(stated)} km, but they measure "
                f"{rounded(drawn)} km on the map. Check the unit, and the coordinate system."
            )
            yield Problem(MISREAD, text, "To measure them, give {columns.length_km}.", at=name)


def _one_spelling_of_feeders(by_role: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    every = pl.concat(rows["feeder"] for rows in by_role.values()).cast(pl.Categorical)
    names, unified, start = unify_spellings(every).cast(pl.String), {}, 0
    for role, rows in by_role.items():
        unified[role] = rows.with_columns(feeder=names.slice(start, rows.height))
        start += rows.height
    return unified
