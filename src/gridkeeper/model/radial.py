"""A radial network as the FMEA sees it: trees of places, with a device above some.

A place is a node or a section, so a section's head device stands above the section and its tail
device above the node that it feeds. Places are numbered depth first from each supply point.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.model.survey import NO_SURVEY, Survey

OUTSIDE = -1
"""The parent of a supply point, and the far end of a tie to another network."""
EXTERNAL = "external"
"""What a table of ties calls that far end."""
MOST_FAILURES_PER_KM = 10
"""A yearly rate above this is a mistake of units."""


class Device(IntEnum):
    """Each can isolate a fault. From the fuse on, each also clears one."""

    NONE = 0
    DISCONNECT = 1
    FUSE = 2
    BREAKER = 3
    RECLOSER = 4


class Protection(IntEnum):
    """Where a network has fuses, breakers or reclosers."""

    NONE = 0
    FEEDER_BREAKERS = 1
    ALONG_FEEDERS = 2


@dataclass(frozen=True)
class Loads:
    place: Ints
    customers: Floats
    average_mw: Floats
    peak_mw: Floats


@dataclass(frozen=True)
class Ties:
    ends: Ints
    """A row of two places for each tie."""
    capacity_mw: Floats
    """Infinite where none is stated."""
    remote: Bools
    spare_mw: Floats | None = None
    """What each end can give to the other, where sections have ratings."""

    @property
    def limit_mw(self) -> Floats:
        """The peak load that each tie can pick up at each of its ends."""
        from_other_end = np.inf if self.spare_mw is None else self.spare_mw[:, ::-1]
        return np.minimum(np.repeat(self.capacity_mw[:, None], 2, axis=1), from_other_end)


@dataclass(frozen=True)
class Grid:
    parent: Ints
    device: Ints
    remote: Bools
    loads: Loads
    ties: Ties


@dataclass(frozen=True)
class Faults:
    """One entry for each thing that can fail."""

    place: Ints
    per_year: Floats
    temporary_per_year: Floats
    repair_h: Floats
    switching_h: Floats
    """Infinite where nothing is restored before the repair."""
    in_device: Bools
    """Whether it is the device above that place which fails, and so cannot clear the fault."""


@dataclass(frozen=True)
class Geography:
    position: Floats
    """x and y of every place."""
    shapes: pl.Series
    """The route of each section."""
    is_geographic: bool


@dataclass(frozen=True)
class RadialNetwork:
    """The grid with its names. Each frame is in the order of the user's table."""

    grid: Grid
    sections: pl.DataFrame
    """The sections, each with its `place`, its `feeder`, and `end` (the place of its to_node)."""
    parts: pl.DataFrame
    """What can fail: `of` (an index into sections), `part`, `equipment`, its rates and times."""
    devices: pl.DataFrame
    """Every device, in the form of `parts`. Those with a failure rate are among the parts too."""
    load_points: pl.DataFrame
    ties: pl.DataFrame
    supply_points: tuple[str, ...]
    position: Floats | None
    """x and y of each place, NaN where unknown."""
    damage: pl.DataFrame
    """`sector`, `duration_min` and `cost_per_kw`, by sector and rising duration."""
    protection: Protection
    from_a_model: bool
    """Whether it came from a power flow model, which may simply leave its protection out."""
    in_loop: Bools
    """Whether each place is part of a twin supply, or of phases that rejoin. Their loops are
    open in the grid, so it would misjudge a new device there."""
    recorded: pl.DataFrame
    """The interruptions and the hours out that each load point's customers had in a year."""
    survey: Survey = NO_SURVEY
    geography: Geography | None = None

    def faults(self, parts: pl.DataFrame) -> Faults:
        """`parts` has the form of `self.parts`."""
        part = pl.col("part")
        at = self.sections.select(pl.col("place", "end").gather(parts["of"]))
        columns = parts.select(
            pl.when(part == "tail_device").then(at["end"]).otherwise(at["place"]).alias("place"),
            "failures_per_year",
            "temporary_per_year",
            "repair_h",
            pl.col("switching_h").fill_null(float("inf")),
            part.is_in(["head_device", "tail_device"]),
        )
        return Faults(*(column.to_numpy() for column in columns))
