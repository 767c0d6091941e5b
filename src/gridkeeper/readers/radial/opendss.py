"""OpenDSS models. Its own engine reads the definitions, and nothing is solved."""

import math
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.execution.pools import CrashError, isolated
from gridkeeper.model.radial import Device
from gridkeeper.model.source import Source
from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.converted import (
    Branch,
    Converted,
    check_fed,
    directed,
    nodes_of,
    sections_of,
    ties_of,
    upstream,
)
from gridkeeper.readers.radial.opendss_files import ModelFiles
from gridkeeper.readers.radial.opendss_script import Script
from gridkeeper.settings.base import FileOptions
from gridkeeper.wording import count, listing, quote

_KM = (1, KM_PER_MILE, 0.3048, 1, 1e-3, 0.3048e-3, 2.54e-5, 1e-5, 1e-6)
"""The km in each of OpenDSS's units of length. The first stands for no unit."""
_SERIES = {"transformer": "transformer", "autotrans": "transformer", "reactor": "reactor"}


def from_file(path: Path, encoding: str | None) -> Converted:
    if not find_spec("opendssdirect"):
        raise InputError(
            Problem(
                "missing_extra",
                'is an OpenDSS model. To read it: pip install ".[opendss]"',
                about=path.name,
            )
        )
    try:
        return isolated(_converted, path.absolute(), encoding)
    except CrashError:
        raise InputError(
            Problem(
                "engine_crash",
                "made OpenDSS's engine crash. If a fuse has action=open, write state=[open open "
                "open] instead. Otherwise save the circuit from OpenDSS, and give that.",
                about=path.name,
            )
        ) from None


def _converted(path: Path, encoding: str | None) -> Converted:
    engine, files = import_module("opendssdirect").dss.NewContext(), ModelFiles(path, encoding)
    commands = map(engine.Executive.Command, range(1, engine.Executive.NumCommands() + 1))
    script = Script([*map(str.lower, commands)], [*map(str.lower, engine.Basic.Classes())], files)
    _load(engine, script, path)
    meters = {
        meter.get("element", ""): name
        for name, meter in script.meters.items()
        if not meter.get("enabled", "yes").startswith(("n", "f"))
    }
    closed, open_, unitless = _branches(engine, meters)
    sources = {_bus(engine.CktElement.BusNames()[0]) for _ in _each(engine.Vsources)}
    loads = _loads(engine)

    network = directed(closed, sources, path.name)
    check_fed(loads, network.energised, path.name)
    studied = _metered(network.live) or network.live
    sections = sections_of(studied, path.name)
    fed = network.energised if studied is network.live else set(sections["to_node"])
    within = pl.col("node").is_in([*fed])
    cautions = (
        (
            "unmetered_loads",
            "left out, since no meter covers them, as in relcalc",
            [*loads.filter(~within)["load_point"]],
        ),
        (
            "idle_meters",
            "these meters are on no branch in service",
            sorted({*meters.values()} - {branch.feeder for branch in studied}),
        ),
        ("assumed_unit", "these lines have no unit of length, and are taken to be in km", unitless),
    )
    warnings = [
        Problem(code, f"{text}: {listing(some)}.", at=path.name)
        for code, text, some in cautions
        if some
    ]
    tables = {
        "sections": sections,
        "load_points": loads.filter(
            within, pl.col("node").is_in([*sections["from_node"], *sections["to_node"]])
        ),
        "ties": ties_of(open_, network, sections),
        "nodes": nodes_of(script.coordinates, sections),
    }
    notes = ["Each load's kW is taken as both its average and its peak."]
    notes += [f"{quote(here)} stood in for {quote(there)}." for there, here in files.moved.items()]
    if outside := len(network.live) - len(studied):
        notes.append(f"Left out as beyond the meters: {count(outside, 'branch')}.")
    digest, options = files.digest.hexdigest(), FileOptions(encoding=encoding)
    source = Source(path.name, path, digest, None, None, {}, (), tuple(notes), options)
    return Converted(source, tables, {}, (*script.warnings[:10], *network.warnings, *warnings))


def _load(engine: Any, script: Script, path: Path) -> None:
    refusal = import_module("opendssdirect").DSSException
    for command in script.commands(path):
        try:
            engine.Text.Command(command.text)
        except refusal as error:
            reason = " ".join(str(error.args[-1]).split())
            raise InputError(
                Problem(
                    "invalid_command",
                    f"OpenDSS refuses {quote(command.text)}: {quote(reason, 200)}. Correct that "
                    "line, or give the master file if this is only a part of the model.",
                    at=command.place,
                    value=command.text,
                )
            ) from None
    if not engine.Basic.NumCircuits():
        raise InputError(
            Problem(
                "no_circuit", "defines no circuit. Give the model's master file.", about=path.name
            )
        )
    engine.Text.Command("makebuslist")


def _each(elements: Any) -> Iterator[Any]:
    """Yield the enabled elements, making each the active element in turn."""
    more = elements.First()
    while more:
        yield elements
        more = elements.Next()


def _bus(terminal: str) -> str:
    return terminal.partition(".")[0].lower()


def _branches(engine: Any, meters: dict[str, str]) -> tuple[list[Branch], list[Branch], list[str]]:
    """Return the closed branches, the open switches, and the lines with no unit of length."""
    protective, opened = _devices(engine)
    code_units = {code.Name().lower(): code.Units() for code in _each(engine.LineCodes)}
    unitless = []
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
        per_unit, unit = _describe_line(engine, branch, code_units) if kind == "line" else (1.0, 1)
        branch.head_device = protective.get(name, branch.head_device)
        is_open = name in opened or (
            element.Enabled()
            and any(
                all(element.IsOpen(end, phase + 1) for phase in range(element.NumPhases()))
                for end in (1, 2)
            )
        )
        if is_open or not element.Enabled():
            if is_open or branch.head_device != Device.NONE:
                open_.append(branch)
            continue
        engine.Circuit.SetActiveElement(name)
        faults, lasting = _number(rated.FaultRate()) * per_unit, _number(rated.PctPermanent()) / 100
        branch.failures_per_year = faults * min(lasting, 1)
        branch.temporary_per_year = faults - branch.failures_per_year
        branch.repair_h, branch.feeder = _number(rated.RepairTime()), meters.get(name)
        closed.append(branch)
        if not unit and branch.equipment != "switch" and faults > 0:
            unitless.append(name)
        for winding, bus in enumerate(buses[2:], 3):
            further = Branch(f"{name} winding {winding}", [buses[1], bus], "winding")
            further.failures_per_year = 0.0
            closed.append(further)
    return closed, open_, unitless


def _number(value: float) -> float:
    """The engine leaves some rates unset, with whatever was in memory."""
    return value if math.isfinite(value) and value > 1e-30 else 0.0


def _describe_line(engine: Any, branch: Branch, code_units: dict[str, int]) -> tuple[float, int]:
    """Returns its length in its own unit, to which its fault rate refers, and that unit."""
    engine.Lines.Name(branch.name.partition(".")[2])
    length = float(engine.Lines.Length())
    unit = int(engine.Lines.Units() or code_units.get(engine.Lines.LineCode().lower(), 0))
    branch.length_km = length * _KM[unit]
    if engine.Lines.IsSwitch():
        branch.head_device, branch.equipment = Device.DISCONNECT, "switch"
    elif engine.Properties.Value("linetype").lower().startswith("ug"):
        branch.equipment = "cable"
    return length, unit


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


def _metered(branches: list[Branch]) -> list[Branch]:
    """As in OpenDSS, a feeder starts at its meter. It keeps the device that protects it there."""
    feeding = {branch.buses[1]: branch for branch in branches}
    covered: dict[str, Branch] = {}
    for branch in branches:
        start, end = branch.buses
        if branch.feeder and start not in covered:
            devices = (one.head_device for one in upstream(end, feeding))
            branch.head_device = next(
                (device for device in devices if device >= Device.FUSE), branch.head_device
            )
        if branch.feeder or start in covered:
            covered[end] = branch
    return [*covered.values()]
