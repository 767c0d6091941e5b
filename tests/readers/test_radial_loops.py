"""Direction, twin supplies, phases that rejoin, open points and true meshes."""

import warnings
from copy import deepcopy

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import gridkeeper
from gridkeeper import InputError

from fault_search import as_tables, random_network
from radial_support import coded, radial_tables

with warnings.catch_warnings(action="ignore"):
    import pandapower

pytestmark = pytest.mark.filterwarnings("ignore")
RATED = "units=km faultrate=0.1 pctperm=100 repair=4"


def indices(network, **settings):
    result = gridkeeper.feeder(network, **settings)
    return pytest.approx((result.saifi, result.saidi_min))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.thorough
def test_flipping_any_sections_changes_nothing(seed):
    """With devices at both ends they are at nodes. With one column, it is for the supply end."""
    network, random = random_network(seed), np.random.default_rng(seed)
    pairs = [("from_node", "to_node"), ("head_device", "tail_device")][: 1 + seed % 2]
    if not seed % 2:
        network["sections"] = [one | {"tail_device": None} for one in network["sections"]]
    flipped = [
        one | {a: one[b] for pair in pairs for a, b in (pair, pair[::-1])}
        if random.random() < 0.5
        else one
        for one in network["sections"]
    ]
    before = gridkeeper.feeder(as_tables(network))
    after = gridkeeper.feeder(
        as_tables(network | {"sections": flipped}), supply_points=before._network.supply_points
    )
    for name in ("sections", "load_points", "feeders"):
        assert_frame_equal(after.tables[name], before.tables[name], check_row_order=False)


def test_the_supply_is_found_from_its_breaker_or_else_asked_for(command, write):
    rows = "1,S,A,1,line,breaker\n2,B,A,1,line,\n"
    assert indices(radial_tables(rows, "B"), supply_points="S") == (0.2, 48)
    found = gridkeeper.feeder(radial_tables(rows, "B"))
    assert found.saifi == pytest.approx(0.2)
    assert 'away from "S": "2"' in coded(found, "reversed_sections")[0]

    for name, table in radial_tables(rows.replace("breaker", ""), "B").items():
        write(table.write_csv(), f"net/{name}.csv")
    status, printed = command("feeder", "net")
    assert (status, "--supply-point NODE" in printed) == (2, True)
    assert command("feeder", "net", "--supply-point", "S", "--out", "out")[0] == 0
    assert gridkeeper.feeder(config="out/study.toml").saifi == pytest.approx(0.2)


def test_a_first_section_written_backwards_does_not_silently_move_the_supply():
    network = radial_tables("1,A,S,1,line,breaker\n2,A,B,1,line,\n", "B")
    assert 'may be at "S"' in coded(gridkeeper.feeder(network), "assumed_supply_points")[0]
    assert indices(network, supply_points="S") == (0.2, 48)


def test_a_spare_breaker_written_backwards_is_not_taken_for_a_supply():
    rows = "1,S,A,0,line,breaker\n2,spare,A,0,line,breaker\n3,B,A,1,line,\n"
    with pytest.raises(InputError, match="does not show where the supply is"):
        gridkeeper.feeder(radial_tables(rows, "B"))


@pytest.mark.parametrize("supply_points", [(), "S"])
@pytest.mark.parametrize("beyond", ["", "4,spare,end,5,line,\n"], ids=["a node", "a dead line"])
def test_an_open_point_at_a_dead_end_feeds_nothing(beyond, supply_points):
    rows = f"1,S,A,1,line,breaker\n2,A,B,0,line,disconnect\n3,B,spare,0,line,,,yes\n{beyond}"
    result = gridkeeper.feeder(radial_tables(rows, "B"), supply_points=supply_points)
    assert (result.saifi, result.saidi_min) == pytest.approx((0.1, 24))
    assert '"3" transfer no load' in coded(result, "dead_end")[0]


def test_open_points_on_either_side_of_a_dead_line_are_one_tie():
    rows = (
        "1,S,A,1,line,breaker\n2,A,B,0,line,disconnect\n3,B,X,0,line,,,yes\n4,X,Y,5,line,\n"
        "5,C,Y,0,line,,,yes\n6,S,C,0,line,breaker\n"
    )
    assert indices(radial_tables(rows, "B")) == (0.1, 6)


TWINS = "T1,S,A,0,transformer,{0},{0}\nT2,{1},B,0,transformer,{0},{0}\nC,A,B,0,line,{0}\n"
FEEDERS = "1,A,X,1,line,breaker\n2,B,Y,1,line,breaker\n"


@pytest.mark.parametrize("second", ["S", "S2"])
def test_twin_transformers_with_their_own_breakers_lose_no_load(second):
    network = radial_tables(TWINS.format("breaker", second) + FEEDERS, "X", "Y")
    result = gridkeeper.feeder(network)
    assert (result.saifi, result.saidi_min) == pytest.approx((0.1, 24))
    assert 'Faults on "T1", "T2" are left out' in coded(result, "twin_supply")[0]


def test_twin_transformers_with_only_disconnects_are_switched_round():
    result = gridkeeper.feeder(radial_tables(TWINS.format("disconnect", "S") + FEEDERS, "X", "Y"))
    assert (result.saifi, result.saidi_min) == pytest.approx((0.1 + 2 * 0.02, 24 + 2 * 0.02 * 60))
    assert not {*result.new_devices["section"]} & {"T1", "T2", "C"}


def test_two_incoming_lines_are_twins_only_with_their_own_breakers():
    rows = "a,S,A,5,line,{0},{0}\nb,A,S,5,line,{0},{0}\n1,A,X,1,line,breaker\n"
    assert indices(radial_tables(rows.format("breaker"), "X"), supply_points="S") == (0.1, 24)
    with pytest.raises(InputError, match=r'loop through "[ab]", "[ab]"'):
        gridkeeper.feeder(radial_tables(rows.format(""), "X"), supply_points="S")


def test_a_mesh_is_refused_and_its_remedy_works():
    rows = (
        "1,S,A,1,line,breaker,breaker\n2,S,B,1,line,breaker,breaker\n3,A,B,1,line,breaker,breaker"
    )
    with pytest.raises(InputError, match=r'loop through "1", "3", "2".*yes in a column normally_o'):
        gridkeeper.feeder(radial_tables(rows, "A", "B"))
    assert indices(radial_tables(rows + ",yes", "A", "B")) == (0.1, 6)


def test_a_large_mesh_names_a_few_loops_and_counts_the_rest():
    side = 40
    rows = "".join(
        f"{n}-{step},{n},{n + step},1,line,\n"
        for n in range(side * side)
        for step in (1, side)
        if n + step < side * side and (step > 1 or (n + 1) % side)
    )
    with pytest.raises(InputError, match=f"and {(side - 1) ** 2 - 5:,} more loops"):
        gridkeeper.feeder(radial_tables(rows, "7", "9"))


def script(write, text):
    head = f"New Circuit.t bus1=s\nNew Line.a bus1=s bus2=n1 length=1 {RATED}\nNew Fuse.f Line.a\n"
    return write(head + text, "m.dss")


def phases(*paths):
    return "".join(
        f"New Line.{name} bus1={a}.{phase} bus2={b}.{phase} phases=1 length=1 {RATED}\n"
        for name, a, b, phase in map(str.split, paths)
    )


PARTED = ("x1 n1 m1 1", "x2 n1 m2 2", "y1 m1 n2 1", "y2 m2 n2 2")
FAR_LOAD = "New Load.p bus1=n2.1.2 phases=2 kw=100 numcust=10\n"


def test_phases_that_part_and_rejoin_all_count(write):
    model = script(write, phases(*PARTED) + FAR_LOAD + "New EnergyMeter.m element=Line.a")
    result = gridkeeper.feeder(model)
    assert (result.saifi, result.new_devices.height) == (pytest.approx(0.5), 0)
    with pytest.raises(InputError, match="runs in parallel"):
        gridkeeper.feeder(model, devices=pl.DataFrame({"section": "x2", "device": "fuse"}))


@pytest.mark.parametrize(("fused", "near"), [(("x1", "x2", "x3"), 0.1), (("x2",), 0.6)])
def test_a_fault_on_any_phase_reaches_the_load_beyond_its_fuse(write, fused, near):
    fuses = "".join(f"New Fuse.{name} Line.{name}\n" for name in fused)
    text = phases(*PARTED, "x3 n2 n1 3") + FAR_LOAD + fuses + "New Load.near bus1=n1 kw=1"
    rates = gridkeeper.feeder(script(write, text)).load_points["interruptions_per_year"]
    assert rates.to_list() == pytest.approx([0.6, near])


def test_a_loop_on_one_phase_is_a_mesh_and_its_remedy_works(write):
    text = phases(*PARTED, "x3 n1 m3 2", "y3 m3 n2 2") + FAR_LOAD
    with pytest.raises(InputError, match=r"Open Line\.NAME 1") as error:
        gridkeeper.feeder(script(write, text))
    assert [name in str(error.value) for name in ("x1", "x2", "x3")] == [False, True, True]
    opened = gridkeeper.feeder(script(write, text + "Open Line.y3 1"))
    assert opened.saifi == pytest.approx(0.7), "all seven lines are live"


@pytest.mark.parametrize(
    "device",
    [
        "Recloser.t monitoredobj=Line.tie normal=open",
        "Relay.t Line.tie normal=open",
        "Fuse.t Line.tie normal=[open open open]",
    ],
)
def test_a_normally_open_protective_device_is_a_tie(write, device):
    text = (
        f"Line.a.length=2\nNew Line.b bus1=n1 bus2=n2 length=3 {RATED}\n"
        f"New Line.c bus1=s bus2=n3 length=1 {RATED}\nNew Fuse.c Line.c\n"
        "New Load.p bus1=n2 kw=100 numcust=10\nNew Load.q bus1=n3 kw=100 numcust=10\n"
        f"New Line.tie bus1=n2 bus2=n3 length=0.001 units=km faultrate=0\nNew {device}"
    )
    result = gridkeeper.feeder(script(write, text))
    assert (result.saifi, result._network.ties["tie"].to_list()) == (
        pytest.approx(0.3),
        ["line.tie"],
    )


def test_a_meter_on_one_of_twin_transformers_covers_both_busbars(write):
    text = (
        "New Circuit.t bus1=s\nNew Line.coupler bus1=b1 bus2=b2 switch=yes faultrate=0\n"
        + "".join(
            f"New Transformer.t{n} buses=[s b{n}] faultrate=0.02 repair=10\n"
            f"New Relay.hv{n} Transformer.t{n} 1\nNew Relay.lv{n} Transformer.t{n} 2\n"
            f"New Line.f{n} bus1=b{n} bus2=n{n} length=1 {RATED}\nNew Load.p{n} bus1=n{n} kw=1\n"
            for n in (1, 2)
        )
    )
    result = gridkeeper.feeder(write(text + "New EnergyMeter.m Transformer.t1 1", "m.dss"))
    # No breaker parts the feeders, so a fault on either trips both transformers.
    assert (result.customers_served, result.saifi) == pytest.approx((2, 0.2))


CABLE = "NA2XS2Y 1x185 RM/25 12/20 kV"


@pytest.fixture(scope="module")
def empty():
    return pandapower.create_empty_network()


def copied(net, buses):
    net = deepcopy(net)
    pandapower.create_buses(net, buses, 20)
    pandapower.create_ext_grid(net, 0)
    return net


@pytest.mark.parametrize("busbars", [(1, 2), (1, 1)], ids=["coupled", "one busbar"])
def test_pandapowers_twin_transformers(empty, busbars):
    net = copied(empty, 4)
    for bus in busbars:
        trafo = pandapower.create_transformer(net, 0, bus, "25 MVA 110/20 kV")
        pandapower.create_switches(net, [0, bus], [trafo] * 2, "t", type="CB")
    pandapower.create_switch(net, 1, 2, "b", type="CB")
    pandapower.create_switch(net, 1, pandapower.create_line(net, 1, 3, 1, CABLE), "l", type="CB")
    pandapower.create_load(net, 3, 1)
    assert indices(net) == (0.04, 72)
    own = pl.DataFrame(
        {"equipment": ["cable", "transformer"], "failures_per_year": 1, "repair_h": 1}
    )
    assert indices(net, equipment=own) == (1, 60)


def test_pandapowers_relays_are_breakers_and_an_unknown_type_is_named(empty):
    net = copied(empty, 3)
    pandapower.create_lines(net, [0, 0], [1, 2], [5, 10], CABLE)
    pandapower.create_switches(net, [0, 0, 2], [0, 1, 1], "l", type=["CB", "CB_DTOC", "Trenner"])
    pandapower.create_loads(net, [1, 2], 1)
    result = gridkeeper.feeder(net)
    assert (result.saifi, result.saidi_min) == pytest.approx((0.3, 540))
    assert 'of type "Trenner" are' in coded(result, "assumed_disconnect")[0]
    net.switch.loc[1, "bus"] = 1
    astray = gridkeeper.feeder(net)
    assert (astray.saifi, len(coded(astray, "misplaced_switch"))) == (pytest.approx(0.3), 1)


def test_a_standby_supply_behind_an_open_section():
    tables = radial_tables(
        "1,S,A,1,line,breaker\n2,A,B,2,line,disconnect\n3,S2,B,1,line,breaker,,yes", "A", "B"
    )
    # A waits 0.1 × 4 + 0.2 × 1 hours. B is moved in an hour: 0.1 × 1 + 0.2 × 4.
    assert gridkeeper.feeder(tables, supply_points=["S", "S2"]).saidi_min == pytest.approx(45)


def dss_saifi(write, *lines, **settings):
    """A relay and 1 km of line feed ten customers at a. Each further line may end in `rated`."""
    rated = "units=km faultrate=0.1 pctperm=100 repair=4"
    start = [
        "new circuit.c bus1=s",
        "new line.l1 bus1=s bus2=a length=1 rated",
        "new relay.r monitoredobj=line.l1 shots=1",
        "new load.a bus1=a numcust=10",
    ]
    text = "\n".join([*start, *lines]).replace("rated", rated)
    return gridkeeper.feeder(write(text, "model.dss"), switching_h=1, **settings).saifi


BEYOND = ("new line.l2 bus1=r bus2=c length=3 rated", "new load.c bus1=c numcust=10")


@pytest.mark.parametrize(("fused", "saifi"), [("1", 0.4), ("3", 0.4), ("123", 0.25)])
def test_a_bank_of_switches_needs_a_fuse_on_each_phase(write, fused, saifi):
    bank = (f"new line.f{n} phases=1 bus1=a.{n} bus2=r.{n} switch=y faultrate=0" for n in "123")
    fuses = (f"new fuse.f{n} monitoredobj=line.f{n}" for n in fused)
    assert dss_saifi(write, *bank, *fuses, *BEYOND) == pytest.approx(saifi)


def test_a_closed_bypass_defeats_its_recloser(write):
    both = (f"new line.{name} bus1=a bus2=r switch=y faultrate=0" for name in ("rc", "bypass"))
    assert dss_saifi(
        write, *both, "new recloser.rc monitoredobj=line.rc", *BEYOND
    ) == pytest.approx(0.4)


@pytest.mark.parametrize(("opened", "saifi"), [([2], 0.6), ([1, 2], 0.1)])
def test_a_line_that_is_open_at_one_end_can_still_fail(write, opened, saifi):
    line = "new line.t bus1=a bus2=z length=5 rated"
    assert dss_saifi(write, line, *(f"open line.t {end}" for end in opened)) == pytest.approx(saifi)


def test_a_switch_keeps_its_unit_if_it_is_given_a_length(write):
    switch = "new line.sw bus1=a bus2=d units=ft switch=yes length=10"
    assert dss_saifi(write, switch) == pytest.approx(0.1, abs=1e-3)


def test_each_winding_has_its_own_relay(write):
    lines = ["new transformer.t windings=3 buses=[a m2 m3] faultrate=0"]
    for n in "23":
        lines += [f"new relay.t{n} monitoredobj=transformer.t monitoredterm={n} shots=1"]
        lines += [
            f"new line.o{n} bus1=m{n} bus2=e{n} length=3 rated",
            f"new load.e{n} bus1=e{n} numcust=10",
        ]
    assert dss_saifi(write, *lines) == pytest.approx((0.1 + 0.4 + 0.4) / 3)


def test_meters_behind_one_relay_are_pointed_out(write):
    lines = [
        "new circuit.c bus1=s",
        "new line.in bus1=s bus2=b switch=y",
        "new relay.r monitoredobj=line.in",
    ]
    for n in "12":
        lines += [
            f"new line.l{n} bus1=b bus2=e{n} units=km",
            f"new load.e{n} bus1=e{n}",
            f"new energymeter.m{n} element=line.l{n}",
        ]
    (warning,) = coded(gridkeeper.feeder(write("\n".join(lines), "model.dss")), "shared_protection")
    assert '"m1", "m2"' in warning
