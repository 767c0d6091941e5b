"""A GIS's layers, each given a role and read by it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.radial import Device
from gridkeeper.model.shapes import SHAPE
from gridkeeper.model.source import Source
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.exports.layouts import LAYER_LAYOUTS
from gridkeeper.readers.gis import bdgd
from gridkeeper.readers.gis.coordinates import located, sound_parts
from gridkeeper.readers.gis.files import GisFiles
from gridkeeper.readers.gis.layer import Layer, may_be_primary, spaced
from gridkeeper.readers.gis.sheets import layer_sheet
from gridkeeper.readers.radial.device_names import devices_mentioned, says_remote
from gridkeeper.readers.table.faults import describe_faults
from gridkeeper.readers.table.reader import read_part
from gridkeeper.readers.table.request import Part, Request
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.readers.table.text import plain_answer
from gridkeeper.settings.exports import ExportSettings
from gridkeeper.wording import count, listing, quote, suggestion

_BY_NAME = {
    "none": r"pole|capacitor|streetlight|lighting|arrest|boundar|anno",
    "regulators": r"regulator",
    "switches": r"switch|fuse|reclos|breaker|device|disconnect|sectional|cutout|protect|\bties?\b",
    "customers": r"customer|consumer|meter|premise|service ?(point|location)|\bloads?\b",
    "transformers": r"transformer|xfmr|trafo|\btx\b",
    "sources": r"source|substation|supply|supplies|feeder ?head",
}
"""The role of a layer of points, or of a table, by the first of these that its name has."""
_UNDERGROUND = r"\bcables?\b|underground|\bug\b|\bu g\b|subt|buried"
_OVERHEAD = r"overhead|aerial|\boh\b|spacer"
_OPEN = ("open", "o", "no", "n o", "normally open", "opened")
_CLOSED = ("closed", "c", "nc", "n c", "normally closed", "close")
_YES, _NO = ("1", "yes", "y", "true", "t", "x"), ("0", "no", "n", "false", "f")


@dataclass(frozen=True)
class Features:
    """What is in service in all the layers of each role. `shape` is in degrees, if it can be."""

    by_role: dict[str, pl.DataFrame]
    retired: dict[str, pl.DataFrame]
    is_geographic: bool
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


def features_of(files: GisFiles, request: Request, settings: ExportSettings) -> Features:
    roles = _roles(files, settings.layers)
    warnings, sources = list[Problem](), []
    frames = {role: [_empty(role)] for role in LAYER_LAYOUTS}
    read = [(layer, role) for layer, role in roles if role != "none"]
    in_degrees = [located(layer, settings.crs) for layer, _ in read]
    unplaced = [layer.name for (layer, _), at in zip(read, in_degrees, strict=True) if at is None]
    if unplaced and any(at is not None and len(at.points) for at in in_degrees):
        raise InputError(no_coordinate_system(request.name, unplaced))
    for (layer, role), vertices in zip(read, in_degrees, strict=True):
        begin_stage(f"Reading {layer.name}")
        table = _table(files, layer, role, request)
        assert table.parsed is not None
        rows = _interpreted(table, layer, role, settings)
        shapes = (vertices or sound_parts(layer.vertices)).shapes()
        frames[role].append(rows.with_columns(shape=shapes))
        source = table.parsed.source
        sources.append(replace(source, notes=(f"It is read as {role}.", *source.notes)))
        warnings += [*table.warnings, *_unreadable(table)]
    if unread := [layer.name for layer, role in roles if role == "none" and not layer.role]:
        text = f"these layers were not read: {listing(unread, 12)}."
        remedy = "If one is part of the network, give its role, as in {layers.NAME:lines}."
        warnings.append(Problem("unread_tables", text, remedy, at=request.name))
    whole = {role: pl.concat(some, how="diagonal_relaxed") for role, some in frames.items()}
    is_retired = pl.col("in_service").eq_missing(False)
    return Features(
        {role: rows.filter(~is_retired) for role, rows in whole.items()},
        {role: rows.filter(is_retired) for role, rows in whole.items()},
        not unplaced,
        tuple(sources),
        tuple(warnings),
    )


def no_coordinate_system(name: str, layers: Sequence[str] = ()) -> Problem:
    text = (
        f"nothing says what the coordinates of {listing(layers) or 'its layers'} are measured in."
    )
    return Problem("unknown_crs", text, "Give their system, as in {crs:EPSG:2263}.", at=name)


def _empty(role: str) -> pl.DataFrame:
    rows = strict_table(LAYER_LAYOUTS[role], None).rows.drop("device", strict=False)
    more: dict[str, Any] = {"name": pl.String, "device": pl.Int64, "shape": SHAPE}
    more |= dict.fromkeys(("in_service", "is_open", "is_cable", "remote"), pl.Boolean)
    return pl.DataFrame(schema=rows.schema | more)


def _roles(files: GisFiles, stated: Mapping[str, str]) -> list[tuple[Layer, str]]:
    layers = [layer for layer in files.layers if layer.name != bdgd.REGISTER]
    names = [layer.name for layer in layers]
    for name in stated:
        if id_key(name) not in map(id_key, names):
            text = (
                f"has no layer {quote(name)} with features in it.{suggestion(name, names)} Its "
                f"layers are {listing(names, 30)}."
            )
            raise InputError(
                Problem("unknown_name", text, about=files.path.name, setting="layers", value=name)
            )
    own = {id_key(name): role for name, role in stated.items()}
    roles = [
        (
            replace(layer, role=own.get(id_key(layer.name), layer.role)),
            own.get(id_key(layer.name)) or usual_role(layer, layers),
        )
        for layer in layers
    ]
    for needed in (("lines",), ("customers", "transformers")):
        if not any(role in needed for _, role in roles):
            text = (
                f"has no layer of {' or '.join(needed)}. Its layers are {listing(names, 30)}. A "
                "network in several files goes in one folder or zip archive."
            )
            remedy = f"Or give a layer's role, as in {{layers.NAME:{needed[0]}}}."
            raise InputError(Problem("missing_table", text, remedy, about=files.path.name))
    return roles


def usual_role(layer: Layer, among: Sequence[Layer]) -> str:
    """By its schema, or else by its name."""
    if layer.role:
        return layer.role
    name, lone_lines = spaced(layer.name), sum(one.geometry == "line" for one in among) == 1
    if layer.geometry == "line":
        if re.search(r"switch|fuse|recloser|breaker", name):
            return "switches"
        return "lines" if lone_lines or may_be_primary(layer.name) else "none"
    # A table of feeders may name the node at which each starts.
    otherwise = "sources" if re.search(r"^(feeder|circuit)s?$", name) else "none"
    return next((role for role, sign in _BY_NAME.items() if re.search(sign, name)), otherwise)


def _table(files: GisFiles, layer: Layer, role: str, request: Request) -> StrictTable:
    layout, sheet = LAYER_LAYOUTS[role], layer_sheet(layer)
    asked = replace(request.loosened(None), offered_sheets=(), part=Part(sheet))
    table = strict_table(layout, read_part(files, layout, asked))
    if not table.rows.height:  # no attribute has a role
        table.rows = table.rows.clear(layer.size).with_columns(row=pl.int_range(2, layer.size + 2))
    table.rows = table.rows.with_columns(pl.col(pl.Float64).fill_nan(None))
    return table


def _unreadable(table: StrictTable) -> Iterator[Problem]:
    assert table.parsed is not None
    if (faults := table.parsed.faults).height:
        first = describe_faults(faults, table.parsed.source, 1)[0]
        text = f"Taken as empty: {count(faults.height, 'value')}. The first is {first}"
        yield Problem("unreadable_value", text, within=table.parsed.source.place)
    for role, question in table.parsed.unitless.items():
        if role != "length_km":  # such as Shape_Length, which is in the map's units
            yield question


def _interpreted(
    table: StrictTable, layer: Layer, role: str, settings: ExportSettings
) -> pl.DataFrame:
    rows, name = table.rows, spaced(layer.name)
    own_id = {"lines": "section", "transformers": "transformer"}.get(role, "switch")
    numbered = pl.format("{} {}", pl.lit(layer.name), pl.col("row") - 1)
    rows = rows.with_columns(name=pl.coalesce(own_id, numbered) if own_id in rows else numbered)
    if "state" in rows:
        rows = rows.with_columns(is_open=_are_open(table, layer, settings))
    if role == "lines":
        kinds = rows.select(pl.coalesce("construction", "equipment")).to_series()
        is_cable = {kind: _is_cable(spaced(kind), name) for kind in kinds.fill_null("").unique()}
        return rows.with_columns(is_cable=kinds.fill_null("").replace_strict(is_cable))
    if role == "switches":
        return _with_devices(table, rows, layer, settings)
    return rows


def _is_cable(*texts: str) -> bool:
    """The first text that tells decides. An aerial cable fails as overhead lines do."""
    signs = ((_OVERHEAD, False), (_UNDERGROUND, True))
    return next(
        (is_cable for one in texts for sign, is_cable in signs if re.search(sign, one)), False
    )


def _with_devices(
    table: StrictTable, rows: pl.DataFrame, layer: Layer, settings: ExportSettings
) -> pl.DataFrame:
    is_bdgd = ("device", layer.field("TIP_UNID")) in layer.known_columns
    stated = (bdgd.SWITCH_CODES if is_bdgd else {}) | settings.switch_codes
    meanings = {id_key(code): Device[device.upper()] for code, device in stated.items()}
    in_name = {*devices_mentioned(re.sub(r"(?<=ch)es\b|s\b", "", spaced(layer.name)))}
    clearing = in_name - {Device.DISCONNECT}
    usual = clearing.pop() if len(in_name) == len(clearing) == 1 else Device.DISCONNECT
    codes, devices, unknown = rows["device"].fill_null(""), {}, []
    for code in codes.unique().sort():
        said = max(devices_mentioned(spaced(code)), default=None)
        devices[code] = int(meanings.get(id_key(code), max(said or usual, usual)))
        if id_key(code) not in meanings and not said and usual == Device.DISCONNECT:
            unknown += [code] * bool(code or not in_name)
    if unknown and not is_bdgd:
        assert table.parsed is not None
        text = f"switches of type {listing(unknown, 10)} are taken as disconnects."
        remedy = "If some clear faults, say so, as in {switch_codes.CODE:fuse}."
        if not table.header("device"):
            text = "nothing gives the switches' types, so they are taken as disconnects."
            remedy = "Name the attribute with {columns.device:HEADER}."
        place = table.parsed.source.place
        table.warnings.append(Problem("assumed_disconnect", text, remedy, at=place))
    remote = codes.replace_strict({code: says_remote(code) for code in devices})
    return rows.with_columns(
        device=codes.replace_strict(devices), remote=pl.col("remote").fill_null(remote)
    )


def _are_open(table: StrictTable, layer: Layer, settings: ExportSettings) -> pl.Series:
    """A 1 or a yes tells only under a name such as NormallyOpen: some systems write 0 for open."""
    assert table.parsed is not None
    header, place = table.header("state"), table.parsed.source.place
    if not header and "device" in table.rows:
        text = "nothing says which switches are normally open, so all are taken as closed."
        remedy = "Name the attribute with {columns.state:HEADER}."
        if not re.search(r"fuse|cutout|recloser|breaker", spaced(layer.name)):
            table.warnings.append(Problem("missing_column", text, remedy, at=place))
    meanings = dict.fromkeys(_OPEN, True) | dict.fromkeys(_CLOSED, False)
    for word, yes_is_open in (("open", True), ("normally_o", True), ("clos", False)):
        if word in (header or "").lower():
            meanings |= dict.fromkeys(_YES, yes_is_open) | dict.fromkeys(_NO, not yes_is_open)
    if header and not re.search("norm|open|clos|state", header.lower()):
        meanings |= dict.fromkeys(("active", "in service", "existing"), False)
    is_bdgd = ("state", layer.field("P_N_OPE")) in layer.known_columns
    stated = (bdgd.STATE_CODES if is_bdgd else {}) | settings.state_codes
    meanings |= {plain_answer(code): state == "open" for code, state in stated.items()}
    states = table.rows["state"]
    said = {code: meanings.get(plain_answer(code)) for code in states.drop_nulls().unique().sort()}
    if unknown := [code for code, meaning in said.items() if meaning is None]:
        tally = ", ".join(f"{quote(one)} on {(states == one).sum():,}" for one in unknown[:6])
        raise InputError(
            Problem(
                "ambiguous_state",
                f"{quote(header)} has {tally} of its features, which could be open or closed.",
                "Say which, as in {state_codes.CODE:open} and {state_codes.CODE:closed}, or leave "
                "the attribute out with {columns.state}.",
                at=place,
                column=header,
            )
        )
    return states.replace_strict(said, default=False, return_dtype=pl.Boolean).fill_null(False)
