"""OpenDSS models and pandapower networks."""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError
from gridkeeper.execution.pools import CrashError, isolated

with warnings.catch_warnings(action="ignore"):
    import pandapower
    import pandapower.networks
    from opendssdirect import dss

MODEL = """\
Clear
New Circuit.test bus1=S
New Line.main bus1=S bus2=A length=2 units=km faultrate=0.5 pctperm=20 repair=4
New Line.sw bus1=B.1.2.3 bus2=A.1.2.3 switch=yes faultrate=0
New Line.far bus1=B bus2=C length=1 units=mi
~ faultrate=0.2 pctperm=100 repair=6
New Load.one bus1=A kW=100 numcust=30
New Load.two bus1=C kW=50 numcust=10
New Relay.head Line.main 1
"""


def indices(network, **settings):
    result = gridkeeper.feeder(network, **settings)
    return result.saifi, result.saidi_min / 60


@pytest.mark.thorough
def test_the_8500_node_feeder_has_opendss_own_indices(real_data):
    result = gridkeeper.feeder(real_data / "opendss-8500" / "Run_RecloserSiting.DSS")
    assert (result.saifi, result.saidi_min / 60) == pytest.approx((2.001473, 6.004419), abs=1e-6)
    assert (result.customers_served, result._network.ties.height) == (1177, 5)


@pytest.mark.parametrize("seed", range(5))
def test_random_models_equal_relcalc(seed, write):
    random, lines = (
        np.random.default_rng(seed),
        ["New Circuit.c bus1=hv", "New Reactor.r bus1=hv bus2=b0 x=1"],
    )
    for number in range(1, 40):
        ends = [f"b{random.integers(1, number) if number > 1 else 0}", f"b{number}"]
        lines += [
            f"New Line.l{number} bus1={ends[0]} bus2={ends[1]} length={random.uniform(0.1, 3):.2f} "
            f"units=kft faultrate={random.random():.2f} pctperm={random.integers(5, 100)} "
            f"repair={random.integers(1, 9)}",
            f"New Load.d{number} bus1=b{number} kW=1 numcust={random.integers(1, 9)}",
        ]
        if number == 1:
            lines.append(
                f"New Relay.head Line.l1 1 shots={1 + seed % 2} recloseintervals=(1)"
                if seed % 2
                else "New Fuse.head Line.l1 1"
            )
        elif random.random() < 0.3:
            lines.append(f"New {random.choice(['Fuse', 'Recloser'])}.p{number} Line.l{number} 1")
    lines += [
        "New Load.station bus1=b0 numcust=99",
        "New Line.other bus1=b0 bus2=x",
        "New Load.x bus1=x",
    ]
    lines.append("New EnergyMeter.m Line.l1 1")
    engine = dss.NewContext()
    for line in [*lines, "solve", "relcalc"]:
        engine.Text.Command(line)
    engine.Meters.First()
    assert indices(write("\n".join(lines), "m.dss")) == pytest.approx(
        (engine.Meters.SAIFI(), engine.Meters.SAIDI())
    )


def test_switches_and_ties_count_once_there_is_a_switching_time(write):
    tied = (
        MODEL
        + "New Vsource.other bus1=T\nNew Line.t0 bus1=T bus2=U faultrate=0\n"
        + "New Line.tie bus1=C bus2=U switch=y\n"
    )
    assert indices(write(MODEL, "m.dss")) == pytest.approx((0.4, 2))
    assert indices(write(MODEL, "m.dss"), switching_h=1) == pytest.approx(
        (0.4, 0.75 * 1 + 0.25 * 2)
    )
    for opening in (
        "Open Line.tie 2",
        "Line.tie.enabled=no",
        "Disable Line.tie",
        "New SwtControl.s SwitchedObj=Line.tie Normal=open",
        "New SwtControl.s SwitchedObj=Line.tie Action=open",
    ):
        assert indices(write(tied + opening, "m.dss"), switching_h=1)[1] == pytest.approx(
            0.75 * 1 + 0.25 * 1.4
        )
    with pytest.raises(InputError, match="closes a loop through"):
        gridkeeper.feeder(write(tied, "m.dss"))


@pytest.mark.parametrize(
    "tie",
    [
        "New Line.tie bus1=C bus2=T switch=y enabled=no",
        "New Line.a bus1=C bus2=M switch=y enabled=no\nNew Line.b bus1=M bus2=N\n"
        "New Line.c bus1=T bus2=N switch=y enabled=no",
    ],
    ids=["directly", "through a dead line"],
)
def test_a_tie_to_a_standby_source(write, tie):
    model = write(f"{MODEL}New Vsource.standby bus1=T\n{tie}", "m.dss")
    assert indices(model, switching_h=1)[1] == pytest.approx(0.75 * 1 + 0.25 * 1.4)


@pytest.mark.parametrize(
    "doubling",
    [
        "var @rate=0.4 ! it was @rate=5\nvar @same=@rate\nLine.far.faultrate=@same",
        "Set object=Line.far\n~ faultrate=0.4",
        "? Line.far.faultrate\nmore faultrate=0.4 // not 5",
        "BatchEdit Line.f.* faultrate=0.4",
        "New PVSystem.pv bus1=C\nNew Fuse.pv PVSystem.pv 1\nEdit object=Line.far faultrate=0.4",
        "Open Line.far 1 2\nNew EnergyMeter.unfinished\nSelect Line.far\nfaultrate=0.4",
        "Redirect C:\\Studies\\B\\more.dss",
        "New TCC_Curve.t npts=2 c_array=(file=curve.csv)\nRedirect b/more",
    ],
    ids=lambda text: text[:12],
)
def test_ways_to_say_the_same(write, doubling):
    write("Line.far.faultrate=9", "more.dss")
    write("Line.far.faultrate=0.4", "b/more.dss")
    assert indices(write(MODEL + doubling, "m.dss"))[0] == pytest.approx(0.6)


def test_a_line_takes_its_unit_from_its_code(write):
    more = "New Linecode.c units=kft\nNew Line.x bus1=C bus2=D linecode=c length=2\n"
    result = gridkeeper.feeder(write(MODEL + more + "New Line.y bus1=D bus2=E", "m.dss"))
    assert result.sections.filter(section="line.x")["length_km"][0] == pytest.approx(0.6096)
    assert 'taken to be in km: "line.y"' in " ".join(result.warnings)


def test_the_users_rates_replace_a_models(write):
    equipment = pl.DataFrame({"equipment": "line", "failures_per_km_year": 1, "repair_h": 2})
    assert indices(write(MODEL, "m.dss"), equipment=equipment)[0] == pytest.approx(2 + 1.609344)


def test_a_model_from_windows_is_read_and_nothing_is_run_or_written(write, tmp_path):
    first, *rest = MODEL.splitlines()[1:]
    marker = tmp_path / "ran"
    master = [
        "// Réseau", "/* New Load.commented bus1=A", "*/", "Clear", first,
        r"Set DataPath=C:\Users\Someone\Feeder",
        "New LoadShape.year npts=8760 mult=(file=missing.csv) action=dblsave",
        "var @folder=parts", r'redir "@folder\LINES.DSS" ! the lines', "Load.one.yearly=year",
        f"New Generator.g bus1=A UserModel={marker}", "~ debugtrace=yes",
        "New EnergyMeter.m Line.main 1 action=zonedump",
        f"DOScmd echo > {marker}", f"Set Editor={marker}", "Solve", "Show voltages",
        f"Export voltages {marker}", f"Save circuit dir={marker}", "BusCoords missing.csv",
    ]  # fmt: skip
    write("\r\n".join(master).encode("cp1252"), "Master.dss")
    write("\r\n".join([*rest[:4], r"Redirect ..\loads"]).encode("utf-16"), "Parts/Lines.dss")
    write("\r\n".join(rest[4:]), "LOADS.dss")
    before, here = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}, Path.cwd()
    assert indices(tmp_path / "Master.dss") == pytest.approx((0.4, 2))
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before
    assert Path.cwd() == here


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            MODEL + "Redirect m2.dss",
            'm.dss, line 10: there is no file "m2.dss". Did you mean "m.dss"',
        ),
        (MODEL + "Redirect M.DSS", "redirects to itself"),
        (MODEL + "New Line.x bus1=C bus2=D linecode=nothing", "line 10: OpenDSS refuses"),
        (MODEL + "New Load.lost bus1=Z", 'no source feeds 1 load: "lost"'),
        (MODEL + "New Line.ring bus1=C bus2=S", 'closes a loop through .*"line.ring"'),
        (MODEL + "New Lod.x bus1=A", 'no class "lod". Did you mean "load"'),
        (MODEL + "New Line.x bus1=C bus2=D\nNew EnergyMeter.m Line.x", "no load lies beyond"),
        ("! only a remark", "defines no circuit"),
        ("New Circuit.c", "no line or transformer"),
    ],
    ids=lambda value: value[-18:],
)
def test_faulty_models(write, text, message):
    with pytest.raises(InputError, match=message):
        gridkeeper.feeder(write(text, "m.dss"))


def test_a_crash_of_the_engine_ends_only_its_own_process():
    with pytest.raises(CrashError):
        isolated(os._exit, 1)
    assert isolated(abs, -2) == 2


def test_without_the_extra_it_says_what_to_install(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "opendssdirect", None)
    with pytest.raises(InputError, match=r"pip install .*\[opendss\]"):
        gridkeeper.feeder(write(MODEL, "m.dss"))


def ring():
    """Four 1 km lines round a ring, open at its far side. One is written backwards."""
    net = pandapower.create_empty_network()
    pandapower.create_buses(net, 4, 20)
    pandapower.create_ext_grid(net, 0)
    pandapower.create_lines(net, [0, 2, 0, 3], [1, 1, 3, 2], 1, "48-AL1/8-ST1A 20.0")
    for bus, line, kind, closed in (
        (0, 0, "CB", True),
        (0, 2, "CB", True),
        (1, 1, "LBS", True),
        (2, 3, "LBS", False),
    ):
        pandapower.create_switch(net, bus, line, "l", closed, kind)
    pandapower.create_loads(net, [1, 2, 3], 1.0)
    return net


@pytest.mark.filterwarnings("ignore")
def test_a_pandapower_ring(tmp_path):
    net = ring()
    pandapower.to_json(net, tmp_path / "ring.json")
    for given in (net, tmp_path / "ring.json"):
        result = gridkeeper.feeder(given)
        # The open line is live from bus 3, so its faults are that feeder's.
        assert result.load_points["unavailability_h"].to_numpy() / 0.065 == pytest.approx(
            [6, 6, 10]
        )
        assert "placeholders" in " ".join(result.warnings)
    net.load.loc[2, "bus"] = 99
    with pytest.raises(InputError, match='load "2" has a bus that is not a bus'):
        gridkeeper.feeder(net)
    net = ring()
    net.switch.closed = True
    with pytest.raises(InputError, match="closes a loop"):
        gridkeeper.feeder(net)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["mv_oberrhein", "create_cigre_network_mv", "case33bw"])
@pytest.mark.thorough
def test_pandapowers_own_networks_keep_their_lines_and_loads(name):
    net = getattr(pandapower.networks, name)()
    result = gridkeeper.feeder(net)
    assert result.load_points["average_mw"].sum() == pytest.approx(
        (net.load.p_mw * net.load.scaling).sum()
    )
    assert result.feeders["length_km"].sum() == pytest.approx(
        net.line.length_km[net.line.in_service].sum()
    )
    assert result._network.ties.height == (~net.switch.closed).sum() + (~net.line.in_service).sum()
