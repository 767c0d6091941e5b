"""PSS/E's DC lines and FACTS devices. Each transfer is free to carry up to its schedule."""

from math import copysign, sqrt

from gridkeeper.readers.cases.psse.records import Item, Record
from gridkeeper.readers.cases.psse.rows import Rows
from gridkeeper.readers.cases.tables import GENERATOR_BUS, LOAD_BUS

_NO_MVAR = (0.0, 0.0)
_HOLDS_DC_VOLTAGE, _HOLDS_MW = 1, 2
_IN_AMPERES = 2
_BYPASSED, _FIXED_IMPEDANCE, _FIXED_VOLTAGE = 2, 3, 4
_LOSS_ITERATIONS = 20


def _add_transfer(
    rows: Rows,
    at: Record,
    ends: tuple[float, float],
    sent: float,
    lost: float = 0.0,
    mvar: tuple[tuple[float, float], ...] = (_NO_MVAR, _NO_MVAR),
    on: float = 1,
) -> None:
    """A negative transfer runs the other way. `mvar` has each end's least and most supply."""
    step = -1 if sent < 0 else 1
    (start, end), (at_start, at_end) = ends[::step], mvar[::step]
    rows.add(
        "dcline",
        at,
        at.text("NAME"),
        F_BUS=start,
        T_BUS=end,
        BR_STATUS=on,
        PF=abs(sent),
        PMAX=abs(sent),
        LOSS1=lost / abs(sent) if sent else 0,
        **dict(zip(("QMINF", "QMAXF", "QMINT", "QMAXT"), (*at_start, *at_end), strict=True)),
    )


def add_two_terminal_line(rows: Rows, item: Item) -> None:
    """Its converters' Mvar count as compensated."""
    head, rectifier, inverter = item
    mode = head.number("MDC")
    sent, lost = _sent_and_lost(head) if mode else (0.0, 0.0)
    ends = rectifier.number("IP", None), inverter.number("IP", None)
    _add_transfer(rows, head, ends, sent, lost, on=mode)
    rows.ignored["the Mvar of DC converters ({}, each free up to its schedule)"] += mode != 0


def _sent_and_lost(line: Record) -> tuple[float, float]:
    """A DC line's MW sent and lost. VSCHD is the voltage at RCOMP ohms from the inverter."""
    schedule, kv, ohms, beyond = map(line.number, ("SETVL", "VSCHD", "RDC", "RCOMP"))
    if line.number("MDC") == _IN_AMPERES:
        ka = abs(schedule) / 1000
    else:  # a negative schedule is what arrives
        between = ohms - beyond if schedule > 0 else -beyond
        ka = 2 * abs(schedule) / (kv + sqrt(max(kv**2 + 4 * between * abs(schedule), 0)))
    return ka * (kv + ka * (ohms - beyond)), ka**2 * ohms


def add_vsc_line(rows: Rows, item: Item) -> None:
    """One converter holds the DC voltage. The other's DCSET is the MW that it gives its bus."""
    head, *converters = item
    if not head.number("MDC", 1) or not all(one.number("TYPE", None) for one in converters):
        return
    by_type = {one.number("TYPE"): one for one in converters}
    if by_type.keys() != {_HOLDS_DC_VOLTAGE, _HOLDS_MW}:
        raise head.fault("one converter must have TYPE 1, and the other TYPE 2. Correct them.")
    slack, held = by_type[_HOLDS_DC_VOLTAGE], by_type[_HOLDS_MW]
    given, kv, ohms = held.number("DCSET", None), slack.number("DCSET", None), head.number("RDC")
    ka = 0.0  # toward the converter that holds its MW
    for _ in range(_LOSS_ITERATIONS):
        ka = (given + _converter_loss(held, ka)) / (kv - ohms * ka)
    lost = ohms * ka**2 + _converter_loss(held, ka) + _converter_loss(slack, ka)
    start, end = (rows.bus(one, "IBUS")["BUS_I"] for one in (slack, held))
    mvar = _converter_mvar(slack, -given - lost), _converter_mvar(held, given)
    sent = given + lost if given >= 0 else given
    _add_transfer(rows, head, (start, end), sent, min(lost, abs(sent)), mvar)


def _converter_loss(converter: Record, ka: float) -> float:
    kw = converter.number("ALOSS") + converter.number("BLOSS") * 1000 * abs(ka)
    return max(kw, converter.number("MINLOSS")) / 1000


def _converter_mvar(converter: Record, mw: float) -> tuple[float, float]:
    """Its limits if it holds its bus's voltage, or else up to what its power factor gives."""
    if converter.number("MODE", 1) == 1:
        limits = converter.number("MINQ", -9999), converter.number("MAXQ", 9999)
    else:
        factor = converter.number("ACSET", 1)
        limits = 0.0, mw * copysign(sqrt(max(1 / factor**2 - 1, 0)), factor)
    return min(limits), max(limits)


def add_multi_terminal_line(rows: Rows, item: Item) -> None:
    """Each converter trades its schedule with the one that holds its pole's voltage."""
    head, *rest = item
    if not (mode := head.number("MDC")):
        return
    converters = [(rows.bus(one, "IB")["BUS_I"], one) for one in rest if "IB" in one.fields]
    transfers = []
    for field, sign in (("VCONV", 1), ("VCONVN", -1)):
        pole = [pair for pair in converters if (pair[1].number("CNVCOD", 1) < 0) == (sign < 0)]
        slack = next((pair for pair in pole if pair[0] == head.number(field)), None)
        if pole and not slack:
            raise head.fault(f"{field} is the bus of none of its converters. Correct it.")
        for bus, converter in pole:
            if slack and converter is not slack[1]:
                kv = abs(slack[1].number("SETVL", None))
                mw = converter.number("SETVL") * (kv / 1000 if mode == _IN_AMPERES else 1)
                transfers.append(((bus, slack[0]), mw))
    for ends, mw in transfers:
        _add_transfer(rows, head, ends, mw)
    rows.ignored["the losses and Mvar of multi-terminal DC lines ({})"] += 1


def add_facts_device(rows: Rows, item: Item) -> None:
    """Its shunt part is a generator of Mvar alone, and its series part a branch or a transfer."""
    (at,) = item
    if not (mode := at.number("MODE", 1)):
        return
    bus, most, voltage = rows.bus(at), abs(at.number("SHMX", 9999)), at.number("VSET", 1)
    if at.number("J"):
        _add_series_part(rows, at, mode, (bus["BUS_I"], rows.bus(at, "J")["BUS_I"]))
    if most:
        shared = next((one for one in rows.of["gen"] if one["GEN_BUS"] == bus["BUS_I"]), None)
        limits = {"QMIN": -most, "QMAX": most, "VG": shared["VG"] if shared else voltage}
        rows.add(
            "gen", at, f"FACTS {at.text('NAME')}", GEN_BUS=bus["BUS_I"], GEN_STATUS=1, **limits
        )
        if bus["BUS_TYPE"] == LOAD_BUS:
            bus["BUS_TYPE"] = GENERATOR_BUS


def _add_series_part(rows: Rows, at: Record, mode: float, ends: tuple[float, float]) -> None:
    impedances = {
        _BYPASSED: 0j,
        _FIXED_IMPEDANCE: complex(at.number("SET1"), at.number("SET2")),
        _FIXED_VOLTAGE: 1j * at.number("LINX", 0.05),
    }
    if mode in impedances:
        z = impedances[int(mode)]
        rows.add_branch(at, "FACTS", z, F_BUS=ends[0], T_BUS=ends[1], BR_STATUS=1)
        rows.ignored["the series voltage of FACTS devices ({})"] += mode == _FIXED_VOLTAGE
    else:
        low, high = sorted((0.0, at.number("QDES")))
        _add_transfer(rows, at, ends, at.number("PDES"), mvar=((-high, -low), (low, high)))
