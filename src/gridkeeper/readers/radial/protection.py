"""Devices that the user adds to a network, and whether it then has any beyond its breakers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints, totals
from gridkeeper.methods.radial.forest import nearest
from gridkeeper.methods.radial.laterals import lateral_protection
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import Device, Protection
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.readers.radial.branch import JUMPER_KM
from gridkeeper.readers.radial.device_names import device_named, refuse_other_devices
from gridkeeper.readers.radial.parts import IS_TRANSFORMER
from gridkeeper.readers.radial.tree import Tree
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count


def with_listed_devices(
    tree: Tree, table: StrictTable, merged: Mapping[str, str], in_loop: Bools
) -> tuple[Tree, Bools]:
    """Each listed device replaces any that is there. Also returns whether each place was listed.

    `merged` has further names for the sections.
    """
    listed = np.zeros(len(tree.parent), bool)
    if table.rows.is_empty():
        return tree, listed
    section, of = pl.col("section"), _positions(table.rows["section"], tree, merged)
    said = id_keys(pl.col("end")).fill_null("head")
    at_tail = said == "tail"
    table.refuse(~said.is_in(["head", "tail"]), "end", "write head, nearer the supply, or tail")
    head, tail = (tree.sections[end].gather(of) for end in ("place", "end"))
    table.rows = table.rows.with_columns(place=pl.when(at_tail).then(tail).otherwise(head))
    for role in ("section", "device"):
        table.refuse(pl.col(role).is_null(), role, "empty; fill it in", "missing_value")
    reason = "not a closed section of the network that is studied; correct it, or remove the row"
    table.refuse_unknown(
        section.is_not_null() & of.is_null(), "section", tree.sections["section"], reason
    )
    reason = (
        "runs in parallel with other sections; give this device in the network itself, or name a "
        "section above or below them"
    )
    table.refuse(pl.Series(in_loop).gather(head), "section", reason)
    refuse_other_devices(table, "device")
    repeated = of.is_not_null() & ~pl.struct(id_keys(section), at_tail).is_first_distinct()
    table.refuse(repeated, "section", "that end is on an earlier row too", "repeated_value")

    device, remote = tree.device.copy(), tree.remote.copy()
    rows = table.rows.drop_nulls(["place", "device"])
    for place, text, is_remote in rows["place", "device", "remote"].rows():
        kind, said_remote = device_named(text) or (Device.NONE, False)
        if not listed[place] or kind > device[place]:  # each unit of a bank may have a row
            device[place], remote[place] = kind, bool(kind) and (said_remote or bool(is_remote))
        listed[place] = True
    return replace(tree, device=device, remote=remote), listed


def _positions(names: pl.Series, tree: Tree, merged: Mapping[str, str]) -> pl.Series:
    """Find sections by name, or by the name without an OpenDSS class. A line comes first."""
    sections = tree.sections.select(name="section").with_row_index("of")
    units = pl.DataFrame([*merged.items()], {"unit": str, "name": str}, orient="row")
    further = units.join(sections, on="name", maintain_order="left").select("of", name="unit")
    known = pl.concat([sections, further]).select("of", key=id_keys(pl.col("name")))
    short = known.sort(~pl.col("key").str.starts_with("line."), maintain_order=True).with_columns(
        pl.col("key").str.replace(r"^(line|transformer|autotrans|reactor)\.", "")
    )
    known = pl.concat([known, short]).unique("key", keep="first", maintain_order=True)
    return keys_of(names).replace_strict(known["key"], known["of"], default=None)


def with_fused_laterals(
    tree: Tree, parts: pl.DataFrame, loads: pl.DataFrame, in_loop: Bools, listed: Bools
) -> tuple[Tree, list[Problem]]:
    """The rule leaves alone the places that the user listed, and devices under remote control."""
    size, place = len(tree.parent), tree.sections["place"].to_numpy()
    is_transformer = np.zeros(size, bool)
    is_transformer[place] = tree.sections.select(IS_TRANSFORMER).to_series().to_numpy()
    placed = loads.drop_nulls("place")
    at = placed["place"].to_numpy()
    usual = lateral_protection(
        tree.parent,
        tree.device,
        _lines(tree, parts),
        is_transformer,
        in_loop,
        totals(at, placed["customers"].to_numpy(), size),
        totals(at, None, size),
    )
    device = np.where(listed | tree.remote, tree.device, usual)
    added = device[device != tree.device]
    fuses, breakers = (int((added == kind).sum()) for kind in (Device.FUSE, Device.BREAKER))
    text = (
        f"The network's protection is a placeholder: a rule added {count(fuses, 'fuse')} on "
        f"laterals and their transformers, and {count(breakers, 'feeder breaker')}."
    )
    warning = Problem(PLACEHOLDER, text, "List the real devices with {devices:FILE}.")
    return replace(tree, device=device), [warning] * bool(len(added))


def _lines(tree: Tree, parts: pl.DataFrame) -> Bools:
    """Whether each place is a line, as against a node or a station's equipment."""
    sections, is_line = tree.sections, np.zeros(len(tree.parent), bool)
    long = sections["length_km"] > JUMPER_KM
    if long.has_nulls():
        fails = parts["failures_per_year"].head(sections.height) > 0
        long = long.fill_null(fails & ~sections.select(IS_TRANSFORMER).to_series())
    is_line[sections["place"].to_numpy()] = long.fill_null(False).to_numpy()
    return is_line


def protection_of(tree: Tree, parts: pl.DataFrame) -> Protection:
    """A feeder breaker is any protective device with no line between it and the supply."""
    above: Ints = tree.parent[tree.device >= Device.FUSE]
    if not len(above):
        return Protection.NONE
    is_line = _lines(tree, parts)
    beyond = is_line[nearest(tree.parent, is_line)[above]].any()
    return Protection.ALONG_FEEDERS if beyond else Protection.FEEDER_BREAKERS


def warn_of_no_protection(
    protection: Protection, from_a_model: bool, fuse_laterals: bool
) -> list[Problem]:
    """A table's author chose its devices, where a model's may only have left them out."""
    if protection == Protection.NONE:
        text = (
            "The network has no fuse, breaker or recloser, so each fault interrupts all of its "
            "supply point's customers."
        )
        text += (
            "" if from_a_model else " In a table of sections, they go in the column head_device."
        )
    elif protection == Protection.FEEDER_BREAKERS and from_a_model:
        text = (
            "The network has no protective device beyond its feeder breakers, so each fault "
            "interrupts a whole feeder."
        )
    else:
        return []
    rule = "" if fuse_laterals else ", or put a fuse on every lateral with {fuse_laterals:true}"
    return [Problem("no_protection", text, f"List its devices with {{devices:FILE}}{rule}.")]
