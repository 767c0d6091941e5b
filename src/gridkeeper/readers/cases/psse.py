"""PSS/E RAW files. Taps, phase shifts and switched shunts stay at the settings in the file."""

from collections import defaultdict
from dataclasses import dataclass
from math import sqrt

import numpy as np

from gridkeeper.readers.cases.psse_records import RawFile, Record
from gridkeeper.readers.cases.tables import COLUMNS, Tables, record
from gridkeeper.wording import count

_IGNORED = {
    "VSC DC": "VSC DC lines",
    "multi-terminal DC": "multi-terminal DC lines",
    "multi-section line": "the grouping of multi-section lines, whose sections fail separately",
    "FACTS": "FACTS devices",
    "GNE device": "GNE devices and any induction machines or substations after them",
    "induction machine": "induction machines",
    "substation": "substations' nodes and switches",
}
_PAIRS = ("1-2", "2-3", "3-1")
_STATUS_WITHOUT_WINDING = (4, 2, 3)


def from_raw(text: str, name: str) -> Tables:
    return _Conversion(RawFile(text, name)).tables()


@dataclass(frozen=True)
class _Winding:
    bus: float
    ratio: float
    """The turns ratio. It and `nominal` are per unit of the bus's base voltage."""
    nominal: float
    record: Record


class _Conversion:
    def __init__(self, raw: RawFile) -> None:
        self.raw, self.base = raw, raw.base_mva
        self.rows: dict[str, list[dict[str, float]]] = defaultdict(list)
        self.labels: dict[str, list[str]] = defaultdict(list)
        self.lines: dict[str, list[int]] = defaultdict(list)
        self.end_shunts: list[tuple[complex, complex]] = []
        self.bus: dict[float, dict[str, float]] = {}
        self.ignored: dict[str, int] = defaultdict(int)

    def tables(self) -> Tables:
        if not self.base > 0:
            return Tables(self.base, {})
        steps = {
            "bus": self._bus,
            "load": self._load,
            "fixed shunt": self._fixed_shunt,
            "switched shunt": self._switched_shunt,
            "generator": self._generator,
            "branch": self._line,
            "system switching device": self._line,
            "transformer": self._transformer,
            "two-terminal DC": self._dc_line,
        }
        for kind, step in steps.items():
            for item in self.raw.sections.get(kind, []):
                try:
                    step(item)
                except (ZeroDivisionError, OverflowError):
                    raise item[0].fault(
                        f"a base or ratio of this {kind} is zero or huge. Correct it."
                    ) from None
        matrices = {
            table: np.array([record(table, **row) for row in self.rows[table]]).reshape(
                -1, len(names)
            )
            for table, names in COLUMNS.items()
        }
        ignored = [what.format(count(size, "item")) for what, size in self.ignored.items() if size]
        ignored += [what for kind, what in _IGNORED.items() if self.raw.sections.get(kind)]
        return Tables(
            self.base,
            matrices,
            dict(self.labels),
            dict(self.lines),
            np.array(self.end_shunts, complex).reshape(-1, 2),
            [f"PSS/E RAW, revision {self.raw.revision}."],
            ignored,
        )

    def _add(self, table: str, at: Record, label: str, **values: float) -> None:
        self.rows[table].append(values)
        self.labels[table].append(label)
        self.lines[table].append(at.line)

    def _bus_of(self, at: Record, field: str = "I") -> dict[str, float]:
        number = abs(at.number(field, None))
        if number not in self.bus:
            raise at.fault(f"there is no bus {number:g}. Add it, or correct the number.")
        return self.bus[number]

    def _new_bus(self, at: Record, name: str, **values: float) -> None:
        self._add("bus", at, name, PD=0, QD=0, GS=0, BS=0, **values)
        self.bus[values["BUS_I"]] = self.rows["bus"][-1]

    def _bus(self, item: list[Record]) -> None:
        (at,) = item
        self._new_bus(
            at,
            at.text("NAME"),
            BUS_I=at.number("I", None),
            BUS_TYPE=abs(at.number("IDE", 1)),
            BUS_AREA=at.number("AREA", 1),
            BASE_KV=at.number("BASKV"),
            VM=at.number("VM", 1),
            VMAX=at.number("NVHI", 1.1),
            VMIN=at.number("NVLO", 0.9),
        )

    def _load(self, item: list[Record]) -> None:
        (at,) = item
        bus, embedded = self._bus_of(at), at.number("DGENF") > 0
        if at.number("STATUS", 1):
            # YQ is negative for an inductive load, unlike QL and IQ.
            generated_mw, generated_mvar = at.number("DGENP"), at.number("DGENQ")
            bus["PD"] += sum(map(at.number, ("PL", "IP", "YP"))) - (generated_mw if embedded else 0)
            bus["QD"] += sum(map(at.number, ("QL", "IQ"))) - at.number("YQ")
            bus["QD"] -= generated_mvar if embedded else 0
            varies = any(map(at.number, ("IP", "IQ", "YP", "YQ")))
            self.ignored["loads' dependence on voltage ({}, taken at 1 per unit)"] += varies

    def _fixed_shunt(self, item: list[Record]) -> None:
        (at,) = item
        bus, on = self._bus_of(at), at.number("STATUS", 1) != 0
        conductance, susceptance = at.number("GL"), at.number("BL")
        if on:
            bus["GS"] += conductance
            bus["BS"] += susceptance

    def _switched_shunt(self, item: list[Record]) -> None:
        (at,) = item
        on = at.number("STAT", 1) != 0
        bus, susceptance = self._bus_of(at), at.number("BINIT")
        if on:
            bus["BS"] += susceptance
        self.ignored["the switching of shunts ({})"] += on and at.number("MODSW", 1) != 0

    def _generator(self, item: list[Record]) -> None:
        (at,) = item
        on, unlimited = at.number("STAT", 1), at.number("PT", 9999) >= 9999
        remote = on and at.number("IREG") not in (0, at.number("I", None))
        self._add(
            "gen",
            at,
            at.text("ID", "1"),
            GEN_BUS=at.number("I", None),
            GEN_STATUS=on,
            PG=at.number("PG"),
            QG=at.number("QG"),
            VG=self._bus_of(at)["VM"] if remote else at.number("VS", 1),
            QMAX=at.number("QT", 9999),
            QMIN=at.number("QB", -9999),
            PMAX=at.number("PT", 9999),
            PMIN=0 if at.number("PB", -9999) <= -9999 else at.number("PB"),
        )
        self.ignored["a real capacity where PT is 9999 MW or more ({})"] += bool(on and unlimited)
        on_load_bus = on and self._bus_of(at)["BUS_TYPE"] == 1
        self.ignored["the idling of generators on type 1 buses ({}, in service)"] += bool(
            on_load_bus
        )
        by_factor = on and at.number("WMOD") in (2, 3)
        self.ignored["Mvar limits set by a power factor ({}, held to QB and QT)"] += bool(by_factor)
        stepped_up = on and (at.number("RT") or at.number("XT"))
        self.ignored["step-up transformers within generator records ({})"] += bool(stepped_up)

    def _branch(
        self, at: Record, circuit: str, shunts: tuple[complex, complex], z: complex, **values: float
    ) -> None:
        ratings = {f"RATE_{letter}": at.number(f"RATE{n}") for n, letter in enumerate("ABC", 1)}
        self._add("branch", at, circuit, BR_R=z.real, BR_X=z.imag, **ratings, **values)
        self.end_shunts.append(shunts)

    def _line(self, item: list[Record]) -> None:
        (at,) = item
        near, far = (complex(at.number(f"G{end}"), at.number(f"B{end}")) for end in "IJ")
        self._branch(
            at,
            at.text("CKT", "1"),
            (near, far),
            complex(at.number("R"), at.number("X", None)),
            F_BUS=abs(at.number("I", None)),
            T_BUS=abs(at.number("J", None)),
            BR_B=at.number("B"),
            BR_STATUS=at.number("STAT", 1),
        )

    def _transformer(self, item: list[Record]) -> None:
        """Ratio t₁, then the impedance, then ratio t₂. Three windings meet at a new bus."""
        head, impedances, *records = item
        for code, known in (("CW", (1, 2, 3)), ("CZ", (1, 2, 3)), ("CM", (1, 2))):
            if head.number(code, 1) not in known:
                raise head.fault(f"{code} is {head.text(code)}. Make it one of {known}.")
        windings = [self._winding(head, end, at) for end, at in zip("IJK", records, strict=False)]
        status, circuit = head.number("STAT", 1), head.text("CKT", "1")
        magnetising = self._magnetising(head, impedances, windings[0])
        if status:
            controlled = any(winding.record.number("COD") > 0 for winding in windings)
            self.ignored["the control of taps and phase shifts ({})"] += controlled
            corrected = any(winding.record.number("TAB") for winding in windings)
            self.ignored["the correction of transformers' impedance ({})"] += corrected

        def add(winding: _Winding, to: float, z: complex, far: float, on: bool) -> None:
            self._branch(
                winding.record,
                circuit,
                (magnetising if winding is windings[0] else 0, 0),
                z * far**2,
                F_BUS=winding.bus,
                T_BUS=to,
                TAP=winding.ratio / far,
                SHIFT=winding.record.number("ANG"),
                BR_STATUS=on,
            )

        if len(windings) == 2:
            z = self._impedance(head, impedances, _PAIRS[0])
            add(windings[0], windings[1].bus, z, windings[1].ratio, status != 0)
            return
        star, area = max(self.bus) + 1, self._bus_of(head)["BUS_AREA"]
        name = f"star point of {'-'.join(f'{one.bus:.0f}' for one in windings)}"
        self._new_bus(head, name, BUS_I=star, BUS_TYPE=1, BUS_AREA=area, VM=1, VMAX=1.5, VMIN=0.5)
        z12, z23, z31 = (self._impedance(head, impedances, pair) for pair in _PAIRS)
        legs = ((z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2)
        for winding, z, off in zip(windings, legs, _STATUS_WITHOUT_WINDING, strict=True):
            add(winding, star, z, 1.0, status not in (0, off))

    def _winding(self, head: Record, end: str, at: Record) -> _Winding:
        bus, code = self._bus_of(head, end), head.number("CW", 1)
        kv = bus["BASE_KV"]
        nominal = at.number("NOMV") / kv if at.number("NOMV") and kv else 1.0
        if code == 2:
            return _Winding(bus["BUS_I"], at.number("WINDV", kv) / kv, nominal, at)
        ratio = at.number("WINDV", 1) * (nominal if code == 3 else 1)
        return _Winding(bus["BUS_I"], ratio, nominal, at)

    def _impedance(self, head: Record, at: Record, pair: str) -> complex:
        r, x, code = at.number(f"R{pair}"), at.number(f"X{pair}", None), head.number("CZ", 1)
        own_base = at.number(f"SBASE{pair}", self.base)
        if code == 3:  # load loss in watts, and the magnitude of the impedance
            r /= own_base * 1e6
            if r > x:
                raise at.fault(f"the load loss R{pair} is more than X{pair} allows. Correct them.")
            x = sqrt(x**2 - r**2) if x >= abs(r) else 0.0
        return complex(r, x) * (1 if code == 1 else self.base / own_base)

    def _magnetising(self, head: Record, impedances: Record, first: _Winding) -> complex:
        g, b = head.number("MAG1"), head.number("MAG2")
        if head.number("CM", 1) == 1:
            return complex(g, b)
        # No-load loss in watts, and exciting current on the winding's own base.
        g, y = g / (self.base * 1e6), b * impedances.number("SBASE1-2", self.base) / self.base
        return complex(g, -sqrt(max(y**2 - g**2, 0))) / first.nominal**2

    def _dc_line(self, item: list[Record]) -> None:
        """A DC line may carry up to its schedule. Its converters' Mvar count as compensated."""
        head, rectifier, inverter = item
        mode = head.number("MDC")
        mw, loss = _sent_and_lost(head) if mode else (0.0, 0.0)
        self._add(
            "dcline",
            head,
            head.text("NAME"),
            F_BUS=rectifier.number("IP", None),
            T_BUS=inverter.number("IP", None),
            BR_STATUS=mode,
            PF=mw,
            PMAX=mw,
            LOSS1=loss / mw if mw else 0,
        )
        self.ignored["the Mvar of DC converters ({}, each free up to its schedule)"] += mode != 0


def _sent_and_lost(line: Record) -> tuple[float, float]:
    """A DC line's MW sent and lost. VSCHD is the voltage at RCOMP ohms from the inverter."""
    schedule, kv, ohms, beyond = map(line.number, ("SETVL", "VSCHD", "RDC", "RCOMP"))
    if line.number("MDC") == 2:
        ka = abs(schedule) / 1000
    else:  # a negative schedule is what arrives
        between = ohms - beyond if schedule > 0 else -beyond
        ka = 2 * abs(schedule) / (kv + sqrt(max(kv**2 + 4 * between * abs(schedule), 0)))
    return ka * (kv + ka * (ohms - beyond)), ka**2 * ohms
