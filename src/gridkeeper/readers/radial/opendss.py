"""OpenDSS models. Its own engine reads the definitions, and nothing is solved."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.confinement import boundary, confined_to
from gridkeeper.errors import InputError
from gridkeeper.execution.pools import CrashError, isolated
from gridkeeper.model.radial import Device
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.branch import Branch, open_end
from gridkeeper.readers.radial.converted import (
    Converted,
    directed,
    nodes_of,
    sections_of,
    ties_of,
    upstream,
)
from gridkeeper.readers.radial.opendss_engine import bus_of, each_active
from gridkeeper.readers.radial.opendss_files import ModelFiles
from gridkeeper.readers.radial.opendss_loads import Loads, loads_of
from gridkeeper.readers.radial.opendss_rates import Rates
from gridkeeper.readers.radial.opendss_script import Script
from gridkeeper.readers.radial.opendss_stated import KINDS, Stated
from gridkeeper.settings.base import FileOptions
from gridkeeper.wording import count, listing, quote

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
        return isolated(_converted_within, boundary(), path.absolute(), encoding)
    except CrashError:
        raise InputError(
            Problem(
                "engine_crash",
                "made OpenDSS's engine crash. If a fuse has action=open, write state=[open open "
                "open] instead. Otherwise save the circuit from OpenDSS, and give that.",
                about=path.name,
            )
        ) from None


def _converted_within(folder: Path | None, path: Path, encoding: str | None) -> Converted:
    with confined_to(folder):
        return _converted(path, encoding)


def _converted(path: Path, encoding: str | None) -> Converted:
    engine, files = import_module("opendssdirect").dss.NewContext(), ModelFiles(path, encoding)
    commands = map(engine.Executive.Command, range(1, engine.Executive.NumCommands() + 1))
    classes, stated = [*map(str.lower, engine.Basic.Classes())], Stated(_properties(engine))
    script = Script([*map(str.lower, commands)], classes, files, stated)
    _load(engine, script, path)
    meters = {
        meter.get("element", ""): name
        for name, meter in script.meters.items()
        if not meter.get("enabled", "yes").startswith(("n", "f"))
    }
    rates = Rates(engine, stated)
    closed, open_ = _branches(engine, meters, rates)
    sources = {bus_of(engine.CktElement.BusNames()[0]) for _ in each_active(engine.Vsources)}
    every_load = loads_of(engine, stated, files).rows

    network = directed(closed, sources, every_load, path.name)
    sharing = _meters_sharing_protection(network.live)
    studied = _metered(network.live) or network.live
    sections = sections_of(studied, path.name)
    fed = network.energised if studied is network.live else set(sections["to_node"])
    within = pl.col("node").is_in([*fed])
    on_a_section = pl.col("node").is_in([*sections["from_node"], *sections["to_node"]])
    loads = Loads(every_load.filter(within, on_a_section))
    if every_load.height and not loads.rows.height and studied is not network.live:
        text = (
            f"no load lies beyond the meters {listing(meters.values())}. Put a meter at the head "
            "of the feeder, or disable them to study the whole model."
        )
        raise InputError(Problem("unmetered_loads", text, at=path.name))
    names = {name for branch in studied for name in (branch.name, *branch.merged)}
    cautions = (
        (
            "unmetered_loads",
            "left out, since no meter covers them, as in relcalc",
            [*every_load.filter(~within)["load_point"]],
        ),
        (
            "stranded_load",
            "left out, on buses with no line in service",
            [*every_load.filter(within, ~on_a_section)["load_point"]],
        ),
        (
            "shared_protection",
            "these meters' feeders share one protective device, but are studied as if each had "
            "its own. Disable the meters to study them together",
            sharing,
        ),
        (
            "idle_meters",
            "these meters are on no branch in service",
            sorted({*meters.values()} - {branch.feeder for branch in studied}),
        ),
    )
    warnings = [
        Problem(code, f"{text}: {listing(some)}.", at=path.name)
        for code, text, some in cautions
        if some
    ] + rates.warn_of_units(names, path.name)
    tables = {
        "sections": sections,
        "load_points": loads.table,
        "ties": ties_of(open_, network, sections),
        "nodes": nodes_of(script.coordinates, sections),
    }
    notes = [*loads.notes(), *rates.notes(names)]
    notes += [f"{quote(here)} stood in for {quote(there)}." for there, here in files.moved.items()]
    if outside := len(network.live) - len(studied):
        notes.append(f"Left out as beyond the meters: {count(outside, 'branch')}.")
    digest, options = files.digest.hexdigest(), FileOptions(encoding=encoding)
    parts = tuple(files.read.items())
    source = Source(path.name, path, digest, None, None, {}, (), (*notes,), options, parts=parts)
    doubts = {"equipment": rates.doubts(names, path.name), "load_points": loads.doubts(path.name)}
    warnings = [*script.warnings[:10], *network.warnings, *warnings]
    return Converted(source, tables, doubts, tuple(warnings), network.merged, network.in_loops)


def _properties(engine: Any) -> dict[str, list[str]]:
    """Each class's properties, which the engine lists only for an element that exists."""
    engine.Text.Command("new circuit.sample")
    found = {}
    for kind in KINDS:
        engine.Text.Command(f"new {kind}.sample")
        found[kind] = [*map(str.lower, engine.Element.AllPropertyNames())]
    engine.Text.Command("clear")
    return found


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


def _branches(
    engine: Any, meters: dict[str, str], rates: Rates
) -> tuple[list[Branch], list[Branch]]:
    """Return the closed branches, and the open switches."""
    fitted, by_terminal, opened = _devices(engine)
    closed: list[Branch] = []
    open_: list[Branch] = []
    element = engine.CktElement
    for name in map(str.lower, engine.Circuit.AllElementNames()):
        kind = name.partition(".")[0]
        if kind not in ("line", "capacitor", *_SERIES):
            continue
        engine.Circuit.SetActiveElement(name)
        terminals, size = element.BusNames(), element.NumPhases()
        buses = list(dict.fromkeys(map(bus_of, terminals)))
        if len(buses) < 2:
            continue
        nodes = [int(node) for node in terminals[0].split(".")[1:] if node.isdigit()]
        phases = frozenset([node for node in nodes if node][:size] or range(1, size + 1))
        branch = Branch(name, buses[:2], _SERIES.get(kind, kind), phases=phases)
        if kind == "line":
            _describe_line(engine, branch)
        branch.head_device = fitted.get(name, branch.head_device)
        at_each = [
            by_terminal.get((name, end), Device.NONE) for end in range(1, len(terminals) + 1)
        ]
        if len(buses) == 2 and min(ends := [at_each[0], max(at_each[1:])]) >= Device.FUSE:
            branch.devices = ends
        open_ends = [
            end
            for end in (0, 1)
            if element.Enabled()
            and all(element.IsOpen(end + 1, phase + 1) for phase in range(size))
        ]
        if (
            name in opened
            or open_ends[1:]
            or (open_ends and branch.equipment not in ("line", "cable"))
        ):
            open_.append(branch)
        elif not element.Enabled():
            open_ += [branch] * (branch.head_device != Device.NONE)
        else:
            rates.rate(branch)
            branch.feeder = meters.get(name)
            if open_ends and not branch.is_line:
                open_.append(branch)
                continue
            for end in open_ends:  # it is still live from its other end, and can fail
                open_.append(Branch(name, [open_end(name), buses[end]], "switch"))
                branch.buses[end] = open_end(name)
            closed += [branch, *_further_windings(branch, buses, at_each)]
    return closed, open_


def _further_windings(branch: Branch, buses: list[str], at_each: list[Device]) -> list[Branch]:
    """They hang from the second, unless their own protection tells the windings apart."""
    centre, first = buses[1], 2
    if len(buses) == len(at_each) > 2 and max(at_each[1:]) >= Device.FUSE:
        centre, first = f"{branch.name} star point", 1
        branch.buses[1], branch.head_device = centre, at_each[0]
    return [
        Branch(
            f"{branch.name} winding {at + 1}",
            [centre, buses[at]],
            "winding",
            head_device=at_each[at] if first == 1 else Device.NONE,
            failures_per_year=0.0,
        )
        for at in range(first, len(buses))
    ]


def _describe_line(engine: Any, branch: Branch) -> None:
    engine.Lines.Name(branch.name.partition(".")[2])
    if engine.Lines.IsSwitch():
        branch.head_device, branch.equipment = Device.DISCONNECT, "switch"
    elif engine.Properties.Value("linetype").lower().startswith("ug"):
        branch.equipment = "cable"


def _devices(engine: Any) -> tuple[dict[str, Device], dict[tuple[str, int], Device], set[str]]:
    """The device on each element and at each of its terminals, and the elements that are open."""
    found, opened = {}, set()
    by_terminal = {}
    kinds = (
        (engine.SwtControls, Device.DISCONNECT),
        (engine.Fuses, Device.FUSE),
        (engine.Relays, Device.BREAKER),
        (engine.Reclosers, Device.RECLOSER),
    )
    for controls, device in kinds:
        for control in each_active(controls):
            switched = control.SwitchedObj().lower()
            recloses = device >= Device.BREAKER and int(engine.Properties.Value("shots") or 1) > 1
            found[switched] = Device.RECLOSER if recloses else min(device, Device.BREAKER)
            by_terminal[switched, control.SwitchedTerm()] = found[switched]
            normal = engine.Properties.Value("normal").lower()  # a fuse has one for each phase
            if "open" in normal and "close" not in normal:
                opened.add(switched)
    return found, by_terminal, opened


def _meters_sharing_protection(branches: list[Branch]) -> list[str]:
    feeding = {branch.buses[1]: branch for branch in branches}
    behind: dict[Branch, list[str]] = {}
    for branch in branches:
        above = [*upstream(branch.buses[1], feeding)] if branch.feeder else []
        guard = next((one for one in above if one.head_device >= Device.FUSE), None)
        if guard and branch.feeder and not any(one.feeder for one in above[1:]):
            behind.setdefault(guard, []).append(branch.feeder)
    return [meter for meters in behind.values() if meters[1:] for meter in meters]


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
