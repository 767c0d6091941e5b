"""CIM and CYME, against OpenDSS's own reading of the IEEE 123-node feeder, and by hand."""

import re
import shutil

import networkx as nx
import pytest

import gridkeeper
from gridkeeper import InputError


def lines_of(result):
    """Each line's km by its two buses, where buses that nothing but a device parts are one."""
    sections, joined = result.sections, nx.utils.UnionFind()
    rows = sections["from_node", "to_node", "length_km"].rows()
    for start, end in (row[:2] for row in rows if row[2] < 0.002):
        joined.union(start.lower(), end.lower())
    groups = {bus: group for group in joined.to_sets() for bus in group}

    def bus(name):
        numbers = (one for one in groups.get(name.lower(), [name]) if one.isdecimal())
        return min(numbers, key=int, default=name)

    return {(bus(start), bus(end)): km for start, end, km in rows if km >= 0.002}


@pytest.mark.thorough
def test_ieee_123_is_the_same_from_cim_cyme_and_opendss(real_data):
    paths = ("opendss-more/ieee123/IEEE123Master.dss", "cim/IEEE123.xml", "cyme/ieee123")
    results = [gridkeeper.feeder(real_data / path) for path in paths]
    opendss, cim, cyme = map(lines_of, results)
    assert len(opendss) == 118
    assert cim == pytest.approx(opendss, abs=1e-6)
    # CYME's own file calls bus 3 "203", and states three other lengths, here in feet.
    cyme = {tuple(bus.replace("203", "3") for bus in ends): km for ends, km in cyme.items()}
    stated = {("80", "81"): 475, ("89", "90"): 225, ("51", "151"): 194.5}
    differing = {ends: feet * 0.3048e-3 for ends, feet in stated.items()}
    assert cyme == pytest.approx(opendss | differing, abs=1e-4)
    assert [one.load_points["peak_mw"].sum() for one in results] == pytest.approx([3.49, 3.49, 3.5])


def test_ieee_13_has_its_consumers_and_its_protection(real_data):
    result = gridkeeper.feeder(real_data / "cim/IEEE13.xml")
    assert result.customers_served == 16
    assert result.length_km == pytest.approx(8200 * 0.3048e-3)  # the published feet
    assert {*result._network.devices["equipment"]} == {"breaker", "recloser", "fuse", "disconnect"}


def cim(*parts, namespace=""):
    """Each part is its class, name, nodes and properties."""
    body = ""
    for kind, name, nodes, own in parts:
        figures = "".join(f"<c:X.{key}>{value}</c:X.{key}>" for key, value in own.items())
        body += f'<c:{kind} rdf:ID="_{name}"><c:X.name>{name}</c:X.name>{figures}</c:{kind}>\n'
        body += "".join(
            f'<c:Terminal rdf:ID="_{name}{node}"><c:T.ConductingEquipment rdf:resource="#_{name}"/>'
            f'<c:T.ConnectivityNode rdf:resource="#_node{node}"/></c:Terminal>\n'
            for node in nodes
        )
    return (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        f'xmlns:c="http://iec.ch/TC57/2013/CIM-schema-cim16#" {namespace}>\n{body}</rdf:RDF>'
    )


def small_cim(km=1000, **more):
    return cim(
        ("EnergySource", "grid", "1", {}),
        ("ACLineSegment", "main", "21", {"length": 2 * km}),
        ("Fuse", "F", "23", {"normalOpen": "false", "open": "true"}),
        ("ACLineSegment", "tap", "34", {"length": km}),
        ("EnergyConsumer", "town", "2", {"customerCount": 30}),
        ("ConformLoad", "farm", "4", {"customerCount": 10}),
        **more,
    )


SAIFI = 0.065 * (30 * 2 + 10 * 3) / 40


@pytest.mark.parametrize(
    "text", [small_cim(), small_cim(1, namespace='xmlns:e="http://entsoe.eu/CIM/SchemaExtension#"')]
)
def test_a_small_cim_model_by_hand_in_either_profiles_units(write, text):
    assert gridkeeper.feeder(write(text, "grid.xml")).saifi == pytest.approx(SAIFI)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('<!DOCTYPE rdf:RDF [<!ENTITY a SYSTEM "secret.txt">]>' + small_cim(), "unsafe_file"),
        (small_cim()[:-200], "damaged_file"),
        (small_cim().replace("2000", "2 km"), "unreadable_value"),
        (small_cim().replace("EnergySource", "Junction"), "no_source"),
    ],
)
def test_a_faulty_cim_file_is_refused(write, text, code):
    with pytest.raises(InputError) as refusal:
        gridkeeper.feeder(write(text, "grid.xml"))
    assert refusal.value.problems[0].code == code


NETWORK = """[GENERAL]
CYME_VERSION=9.00
[IMPERIAL]
[SOURCE]
FORMAT_SOURCE=SourceID,NodeID,NetworkID
SUB,n1,F1
[SECTION]
FORMAT_SECTION=SectionID,FromNodeID,ToNodeID,Phase
FORMAT_FEEDER=NetworkID,HeadNodeID
FEEDER=F1,n1
main,n1,n2,ABC
tap,n2,n3,A
[OVERHEADLINE SETTING]
FORMAT_OVERHEADLINESETTING=SectionID,Length
main,6561.68
tap,3280.84
[FUSE SETTING]
FORMAT_FUSESETTING=SectionID,Location,DeviceNumber,ClosedPhase
tap,S,F7,A
"""
LOADS = """[GENERAL]
CYME_VERSION=9.00
[CUSTOMER LOADS]
FORMAT_CUSTOMERLOADS=SectionID,DeviceNumber,LoadModelID,ValueType,Value1,Value2,NumberOfCustomer
main,town,1,1,100,90,20
main,town,1,0,10,5,10
tap,farm,1,2,50,95,10
tap,farm,2,2,999,95,10
"""


def test_a_small_cyme_export_by_hand(write, tmp_path):
    network = write(NETWORK.encode("utf-16"), "export/net.txt")
    write(LOADS, "export/loads.txt")
    for path in (network, shutil.make_archive(tmp_path / "export", "zip", network.parent)):
        result = gridkeeper.feeder(path)
        assert result.saifi == pytest.approx(SAIFI)
        assert result.load_points["peak_mw"].to_list() == pytest.approx([0.1, 0.05])
    network.write_text(NETWORK.replace("tap,S,", "tap,L,"))
    assert gridkeeper.feeder(network).saifi == pytest.approx(0.065 * 3)
    network.write_text(NETWORK.replace("OVERHEADLINE SETTING", "LINE CONFIGURATION"))
    assert gridkeeper.feeder(network).saifi == pytest.approx(SAIFI)
    network.write_text(NETWORK.replace("3280.84", "long"))
    with pytest.raises(InputError, match=re.escape('net.txt, line 16: Length is "long"')):
        gridkeeper.feeder(network)


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [("old.txt", NETWORK, "ambiguous_table"), ("loads.txt", LOADS[:-9], "damaged_file")],
)
def test_a_second_or_unfinished_cyme_file_is_refused(write, name, text, code):
    folder = write(NETWORK, "export/net.txt").parent
    write(LOADS, "export/loads.txt")
    write(text, f"export/{name}")
    with pytest.raises(InputError) as refusal:
        gridkeeper.feeder(folder)
    assert refusal.value.problems[0].code == code


def test_a_cim_cable_is_known_by_its_asset(write):
    asset = (
        '<c:Asset rdf:ID="_a"><c:Asset.PowerSystemResources rdf:resource="#_main"/>'
        '<c:Asset.AssetInfo rdf:resource="#_i"/></c:Asset><c:TapeShieldCableInfo rdf:ID="_i"/>'
    )
    result = gridkeeper.feeder(write(small_cim().replace("</rdf", f"{asset}</rdf"), "grid.xml"))
    assert result.saifi == pytest.approx(2 * 0.04 + 0.065 * 10 / 40)
