"""A PSS/E case's records to MATPOWER's tables. Switched shunts stay at their settings."""

from collections.abc import Callable
from math import inf

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.psse import converters
from gridkeeper.readers.cases.psse.records import Item, Record, Records
from gridkeeper.readers.cases.psse.rows import Rows
from gridkeeper.readers.cases.psse.transformers import add_transformer
from gridkeeper.readers.cases.tables import LOAD_BUS, REFERENCE_BUS, Tables
from gridkeeper.wording import count, listing

Step = Callable[[Rows, Item], None]
_IGNORED = {
    "multi-section line": "the grouping of multi-section lines, whose sections fail separately",
    "GNE device": "GNE devices",
    "unread": "any induction machines or substations after the GNE devices",
    "substation": "substations' nodes and switches",
}
_UNLIMITED = 9999


def converted(records: Records) -> Tables:
    rows, notes = Rows(records.head.number("SBASE", 100)), [records.note]
    if not rows.base_mva > 0:
        return Tables(rows.base_mva, {})
    if records.head.number("IC"):
        _check_whole(records)
        notes.append("It is marked as changes to another case (IC is 1), but is a whole one.")
    rows.warnings += records.warnings
    for kind, step in _NETWORK.items():
        for item in records.sections.get(kind, []):
            _convert(rows, kind, step, item)
    _supply_from_swing_bus(rows, records)

    left_out = []
    for kind, step in _DEVICES.items():
        for item in records.sections.get(kind, []):
            try:
                _convert(rows, kind, step, item)
            except InputError as error:
                left_out.append(f"the {kind} data in {error.problems[0].removesuffix('.')}")
    if left_out:
        more = f"; and {len(left_out) - 3:,} more" if left_out[3:] else ""
        text = f"Left out, as it cannot be used: {'; '.join(left_out[:3])}{more}."
        rows.warnings.append(Problem("unusable_device", text))
    branches = rows.of["branch"]
    if looped := [f"{one['F_BUS']:g}" for one in branches if one["F_BUS"] == one["T_BUS"]]:
        text = f"A branch has both ends on one bus, and so carries nothing: {listing(looped)}."
        rows.warnings.append(Problem("looped_branch", text))
    ignored = [what for kind, what in _IGNORED.items() if records.sections.get(kind)]
    return rows.tables(notes, ignored)


def _convert(rows: Rows, kind: str, step: Step, item: Item) -> None:
    try:
        step(rows, item)
    except (ZeroDivisionError, OverflowError):
        raise item[0].fault(
            f"a base or ratio of this {kind} is zero or huge. Correct it."
        ) from None


def _check_whole(records: Records) -> None:
    """PSS/E marks some whole cases as changes. A real change file leans on another's buses."""

    def firsts(*kinds: str) -> list[Record]:
        return [item[0] for kind in kinds for item in records.sections.get(kind, [])]

    types = {bus.number("I", None): bus.number("IDE", 1) for bus in firsts("bus")}
    parts = firsts("load", "generator", "branch", "transformer")
    used = {abs(part.number(end)) for part in parts for end in "IJK"} - {0}
    if REFERENCE_BUS not in types.values() or not firsts("generator") or used - types.keys():
        raise records.head.fault(
            "this is a change file (IC is 1), and not a whole case. Apply it to its case in PSS/E, "
            "and export the result.",
            "unsupported_version",
        )


def _supply_from_swing_bus(rows: Rows, records: Records) -> None:
    """A part cut from a solved network has no generator, but its angles show that power flows."""
    buses = [item[0] for item in records.sections.get("bus", [])]
    if any(one["GEN_STATUS"] for one in rows.of["gen"]):
        return
    swing = [bus for bus in buses if abs(bus.number("IDE", 1)) == REFERENCE_BUS]
    if swing and len({bus.number("VA") for bus in buses}) > 1:
        limits = {"PMIN": -inf, "PMAX": inf, "QMIN": -inf, "QMAX": inf, "GEN_STATUS": 1}
        for bus in swing:
            rows.external_grids.append(len(rows.of["gen"]))
            rows.add("gen", bus, "swing", GEN_BUS=bus.number("I"), VG=bus.number("VM", 1), **limits)
        text = (
            "No generator is in service, but the case holds a solved flow, so a supply with no "
            f"limit was put on {count(len(swing), 'swing bus')}: "
            f"{listing(bus.text('I') for bus in swing)}. If that is wrong, put the generators in "
            "service."
        )
        rows.warnings.append(Problem("assumed_supply", text))


def _add_bus(rows: Rows, item: Item) -> None:
    (at,) = item
    rows.add_bus(
        at,
        at.text("NAME"),
        BUS_I=at.number("I", None),
        BUS_TYPE=abs(at.number("IDE", 1)),
        BUS_AREA=at.number("AREA", 1),
        BASE_KV=at.number("BASKV"),
        GS=at.number("GL"),
        BS=at.number("BL"),
        VM=at.number("VM", 1),
        VMAX=at.number("NVHI", 1.1),
        VMIN=at.number("NVLO", 0.9),
    )


def _add_load(rows: Rows, item: Item) -> None:
    (at,) = item
    bus = rows.bus(at)
    if at.number("STATUS", 1):
        # YQ is negative for an inductive load, unlike QL and IQ.
        mvar = at.number("QL") + at.number("IQ") - at.number("YQ")
        rows.add_demand(bus, complex(sum(map(at.number, ("PL", "IP", "YP"))), mvar))
        if at.number("DGENF") > 0:
            rows.add_demand(bus, -complex(at.number("DGENP"), at.number("DGENQ")), generator=True)
        varies = any(map(at.number, ("IP", "IQ", "YP", "YQ")))
        rows.ignored["loads' dependence on voltage ({}, taken at 1 per unit)"] += varies


def _add_induction_machine(rows: Rows, item: Item) -> None:
    """PSET is positive for a motor, and negative for a generator."""
    (at,) = item
    if at.number("STAT", 1):
        rows.add_demand(rows.bus(at), at.number("PSET", None))
        rows.ignored["the Mvar and losses of induction machines ({})"] += 1


def _add_fixed_shunt(rows: Rows, item: Item) -> None:
    (at,) = item
    bus, on = rows.bus(at), at.number("STATUS", 1) != 0
    conductance, susceptance = at.number("GL"), at.number("BL")
    if on:
        bus["GS"] += conductance
        bus["BS"] += susceptance


def _add_switched_shunt(rows: Rows, item: Item) -> None:
    (at,) = item
    on = at.number("STAT", 1) != 0
    bus, susceptance = rows.bus(at), at.number("BINIT")
    if on:
        bus["BS"] += susceptance
    rows.ignored["the switching of shunts ({})"] += on and at.number("MODSW", 1) != 0


def _add_generator(rows: Rows, item: Item) -> None:
    (at,) = item
    on = at.number("STAT", 1)
    remote = on and at.number("IREG") not in (0, at.number("I", None))
    rows.add(
        "gen",
        at,
        at.text("ID", "1"),
        GEN_BUS=at.number("I", None),
        GEN_STATUS=on,
        PG=at.number("PG"),
        QG=at.number("QG"),
        VG=rows.bus(at)["VM"] if remote else at.number("VS", 1),
        QMAX=at.number("QT", _UNLIMITED),
        QMIN=at.number("QB", -_UNLIMITED),
        PMAX=at.number("PT", _UNLIMITED),
        PMIN=0 if at.number("PB", -_UNLIMITED) <= -_UNLIMITED else at.number("PB"),
    )
    if on:
        features = {
            "a real capacity where PT is 9999 MW or more ({})": at.number("PT", inf) >= _UNLIMITED,
            "the idling of generators on type 1 buses ({}, in service)": (
                rows.bus(at)["BUS_TYPE"] == LOAD_BUS
            ),
            "Mvar limits set by a power factor ({}, held to QB and QT)": at.number("WMOD")
            in (2, 3),
            "step-up transformers within generator records ({})": at.number("RT")
            or at.number("XT"),
        }
        for feature, present in features.items():
            rows.ignored[feature] += bool(present)


def _add_line(rows: Rows, item: Item) -> None:
    (at,) = item
    near, far = (complex(at.number(f"G{end}"), at.number(f"B{end}")) for end in "IJ")
    rows.add_branch(
        at,
        at.text("CKT", "1"),
        complex(at.number("R"), at.number("X", None)),
        (near, far),
        F_BUS=abs(at.number("I", None)),
        T_BUS=abs(at.number("J", None)),
        BR_B=at.number("B"),
        BR_STATUS=at.number("STAT", 1),
    )


_NETWORK: dict[str, Step] = {
    "bus": _add_bus,
    "load": _add_load,
    "fixed shunt": _add_fixed_shunt,
    "switched shunt": _add_switched_shunt,
    "generator": _add_generator,
    "branch": _add_line,
    "system switching device": _add_line,
    "transformer": add_transformer,
    "two-terminal DC": converters.add_two_terminal_line,
}
_DEVICES: dict[str, Step] = {
    "VSC DC": converters.add_vsc_line,
    "multi-terminal DC": converters.add_multi_terminal_line,
    "FACTS": converters.add_facts_device,
    "induction machine": _add_induction_machine,
}
"""A faulty one of these is left out with a warning, as the network stands without it."""
