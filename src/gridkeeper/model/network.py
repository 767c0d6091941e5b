"""A transmission network's parts in service, as arrays. Power is in MW and Mvar."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Complexes, Floats, Ints

NO_RATING_MVA = 9900
"""Like 0, this rating means that there is none."""


@dataclass(frozen=True)
class Cost:
    """Money an hour at an output x: a polynomial, or else the highest of several straight lines."""

    polynomial: tuple[float, ...] = ()
    """The constant comes first."""
    lines: tuple[tuple[float, float], ...] = ()
    """Each is (slope, intercept)."""

    def at(self, output: float) -> float:
        curve = sum(factor * output**power for power, factor in enumerate(self.polynomial))
        return curve + max((slope * output + start for slope, start in self.lines), default=0.0)


@dataclass(frozen=True)
class Buses:
    number: Ints
    name: tuple[str, ...]
    area: Ints
    reference: Bools
    regulated: Bools
    """Whether its units hold its voltage in a power flow."""
    internal: Bools
    """Whether it lies within equipment, as a transformer's star point or a line's open end does."""
    load_mw: Floats
    """The gross load, which is never negative."""
    load_mvar: Floats
    embedded_mw: Floats
    """Embedded generation. It is no unit: it never fails, and cannot run an island by itself."""
    embedded_mvar: Floats
    shunt: Complexes
    """MW drawn + j Mvar supplied, at a voltage of 1."""
    v_min: Floats
    v_max: Floats

    def __len__(self) -> int:
        return len(self.number)


@dataclass(frozen=True)
class Units:
    row: Ints
    """Its place in the case's table of generators, from 1."""
    label: tuple[str, ...]
    """Its id or name in the case, if it has one."""
    external: Bools
    """Whether it stands for a neighbouring grid, so that what it takes is export and not load."""
    bus: Ints
    output_mw: Floats
    """The output in the case. Only a power flow uses it, `output_mvar` and `voltage`."""
    output_mvar: Floats
    voltage: Floats
    p_min: Floats
    p_max: Floats
    q_min: Floats
    q_max: Floats
    ramp_mw: Floats
    """How far it can rise in ten minutes."""
    cost: tuple[Cost | None, ...]
    reactive_cost: tuple[Cost, ...]

    def __len__(self) -> int:
        return len(self.row)


@dataclass(frozen=True)
class Branches:
    """π sections, each behind an ideal transformer at its from end. Admittances are per unit."""

    row: Ints
    circuit: tuple[str, ...]
    """The circuit id, which tells a branch from those parallel to it."""
    named_buses: tuple[tuple[int, ...], ...]
    """The bus numbers in its name, which are three for a three-winding transformer."""
    winding: Ints
    """Which winding of a three-winding transformer it is, from 1. It is 0 for any other branch."""
    fails_with: Ints
    """The branch that stands for its component: itself, or its transformer's first winding."""
    from_bus: Ints
    to_bus: Ints
    impedance: Complexes
    from_shunt: Complexes
    to_shunt: Complexes
    tap: Floats
    shift: Floats
    """The phase shift. It and the angle limits are in radians."""
    angle_min: Floats
    angle_max: Floats
    ratings: Floats
    """MVA, in columns A, B and C. No rating is infinity."""

    def __len__(self) -> int:
        return len(self.row)

    @property
    def is_component(self) -> Bools:
        """Whether it stands for something that fails as one. Later windings do not."""
        return np.asarray(self.fails_with == np.arange(len(self)))

    @property
    def windings(self) -> dict[int, tuple[int, ...]]:
        """For each winding of a three-winding transformer, all of that transformer's windings."""
        of_each: dict[int, list[int]] = {}
        for branch in np.flatnonzero(self.winding).tolist():
            of_each.setdefault(int(self.fails_with[branch]), []).append(branch)
        return {branch: tuple(every) for every in of_each.values() for branch in every}

    @property
    def angle_limited(self) -> Bools:
        return np.isfinite(self.angle_min) | np.isfinite(self.angle_max)


@dataclass(frozen=True)
class DcLines:
    """Of P taken at the from end, P − (loss_mw + loss_share × P) arrives."""

    from_bus: Ints
    to_bus: Ints
    scheduled_mw: Floats
    p_min: Floats
    p_max: Floats
    loss_mw: Floats
    loss_share: Floats
    q_min: Floats
    """The Mvar limits of all the from ends, and then of all the to ends."""
    q_max: Floats
    cost: tuple[Cost, ...]
    """Of the MW taken at the from end."""

    def __len__(self) -> int:
        return len(self.from_bus)


@dataclass(frozen=True)
class Network:
    """Units, branches and DC lines refer to buses by position, not by number."""

    base_mva: float
    buses: Buses
    units: Units
    branches: Branches
    dc_lines: DcLines
