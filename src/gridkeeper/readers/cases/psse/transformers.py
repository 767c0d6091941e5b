"""PSS/E's transformers, in any of its units. Taps and phase shifts stay at their settings."""

from dataclasses import dataclass
from math import sqrt

from gridkeeper.model.case import Origin
from gridkeeper.readers.cases.psse.records import Item, Record
from gridkeeper.readers.cases.psse.rows import Rows

_PAIRS = ("1-2", "2-3", "3-1")
_STATUS_WITHOUT_WINDING = (4, 2, 3)


@dataclass(frozen=True)
class _Winding:
    bus: float
    ratio: float
    """The turns ratio. It and `nominal` are per unit of the bus's base voltage."""
    nominal: float
    record: Record


def add_transformer(rows: Rows, item: Item) -> None:
    """Ratio t₁, then the impedance, then ratio t₂. Three windings meet at a new bus."""
    head, impedances, *records = item
    for code, known in (("CW", (1, 2, 3)), ("CZ", (1, 2, 3)), ("CM", (1, 2))):
        if head.number(code, 1) not in known:
            raise head.fault(f"{code} is {head.text(code)}. Make it one of {known}.")
    windings = [_winding(rows, head, end, at) for end, at in zip("IJK", records, strict=False)]
    status, circuit = head.number("STAT", 1), head.text("CKT", "1")
    magnetising = _magnetising(head, impedances, windings[0], rows.base_mva)
    if status:
        controlled = any(winding.record.number("COD") > 0 for winding in windings)
        rows.ignored["the control of taps and phase shifts ({})"] += controlled
        corrected = any(winding.record.number("TAB") for winding in windings)
        rows.ignored["the correction of transformers' impedance ({})"] += corrected

    def add(winding: _Winding, to: float, z: complex, far: float, on: bool) -> None:
        rows.add_branch(
            winding.record,
            circuit,
            z * far**2,
            (magnetising if winding is windings[0] else 0, 0),
            F_BUS=winding.bus,
            T_BUS=to,
            TAP=winding.ratio / far,
            SHIFT=winding.record.number("ANG"),
            BR_STATUS=on,
        )

    if len(windings) == 2:
        first, second = windings
        z = _impedance(head, impedances, _PAIRS[0], rows.base_mva)
        add(first, second.bus, z, second.ratio, status != 0)
        return
    buses, row = tuple(int(winding.bus) for winding in windings), len(rows.of["branch"])
    star = rows.add_star_point(head, f"star point of {'-'.join(map(str, buses))}")
    z12, z23, z31 = (_impedance(head, impedances, pair, rows.base_mva) for pair in _PAIRS)
    legs = ((z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2)
    for winding, z, off in zip(windings, legs, _STATUS_WITHOUT_WINDING, strict=True):
        add(winding, star, z, 1.0, status not in (0, off))
    origin = Origin(buses, (row, row + 1, row + 2), head.text("NAME"))
    rows.origins |= dict.fromkeys(origin.windings, origin)


def _winding(rows: Rows, head: Record, end: str, at: Record) -> _Winding:
    bus, code = rows.bus(head, end), head.number("CW", 1)
    kv = bus["BASE_KV"]
    nominal = at.number("NOMV") / kv if at.number("NOMV") and kv else 1.0
    if code == 2:
        return _Winding(bus["BUS_I"], at.number("WINDV", kv) / kv, nominal, at)
    ratio = at.number("WINDV", 1) * (nominal if code == 3 else 1)
    return _Winding(bus["BUS_I"], ratio, nominal, at)


def _impedance(head: Record, at: Record, pair: str, base_mva: float) -> complex:
    r, x, code = at.number(f"R{pair}"), at.number(f"X{pair}", None), head.number("CZ", 1)
    own_base = at.number(f"SBASE{pair}", base_mva)
    if code == 3:  # load loss in watts, and the magnitude of the impedance
        r /= own_base * 1e6
        if r > x:
            raise at.fault(f"the load loss R{pair} is more than X{pair} allows. Correct them.")
        x = sqrt(x**2 - r**2) if x >= abs(r) else 0.0
    return complex(r, x) * (1 if code == 1 else base_mva / own_base)


def _magnetising(head: Record, impedances: Record, first: _Winding, base_mva: float) -> complex:
    g, b = head.number("MAG1"), head.number("MAG2")
    if head.number("CM", 1) == 1:
        return complex(g, b)
    # No-load loss in watts, and exciting current on the winding's own base.
    g, y = g / (base_mva * 1e6), b * impedances.number("SBASE1-2", base_mva) / base_mva
    return complex(g, -sqrt(max(y**2 - g**2, 0))) / first.nominal**2
