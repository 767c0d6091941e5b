"""Devices that are added to a network, and indices that cannot be believed, in both studies."""

import json

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError
from gridkeeper.problems import IMPLAUSIBLE, PLACEHOLDER

from fault_search import as_tables, random_network
from radial_support import coded, radial_tables

MODEL = """\
New Circuit.t bus1=s
New Line.m1 bus1=s bus2=a length=1
New Line.m2 bus1=a bus2=b length=2
New Line.l1a bus1=a.1 bus2=c.1 phases=1 length=2
New Line.l1b bus1=a.2 bus2=c.2 phases=1 length=2
BatchEdit Line..* units=km faultrate=0.1 pctperm=100 repair=4
New Load.far bus1=b kw=300 numcust=30
New Load.side bus1=c kw=100 numcust=10
"""
BARE, FUSED = 0.7, 0.3 + 0.4 / 4


def headline(result, folder):
    return result.write(folder).read_text("utf-8").partition("<body")[2].partition("<script")[0]


@pytest.mark.thorough
def test_devices_come_from_a_flag_a_keyword_and_the_study_file(command, write):
    model = write(MODEL, "m.dss")
    write("Line,Type\nL1B,Fuse 65K\nLine.m1,CB\n", "devices.csv")
    status, printed = command("feeder", model, "--out", "bare")
    assert (status, "The network has no protective device." in printed) == (0, True)
    assert "--devices FILE" in printed
    assert "--fuse-laterals" in printed
    for flags in (["--devices", "devices.csv"], ["--fuse-laterals"]):
        status, printed = command("feeder", model, *flags, "--out", "out")
        assert (status, "no protective device" in printed) == (0, False)
        assert json.loads((model.parent / "out/summary.json").read_text())[
            "saifi"
        ] == pytest.approx(FUSED)
        assert gridkeeper.feeder(config="out/study.toml").saifi == pytest.approx(FUSED)

    fuse = pl.DataFrame({"section": "l1a", "device": "fuse"})
    for settings, kw in (({}, 400), ({"devices": fuse}, 100), ({"fuse_laterals": True}, 100)):
        result = gridkeeper.inspect(model, interruption_price=1000, **settings)
        lateral = result.assets.filter(pl.col("asset").str.starts_with("line.l1a"))
        assert lateral["interruption_cost_per_failure"].to_list() == pytest.approx([4 * kw])


def test_a_model_with_no_protection_offers_a_programme_no_recloser(write):
    model = write(MODEL, "m.dss")
    bare = gridkeeper.feeder(model, interruption_price=10_000)
    assert bare.saifi == pytest.approx(BARE)
    assert not bare.actions["action"].str.contains("recloser").any()
    assert coded(bare, "devices_withheld")
    breaker = pl.DataFrame({"section": "m1", "device": "breaker"})
    known = gridkeeper.feeder(model, interruption_price=10_000, devices=breaker)
    assert known.actions["action"].str.contains("recloser").any()


@pytest.mark.parametrize("study", [gridkeeper.feeder, gridkeeper.inspect])
def test_the_headline_says_when_only_feeder_breakers_protect(study, tmp_path):
    rows = "T,S,A,0,transformer,breaker,breaker\n1,A,B,1,line,breaker\n2,B,C,1,line,"
    sentence = "no protective device beyond its feeder breakers"
    assert sentence in headline(study(radial_tables(rows + "disconnect", "C")), tmp_path)
    assert sentence not in headline(study(radial_tables(rows + "fuse", "C")), tmp_path)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.thorough
def test_listed_devices_equal_those_written_in_the_sections(seed):
    network = random_network(seed)
    listed = pl.DataFrame(
        {"section": one["section"], "end": end, "device": one[f"{end}_device"] or "none"}
        for one in network["sections"]
        for end in ("head", "tail")
    )
    other = [one | {"head_device": "fuse", "tail_device": None} for one in network["sections"]]
    added = gridkeeper.feeder(as_tables(network | {"sections": other}), devices=listed)
    assert added.load_points.equals(gridkeeper.feeder(as_tables(network)).load_points)


def test_the_faults_of_a_table_of_devices_come_together():
    devices = pl.DataFrame(
        {"section": ["mian", "main", None, "main"], "device": ["fuse", "relais", "fuse", "fuse"]}
    )
    with pytest.raises(InputError) as error:
        gridkeeper.feeder(radial_tables("main,S,A,1,line,", "A"), devices=devices)
    assert [(one.row, one.code) for one in error.value.problems] == [
        (2, "unknown_name"),
        (3, "invalid_value"),
        (4, "missing_value"),
        (5, "repeated_value"),
    ]
    assert 'Did you mean "main"' in error.value.problems[0]


def test_an_empty_table_of_devices_is_pointed_out(write):
    network = radial_tables("main,S,A,1,line,", "A")
    assert coded(gridkeeper.feeder(network, devices=write("section,device\n")), "no_rows")


def devices_in(result):
    network = result._network
    names = network.sections["section"].gather(network.devices["of"])
    return dict(zip(names, network.devices["equipment"], strict=True))


def test_the_rule_protects_feeders_laterals_and_their_transformers():
    rows = (
        "T,S,bus,0,transformer,\nf1,bus,A,1,line,\nf2,bus,Z,1,line,\nmain,A,B,1,line,\n"
        "side,A,C,1,line,disconnect\ntx,C,D,0,transformer,\n"
        "link,A,E,0,line,\nfused,E,F,1,line,fuse\nspared,A,G,1,line,\n"
    )
    result = gridkeeper.feeder(
        radial_tables(rows, "B", "B", "D", "F", "G", "Z"),
        fuse_laterals=True,
        devices=pl.DataFrame({"section": "spared", "device": "none"}),
    )
    assert devices_in(result) == dict.fromkeys(("f1", "f2"), "breaker") | dict.fromkeys(
        ("side", "tx", "fused"), "fuse"
    )
    assert (
        "added 2 fuses on laterals and their transformers, and 2" in coded(result, PLACEHOLDER)[0]
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_rule_fuses_what_a_walk_down_the_main_line_passes(seed):
    random, size = np.random.default_rng(seed), 40
    parent = {1: 0} | {n: int(random.integers(max(1, n - 6), n)) for n in range(2, size)}
    customers = dict(zip(parent, random.uniform(1, 50, size).tolist(), strict=False))

    def children(node):
        return [one for one in parent if parent[one] == node]

    def served(node):
        return customers[node] + sum(map(served, children(node)))

    expected, node = {"s1"}, 1
    while below := sorted(children(node), key=served):
        *laterals, node = below
        expected |= {f"s{one}" for one in laterals}
    tables = radial_tables("".join(f"s{n},n{up},n{n},1,line,\n" for n, up in parent.items()))
    tables["load_points"] = pl.DataFrame(
        {"node": [f"n{n}" for n in customers], "customers": customers.values()}
    )
    assert devices_in(gridkeeper.feeder(tables, fuse_laterals=True)).keys() == expected


def rated(per_km, repair_h=4, km=10):
    tables = radial_tables(f"main,S,A,{km},line,breaker\nside,A,B,{km},line,", "A", "B")
    tables["equipment"] = pl.DataFrame(
        {"equipment": "line", "failures_per_km_year": per_km, "repair_h": repair_h}
    )
    return tables


@pytest.mark.parametrize("study", [gridkeeper.feeder, gridkeeper.inspect])
@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (rated(300), "300 failures a year for each of 20 km .* that the failure rate is for"),
        (rated(0.1, km=20_000), "may be metres or feet"),
        (rated(0.1, repair_h=14_400), "14,400 h to repair. Check the unit of the repair"),
    ],
    ids=["rate", "length", "repair"],
)
def test_more_minutes_than_a_year_has_stop_the_run_with_the_cause(study, network, cause):
    with pytest.raises(InputError, match=f'a year has only 525,600.*"main", "side".*{cause}'):
        study(network)


@pytest.mark.parametrize("study", [gridkeeper.feeder, gridkeeper.inspect])
def test_one_load_point_out_for_over_a_year_stops_the_run(study):
    tables = radial_tables("main,S,A,1,line,breaker\nspur,A,B,30000,line,fuse", *"A" * 999, "B")
    with pytest.raises(InputError, match=r'"load 999" would be out for 12,000 hours.*by "spur"'):
        study(tables)


@pytest.mark.parametrize("study", [gridkeeper.feeder, gridkeeper.inspect])
def test_unheard_of_indices_are_flagged_in_the_headline(study, tmp_path):
    result = study(rated(5))
    assert "SAIFI is 100 interruptions" in coded(result, IMPLAUSIBLE)[0]
    assert "Check the inputs" in headline(result, tmp_path)
    assert not coded(study(rated(0.1)), IMPLAUSIBLE)


def test_no_device_is_credited_with_outages_beyond_belief():
    doubted, usual = (gridkeeper.feeder(rated(rate), interruption_price=1e4) for rate in (5, 0.1))
    assert (doubted.new_devices.height, doubted.actions.height) == (0, 0)
    assert usual.actions.height


def test_a_deterioration_models_own_rates_are_judged_too():
    models = {"line": {"rates_per_year": [100, 300], "maintenance_costs": 1}}
    (doubt,) = coded(gridkeeper.inspect(rated(0.1), models=models), IMPLAUSIBLE)
    assert "SAIFI is 150 interruptions" in doubt
    assert "rates_per_year" in doubt
