"""Doubts about supply points that were taken from the way in which the sections are written."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints
from gridkeeper.model.radial import Device
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.tree import Tree
from gridkeeper.wording import count, listing


def warn_of_assumed_supplies(tree: Tree, loaded: Ints) -> list[Problem]:
    """A misspelt from_node, or a first section written backwards, makes a false supply point.

    Nothing shows it but the lack of a breaker there. `loaded` are the places of the loads.
    """
    place, end = (tree.sections[name].to_numpy() for name in ("place", "end"))
    device = np.maximum(tree.device[place], tree.device[end])
    bare = tree.sections.filter((tree.parent[tree.parent[place]] < 0) & (device < Device.BREAKER))
    if bare.is_empty():
        return []
    text = (
        "Taken as supply points, since no section feeds them, though there is no breaker: "
        f"{listing(bare['from_node'].unique(maintain_order=True))}, at the start of "
        f"{count(bare.height, 'section')} ({listing(bare['section'])})."
    )
    if tree.supply_points.height > 1:
        remedy = "If that is a misspelling, correct it. If not, list all the {supply_points}."
    elif len(busbars := _busbars(tree, device == Device.BREAKER, loaded)):
        text += f" The supply may be at {listing(busbars)}, where every section has one."
        remedy = "Say where it is with {supply_points:NODE}."
    else:
        return []
    return [Problem("assumed_supply_points", text, remedy)]


def _busbars(tree: Tree, has_breaker: Bools, loaded: Ints) -> pl.Series:
    """The nodes that have no load, and a breaker on each of their sections."""
    others = tree.sections.filter(~has_breaker)
    is_busbar = np.ones(len(tree.parent), bool)
    is_busbar[np.concatenate([tree.parent[others["place"]], others["end"], loaded])] = False
    return tree.nodes["name"].filter(is_busbar[tree.nodes["place"]])
