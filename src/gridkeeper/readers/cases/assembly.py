"""Checked tables to a case: the parts in service, with MATPOWER's conventions made explicit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.network.phase_shifts import unwound
from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.case import UNRATED, Case, Listed
from gridkeeper.model.network import NO_RATING_MVA, Branches, Buses, Cost, DcLines, Network, Units
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem, placed
from gridkeeper.readers.cases.checks import check
from gridkeeper.readers.cases.components import listed_branches
from gridkeeper.readers.cases.costs import read_costs, read_dc_line_costs
from gridkeeper.readers.cases.tables import (
    COLUMNS,
    GENERATOR_BUS,
    ISOLATED_BUS,
    REFERENCE_BUS,
    Tables,
    is_embedded,
)
from gridkeeper.wording import count, listing

Columns = dict[str, Floats]
_NO_IMPEDANCE = 1e-9  # rounding can leave this much on a leg of a three-winding transformer
_JUMPER_REACTANCE = 1e-4


def assemble(tables: Tables, source: Source) -> Case:
    check(tables, source.name)
    gen, branch, dc = map(tables.columns, ("gen", "branch", "dcline"))
    bus = _with_embedded_apart(tables)
    number = bus["BUS_I"].astype(np.int64)
    usable = bus["BUS_TYPE"] != ISOLATED_BUS
    supplied = _supplied(number, usable, gen, [branch, dc])
    if not supplied.any():
        raise InputError(
            Problem(
                "no_generator",
                "has no generator in service. Check their status column.",
                about=source.name,
            )
        )

    kept = number[supplied]
    unit_on, branch_on, dc_on = (_in_service(table, kept) for table in (gen, branch, dc))
    labels = tables.labels.get("gen") or [""] * len(unit_on)
    listed, renumbered = listed_branches(tables)
    dc_cost, non_convex_dc = read_dc_line_costs(tables, dc_on, source.name)
    cost, reactive_cost, non_convex = read_costs(tables, unit_on, source.name)
    units, names = _rows(gen, unit_on), tables.labels.get("bus") or [""] * len(number)
    network = Network(
        tables.base_mva,
        _buses(_rows(bus, supplied), _picked(names, supplied), tables.internal_buses),
        Units(
            row=np.flatnonzero(unit_on) + 1,
            label=_picked(labels, unit_on),
            external=np.isin(np.flatnonzero(unit_on), tables.external_grids),
            bus=_position(kept, units["GEN_BUS"]),
            output_mw=units["PG"],
            output_mvar=units["QG"],
            voltage=units["VG"],
            p_min=units["PMIN"],
            p_max=units["PMAX"],
            q_min=units["QMIN"],
            q_max=units["QMAX"],
            ramp_mw=np.where(units["RAMP_10"] > 0, units["RAMP_10"], np.inf),
            cost=cost,
            reactive_cost=reactive_cost,
        ),
        _branches(tables, branch_on, kept, listed),
        _dc_lines(_rows(dc, dc_on), kept, dc_cost),
    )

    dented = {"gencost": non_convex, "dclinecost": non_convex_dc}
    warnings = [*tables.warnings, *_cautions(network, units, tables, dented)]
    if renumbered:
        warnings.append(
            Problem(
                "repeated_circuit_ids",
                "Parallel branches that share a circuit id were numbered 1, 2, … in order.",
            )
        )
    for column, what in (("PD", "load"), ("embedded MW", "embedded generation")):
        if (stranded := ~supplied & (bus[column] != 0)).any():
            warnings.append(
                Problem(
                    "stranded_load",
                    f"{_megawatts(bus[column][stranded].sum())} of {what} is left out, on buses "
                    f"that are isolated or have no path to a generator: "
                    f"{listing(number[stranded])}.",
                )
            )
    return Case(
        network,
        tuple(map(Listed, ((int(at),) for at in gen["GEN_BUS"]), labels, gen["PMAX"].tolist())),
        tuple(listed),
        frozenset(number.tolist()),
        replace(source, notes=(*tables.notes, *_contents(network, tables))),
        _reading(tables, network),
        tuple(placed(warning, source.name) for warning in warnings),
        partial(_with_units_in_service, tables, source),
    )


def _with_units_in_service(tables: Tables, source: Source, rows: Sequence[int]) -> Case:
    gen = tables.matrix("gen").copy()
    gen[rows, COLUMNS["gen"].index("GEN_STATUS")] = 1
    return assemble(replace(tables, matrices=tables.matrices | {"gen": gen}), source)


def _reading(tables: Tables, network: Network) -> int:
    is_plain_matpower = tables.embedded is None and "dclinecost" not in tables.matrices
    return 1 if is_plain_matpower and not network.buses.embedded_mw.any() else 2


def _rows(columns: Columns, chosen: Bools) -> Columns:
    return {name: values[chosen] for name, values in columns.items()}


def _picked(labels: list[str], chosen: Bools) -> tuple[str, ...]:
    return tuple(labels[index] for index in np.flatnonzero(chosen))


def _position(buses: Ints, numbers: Floats) -> Ints:
    order = np.argsort(buses)
    return order[np.searchsorted(buses[order], numbers)]


def _in_service(table: Columns, buses: Ints) -> Bools:
    if "GEN_BUS" in table:
        return (table["GEN_STATUS"] > 0) & np.isin(table["GEN_BUS"], buses)
    connected = np.isin(table["F_BUS"], buses) & np.isin(table["T_BUS"], buses)
    return (table["BR_STATUS"] > 0) & connected


def _supplied(number: Ints, usable: Bools, gen: Columns, links: list[Columns]) -> Bools:
    closed = [_rows(table, _in_service(table, number[usable])) for table in links]
    start, end = (
        _position(number, np.concatenate([table[side] for table in closed]))
        for side in ("F_BUS", "T_BUS")
    )
    island = label_components(len(number), start, end)
    sources = _position(number, gen["GEN_BUS"][_in_service(gen, number[usable])])
    return np.isin(island, island[sources])


def _with_embedded_apart(tables: Tables) -> Columns:
    bus, embedded = tables.columns("bus"), tables.embedded
    if embedded is None:
        negative = is_embedded(bus["PD"])
        embedded = np.where(negative, -bus["PD"] - 1j * bus["QD"], 0)
        bus |= {name: np.where(negative, 0.0, bus[name]) for name in ("PD", "QD")}
    return bus | {"embedded MW": embedded.real, "embedded Mvar": embedded.imag}


def _megawatts(mw: float, decimals: int = 1) -> str:
    return f"{mw:,.{decimals}f} MW" if mw >= 1 or not mw else f"{mw:.2g} MW"


def _buses(bus: Columns, names: tuple[str, ...], internal: list[float]) -> Buses:
    return Buses(
        number=bus["BUS_I"].astype(np.int64),
        name=names,
        area=bus["BUS_AREA"].astype(np.int64),
        reference=bus["BUS_TYPE"] == REFERENCE_BUS,
        regulated=np.isin(bus["BUS_TYPE"], (GENERATOR_BUS, REFERENCE_BUS)),
        internal=np.isin(bus["BUS_I"], internal),
        load_mw=bus["PD"],
        load_mvar=bus["QD"],
        embedded_mw=bus["embedded MW"],
        embedded_mvar=bus["embedded Mvar"],
        shunt=bus["GS"] + 1j * bus["BS"],
        v_min=np.maximum(bus["VMIN"], 0),
        v_max=bus["VMAX"],
    )


def _branches(tables: Tables, closed: Bools, buses: Ints, listed: list[Listed]) -> Branches:
    branch = _rows(tables.columns("branch"), closed)
    tap = np.where(branch["TAP"] == 0, 1.0, branch["TAP"])
    impedance, charging = branch["BR_R"] + 1j * branch["BR_X"], 0.5j * branch["BR_B"]
    from_shunt, to_shunt = (0, 0) if tables.end_shunts is None else tables.end_shunts[closed].T
    low, high = branch["ANGMIN"], branch["ANGMAX"]
    limited = (low != 0) | (high != 0)
    ratings = np.column_stack([branch[f"RATE_{letter}"] for letter in "ABC"])
    start, end = (_position(buses, branch[side]) for side in ("F_BUS", "T_BUS"))
    rows = {index: listed[index] for index in np.flatnonzero(closed).tolist()}
    first: dict[int, int] = {}
    fails_with = [first.setdefault(one.rows(i)[0], at) for at, (i, one) in enumerate(rows.items())]
    winding = [one.windings.index(i) + 1 if one.windings else 0 for i, one in rows.items()]
    return Branches(
        row=np.flatnonzero(closed) + 1,
        circuit=tuple(one.label for one in rows.values()),
        named_buses=tuple(one.named_buses for one in rows.values()),
        winding=np.array(winding, int),
        fails_with=np.array(fails_with, int),
        from_bus=start,
        to_bus=end,
        impedance=np.where(np.abs(impedance) < _NO_IMPEDANCE, 1j * _JUMPER_REACTANCE, impedance),
        from_shunt=charging / tap**2 + from_shunt,
        to_shunt=charging + to_shunt,
        tap=tap,
        shift=unwound(np.radians(branch["SHIFT"]), start, end, len(buses)),
        angle_min=np.where(limited & (low > -360), np.radians(low), -np.inf),
        angle_max=np.where(limited & (high < 360), np.radians(high), np.inf),
        ratings=np.where((ratings == 0) | (ratings == NO_RATING_MVA), np.inf, ratings),
    )


def _dc_lines(line: Columns, buses: Ints, cost: tuple[Cost, ...]) -> DcLines:
    return DcLines(
        from_bus=_position(buses, line["F_BUS"]),
        to_bus=_position(buses, line["T_BUS"]),
        scheduled_mw=line["PF"],
        p_min=line["PMIN"],
        p_max=line["PMAX"],
        loss_mw=line["LOSS0"],
        loss_share=line["LOSS1"],
        q_min=np.concatenate([line["QMINF"], line["QMINT"]]),
        q_max=np.concatenate([line["QMAXF"], line["QMAXT"]]),
        cost=cost,
    )


def _contents(network: Network, tables: Tables) -> list[str]:
    later_windings = sum(row in origin.windings[1:] for row, origin in tables.origins.items())
    parts = {
        "bus": (
            int((~network.buses.internal).sum()),
            len(tables.matrix("bus")) - len(tables.internal_buses),
        ),
        "generator": (len(network.units), len(tables.matrix("gen"))),
        "branch": (
            int(network.branches.is_component.sum()),
            len(tables.matrix("branch")) - later_windings,
        ),
        "DC line": (len(network.dc_lines), len(tables.matrix("dcline"))),
    }
    used = [count(running, noun) for noun, (running, _) in parts.items() if running]
    idle = [count(every - on, noun) for noun, (on, every) in parts.items() if every > on]
    power = f"{_megawatts(network.buses.load_mw.sum(), 0)} of load"
    if embedded := network.buses.embedded_mw.sum():
        power += f", and {_megawatts(embedded, 0)} of embedded generation"
    notes = [f"In service: {', '.join(used)}; {power}."]
    if idle:
        notes.append(f"Out of service: {', '.join(idle)}.")
    branch = tables.columns("branch")
    if jumpers := int((np.hypot(branch["BR_R"], branch["BR_X"]) < _NO_IMPEDANCE).sum()):
        notes.append(
            f"A reactance of {_JUMPER_REACTANCE} stands in for none on {count(jumpers, 'branch')}."
        )
    return notes


def _cautions(
    network: Network, units: Columns, tables: Tables, non_convex: dict[str, list[int]]
) -> list[Problem]:
    ignored = list(tables.not_modelled)
    if curves := int((units["PC1"] != units["PC2"]).sum()):
        ignored.append(f"the capability curves of {count(curves, 'generator')}")
    if loads := int(((units["PMIN"] < 0) & (units["PMAX"] == 0)).sum()):
        ignored.append(f"the fixed power factor of {count(loads, 'dispatchable load')}")
    cautions = [Problem("not_modelled", f"Not modelled: {'; '.join(ignored)}.")] if ignored else []
    cautions += [
        Problem(
            "non_convex_cost",
            f"The piecewise costs of {table} rows {listing(rows)} are not convex. As in "
            "MATPOWER, the highest of their segments' lines is used.",
        )
        for table, rows in non_convex.items()
        if rows
    ]
    if unrated := int(np.isinf(network.branches.ratings[:, 0]).sum()):
        cautions.append(
            Problem(
                UNRATED,
                f"No rating, and so no limit on flow: {unrated:,} of "
                f"{count(len(network.branches), 'branch')}.",
            )
        )
    return cautions
