"""OpenDSS models. Its own engine reads the definitions, and nothing is solved."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.errors import InputError, count, quote
from gridkeeper.model.feeders import KM_PER_MILE
from gridkeeper.model.radial import Device
from gridkeeper.model.source import Source
from gridkeeper.readers.radial.converted import (
    Branch,
    Converted,
    check_fed,
    directed,
    nodes_of,
    sections_of,
    ties_of,
)
from gridkeeper.readers.radial.opendss_script import Script
from gridkeeper.settings.base import FileOptions

_KM = (1, KM_PER_MILE, 0.3048, 1, 1e-3, 0.3048e-3, 2.54e-5, 1e-5, 1e-6)
"""In each of OpenDSS's units of length. The first is none."""
_SERIES = {"transformer": "transformer", "autotrans": "transformer", "reactor": "reactor"}


def from_file(path: Path, encoding: str | None) -> Converted:
    with _engine(path.name) as engine:
        numbers = range(1, engine.Executive.NumCommands() + 1)
        script = Script([engine.Executive.Command(n).lower() for n in numbers], encoding)
        _load(engine, script, path)
        closed, open_ = _branches(engine)
        sources = {_bus(engine.CktElement.BusNames()[0]) for _ in _each(engine.Vsources)}
        loads = _loads(engine)

    live, warnings = directed(closed, sources, path.name)
    check_fed(loads, {*sources, *(one.buses[1] for one in live)}, path.name)
    supply = _above_the_meters(live)
    sections = sections_of([one for one in live if one.name not in supply], path.name)
    within = pl.col("node").is_in([*sections["from_node"], *sections["to_node"]])
    if outside := loads.filter(~within).height:
        warnings.append(f"{path.name}: left out as above the meters: {count(outside, 'load')}.")
    tables = {
        "sections": sections,
        "load_points": loads.filter(within),
        "ties": ties_of(open_, sections),
        "nodes": nodes_of(script.coordinates, sections),
    }
    notes = ["Each load's kW is taken as both its average and its peak."]
    if supply:
        notes.append(f"Left out as above the meters: {count(len(supply), 'branch')}.")
    options = FileOptions(encoding=encoding)
    source = Source(path.name, path, script.sha256, None, None, {}, (), tuple(notes), options)
    return Converted(source, tables, {}, (*script.warnings[:10], *warnings))


@contextmanager
def _engine(name: str) -> Iterator[Any]:
    """One of its own, whose folder is a scratch one. A caller's open circuit is left alone."""
    try:
        library = import_module("opendssdirect").dss
    except ImportError:
        raise InputError(
            f'{name} is an OpenDSS model. To read it: pip install ".[opendss]"'
        ) from None
    allowed = library.Basic.AllowChangeDir()  # one switch for the whole process
    library.Basic.AllowChangeDir(False)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            engine = library.NewContext()
            engine.Basic.DataPath(scratch)
            yield engine
    finally:
        library.Basic.AllowChangeDir(allowed)


def _load(engine: Any, script: Script, path: Path) -> None:
    refusal = import_module("opendssdirect").DSSException
    for command in script.commands(path):
        try:
            engine.Text.Command(command.text)
        except refusal as error:
            reason = " ".join(str(error.args[-1]).split())
            raise InputError(
                f"{command.place}: OpenDSS refuses {quote(command.text)}: {quote(reason, 200)}. "
                "Correct that line, or give the master file if this is only a part of the model."
            ) from None
    if not engine.Basic.NumCircuits():
        raise InputError(f"{path.name} defines no circuit. Give the model's master file.")
    engine.Text.Command("makebuslist")


def _each(elements: Any) -> Iterator[Any]:
    """Those that are enabled, each made the active element in turn."""
    more = elements.First()
    while more:
        yield elements
        more = elements.Next()


def _bus(terminal: str) -> str:
    return terminal.partition(".")[0].lower()


def _branches(engine: Any) -> tuple[list[Branch], list[Branch]]:
    """Those that are closed, and the switches that are open."""
    protective, opened = _devices(engine)
    meters = {one.MeteredElement().lower(): one.Name() for one in _each(engine.Meters)}
    closed: list[Branch] = []
    open_: list[Branch] = []
    element, rated = engine.CktElement, engine.PDElements
    for name in map(str.lower, engine.Circuit.AllElementNames()):
        kind = name.partition(".")[0]
        if kind not in ("line", "capacitor", *_SERIES):
            continue
        engine.Circuit.SetActiveElement(name)
        terminals = element.BusNames()
        buses = list(dict.fromkeys(map(_bus, terminals)))
        if len(buses) < 2:
            continue
        nodes = [int(node) for node in terminals[0].split(".")[1:] if node.isdigit()]
        phases = frozenset(nodes or range(1, element.NumPhases() + 1)) - {0}
        branch = Branch(name, buses[:2], _SERIES.get(kind, kind), phases=phases)
        per_unit = _describe_line(engine, branch) if kind == "line" else 1.0
        branch.head_device = protective.get(name, branch.head_device)
        is_open = name in opened or (
            element.Enabled() and any(element.IsOpen(end, 0) for end in (1, 2))
        )
        if is_open or not element.Enabled():
            open_ += [branch] * (is_open or branch.head_device != Device.NONE)
            continue
        engine.Circuit.SetActiveElement(name)
        faults, lasting = _number(rated.FaultRate()) * per_unit, _number(rated.PctPermanent()) / 100
        branch.failures_per_year = faults * min(lasting, 1)
        branch.temporary_per_year = faults - branch.failures_per_year
        branch.repair_h, branch.feeder = _number(rated.RepairTime()), meters.get(name)
        closed.append(branch)
        for winding, bus in enumerate(buses[2:], 3):
            further = Branch(f"{name} winding {winding}", [buses[1], bus], "winding")
            further.failures_per_year = 0.0
            closed.append(further)
    return closed, open_


def _number(value: float) -> float:
    """The engine leaves some rates unset, with whatever was in memory."""
    return value if math.isfinite(value) and value > 1e-30 else 0.0


def _describe_line(engine: Any, branch: Branch) -> float:
    """Returns its length in its own unit, to which its fault rate refers."""
    engine.Lines.Name(branch.name.partition(".")[2])
    length = float(engine.Lines.Length())
    branch.length_km = length * _KM[engine.Lines.Units()]
    if engine.Lines.IsSwitch():
        branch.head_device, branch.equipment = Device.DISCONNECT, "switch"
    elif engine.Properties.Value("linetype").lower().startswith("ug"):
        branch.equipment = "cable"
    return length


def _devices(engine: Any) -> tuple[dict[str, Device], set[str]]:
    """The device on each element, and the elements that their device holds open."""
    found, opened = {}, set()
    kinds = (
        (engine.SwtControls, Device.DISCONNECT),
        (engine.Fuses, Device.FUSE),
        (engine.Relays, Device.BREAKER),
        (engine.Reclosers, Device.RECLOSER),
    )
    for controls, device in kinds:
        for control in _each(controls):
            switched = control.SwitchedObj().lower()
            recloses = device >= Device.BREAKER and int(engine.Properties.Value("shots") or 1) > 1
            found[switched] = Device.RECLOSER if recloses else min(device, Device.BREAKER)
            if "open" in engine.Properties.Value("normal").lower() and device == Device.DISCONNECT:
                opened.add(switched)
    return found, opened


def _loads(engine: Any) -> pl.DataFrame:
    rows = [
        (load.Name(), _bus(engine.CktElement.BusNames()[0]), load.NumCust(), max(load.kW(), 0.0))
        for load in _each(engine.Loads)
    ]
    schema = {"load_point": str, "node": str, "customers": float, "average_kw": float}
    return pl.DataFrame(rows, schema, orient="row").with_columns(peak_kw="average_kw")


def _above_the_meters(branches: list[Branch]) -> set[str]:
    """As in OpenDSS, a feeder starts at its meter. Parents come first."""
    feeding: dict[str, Branch] = {}
    metered, above = set(), set()
    for branch in branches:
        start, end = branch.buses
        if branch.feeder and start not in metered:
            bus = start
            while bus in feeding and feeding[bus].name not in above:
                above.add(feeding[bus].name)
                bus = feeding[bus].buses[0]
        if branch.feeder or start in metered:
            metered.add(end)
        feeding[end] = branch
    return above
