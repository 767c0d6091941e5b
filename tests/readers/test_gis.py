"""Networks from GIS layers, against sums by hand and against the same network as tables."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import polars as pl
import pytest
import shapely

import gridkeeper
from gridkeeper import InputError
from gridkeeper.confinement import confined_to
from gridkeeper.readers.radial.typical import typical_rates

from layers import LINE, SAIDI_MIN, SAIFI, line, point, saved, utility
from radial_support import coded


@pytest.fixture
def study(tmp_path):
    def run(layers, **settings):
        path = tmp_path / f"grid{len([*tmp_path.iterdir()])}"
        return gridkeeper.feeder(saved(layers, path, driver="GeoJSON"), **settings)

    return run


def flaws(result):
    return {flaw: name for name, flaw in result.flaws["name", "flaw"].rows()}


def coverage(result):
    return {status: (round(km, 3), served) for status, km, served in result.coverage.rows()}


def assert_whole(result):
    assert (result.length_km, result.customers_served) == (pytest.approx(4.5, abs=2e-3), 180)
    assert (result.saifi, result.saidi_min) == pytest.approx((SAIFI, SAIDI_MIN), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "crs", "driver", "is_zipped"),
    [
        ("grid.gpkg", "EPSG:3857", None, False),
        ("grid", "EPSG:2263", None, True),
        ("grid", "EPSG:4326", "GeoJSON", True),
        ("grid.gdb", "EPSG:32618", "OpenFileGDB", True),
        ("grid.gdb", "EPSG:4269", "OpenFileGDB", False),
    ],
)
def test_every_format_and_coordinate_system_gives_the_sums_by_hand(
    tmp_path, name, crs, driver, is_zipped
):
    path = saved(utility(), tmp_path / name, crs, driver)
    if is_zipped:
        path = shutil.make_archive(tmp_path / "export #1", "zip", tmp_path, name)
    result = gridkeeper.feeder(path)
    assert_whole(result)
    assert result._network.ties["tie"].to_list() == ["tie"]
    assert coded(result, "placeholder")


def test_a_run_repeats_from_its_study_file_with_its_codes_and_names(tmp_path):
    layers = utility()
    layers["Aparelhos"] = [
        point("F1", 1000, -3, TIPO=7, ESTADO=1),
        point("tie", 3000, 0, TIPO=2, ESTADO=0),
    ]
    del layers["switches"]
    path = saved(layers, tmp_path / "grid.gpkg")
    named = {"layers": {"aparelhos": "switches"}, "columns": {"device": "TIPO", "state": "ESTADO"}}
    with pytest.raises(InputError, match='"0" on 1, "1" on 1 of its features'):
        gridkeeper.feeder(path, **named)
    result = gridkeeper.feeder(
        path, **named, switch_codes={"7": "fuse"}, state_codes={"0": "open", "1": "closed"}
    )
    assert_whole(result)
    assert '"2" are taken as disconnects' in coded(result, "assumed_disconnect")[0]
    result.write(tmp_path / "out")
    assert_whole(gridkeeper.feeder(config=tmp_path / "out/study.toml"))


def test_a_projection_that_is_not_stated_is_asked_for(tmp_path):
    path = saved(utility(), tmp_path / "grid", "EPSG:2263")
    for file in path.glob("*.prj"):
        file.unlink()
    with pytest.raises(InputError) as refusal:
        gridkeeper.feeder(path)
    assert refusal.value.problems[0].setting == "crs"
    assert_whole(gridkeeper.feeder(path, crs="EPSG:2263"))


def test_a_lateral_joins_the_side_of_a_line_and_a_crossing_does_not(study):
    layers = utility()
    layers["lines"][:2] = [line("A1", (0, 0), (500, 0), (2000, 0))]
    layers["lines"][2] = line("L1", (1000, -0.3), (1000, -500))
    assert_whole(study(layers))
    layers["lines"].append(line("across", (1500, -100), (1500, 100)))
    assert coverage(study(layers))["without supply"] == (0.2, 0)


def test_two_feeders_on_the_same_poles_stay_apart(study):
    layers = utility()
    layers["lines"][4] = line("B1", (0, 0), (1000, 0), feeder="B")
    layers["transformers"][2] = point("T3", 1000, 1, customers=30, feeder="B")
    layers["switches"] = [point("F1", 1000, -5, type="fuse", state="closed")]
    assert_whole(study(layers))


def test_an_island_is_left_out_counted_and_shown_with_its_gap(study):
    layers = utility()
    layers["lines"][3] = line("L1", (1000, -40), (1000, -500))
    del layers["switches"][0]
    result = study(layers)
    assert coverage(result) == {"analysed": (4.0, 130), "without supply": (0.46, 50)}
    assert flaws(result) == {"island": "L1", "gap": "L1", "customers without supply": "T2"}
    assert "within 40.0 m of A" in result.flaws.filter(flaw="gap")["note"].item()
    assert result.customers_left_out == 50
    assert study(layers, tolerance_m=45).customers_left_out == 0


def test_a_duplicate_counts_once_and_what_is_retired_not_at_all(study):
    layers = utility()
    layers["lines"] += [
        line("copy", (1000, 0), (0, 0)),
        line("old", (0, 0), (0, 700), in_service="no"),
    ]
    result = study(layers)
    assert_whole(result)
    assert flaws(result)["duplicate"] == "copy"
    assert coverage(result)["not in service"] == (0.7, 0)


def with_ids(tie="open"):
    def span(name, start, end, feeder="A", **more):
        return line(name, (0, 0), (0, 1000), feeder=feeder, from_node=start, to_node=end, **more)

    return {
        "lines": [
            *(span("A1", "a", "s1"), span("A2", "a", "b"), span("A3", "c", "b")),
            span("L1", "f", "l", length_m=500),
            span("B1", "s2", "d", "B"),
            span("C1", "s3", "e", "C"),
        ],
        "switches": [
            (None, {"id": "F1", "from_node": "f", "to_node": "a", "type": "fuse", "state": "NC"}),
            (None, {"id": "tie", "from_node": "c", "to_node": "d", "type": "LBS", "state": tie}),
        ],
        "transformers": [
            (None, {"id": name, "node": node})
            for name, node in (("T1", "b"), ("T2", "l"), ("T3", "d"), ("T4", "e"))
        ],
        "customers": [
            (None, {"transformer": name, "customers": served})
            for name, served in (("T1", 100), ("T2", 50), ("T3", 30), ("T4", 7), ("T9", 2))
        ],
        "feeders": [(None, {"node": f"s{at}"}) for at in (1, 2, 3)],
    }


def test_node_ids_win_over_geometry(study):
    result = study(with_ids())
    assert coverage(result) == {"analysed": (5.5, 187), "without supply": (0, 2)}
    assert result.saifi == pytest.approx((SAIFI * 180 + 7 * (LINE + 0.015)) / 187)


def test_feeders_in_a_loop_are_left_out_until_its_open_point_is_known(study):
    layers, sound = with_ids("closed"), study(with_ids())
    result = study(layers)
    assert coverage(result)["on a feeder with a loop"] == (4.5, 180)
    assert result.feeders["feeder"].to_list() == ["C"]
    assert '"tie"' in coded(result, "not_radial")[0]
    for settings in ({"open_switches": ["TIE"]}, {"open_loops": True}):
        assert study(layers, **settings).saidi_min == pytest.approx(sound.saidi_min)


@pytest.mark.parametrize(("amperes", "is_transferred"), [(100, True), (60, False)])
def test_a_transfer_needs_room_on_the_feeder_that_takes_it(study, amperes, is_transferred):
    layers = utility()
    layers["switches"].append(point("S", 1500, 0, type="switch", state="closed"))
    layers["lines"][4] = line("B1", (4000, 0), (3000, 0), feeder="B", ampacity=amperes, kV=11)
    result = study(layers)
    spare = result.transfers.filter(to_feeder="B")["spare_mw"].item()
    assert spare == pytest.approx(np.sqrt(3) * 11 * amperes / 1000 - 0.3)
    hours = result.load_points.filter(load_point="T1")["unavailability_h"].item()
    upstream_h = 1 if is_transferred else 5
    assert hours == pytest.approx(1.5 * LINE * (upstream_h + 5) + 0.015 * 15, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_tree_drawn_carelessly_equals_its_table(study, seed):
    random, size = np.random.default_rng(seed), 40
    parent = [0, *(random.integers(0, at) + 1 for at in range(1, size))]
    near_misses = 1
    while near_misses:  # a node that falls on another line would rightly be joined to it
        place = random.uniform(0, 20_000, (size + 1, 2))
        spans = shapely.linestrings(np.stack([place[parent], place[1:]], axis=1))
        near_misses = shapely.dwithin(shapely.points(place)[:, None], spans, 9).sum() - 2 * size
    device = random.choice(np.array([None, None, "fuse", "switch", "recloser"]), size)
    device[0], served = None, random.integers(1, 50, size)
    layers = {"lines": [], "switches": [], "transformers": [], "sources": [point("S", *place[0])]}
    for at in random.permutation(size):
        start, end = place[parent[at]], place[at + 1]
        ends = np.array([start, end]) + random.uniform(-0.05, 0.05, (2, 2))
        layers["lines"].append(line(f"L{at}", *ends[:: random.choice([1, -1])]))
        layers["transformers"].append(point(f"T{at}", *end, customers=int(served[at])))
        if device[at]:
            where = start + 20 * (end - start) / np.linalg.norm(end - start)
            layers["switches"].append(point(f"D{at}", *where, type=device[at], state="closed"))
    nodes = [f"n{at}" for at in range(1, size + 1)]
    lines = {
        "from_node": [f"n{at}" for at in parent],
        "to_node": nodes,
        "length_km": np.linalg.norm(place[parent] - place[1:], axis=1) / 1000,
        "head_device": device.tolist(),
    }
    units = {"from_node": nodes, "to_node": [f"{one}s" for one in nodes], "head_device": "fuse"}
    sections = [
        pl.DataFrame(some).with_columns(equipment=pl.lit(kind))
        for some, kind in ((lines, "line"), (units, "transformer"))
    ]
    tables = {
        "sections": pl.concat(sections, how="diagonal"),
        "equipment": typical_rates(),
        "load_points": pl.DataFrame({"node": units["to_node"], "customers": served}),
    }
    drawn, listed = study(layers), gridkeeper.feeder(tables)
    assert drawn.length_km == pytest.approx(listed.length_km, rel=1e-4)
    assert (drawn.saifi, drawn.saidi_min) == pytest.approx(
        (listed.saifi, listed.saidi_min), rel=5e-3
    )


def test_customers_with_only_a_place_go_to_the_nearest_transformer(study):
    layers = utility()
    for _, transformer in layers["transformers"][:2]:
        del transformer["customers"]
    layers["meters"] = [point("m", 1990, 80), point("n", 1100, -450), point("far", 0, 9000)]
    result = study(layers)
    assert dict(result.load_points["load_point", "customers"].rows()) == {
        "T1": 1,
        "T2": 1,
        "T3": 30,
    }
    assert result.customers_left_out == 1


@pytest.mark.parametrize("name", ["grid.gpkg", "grid.shp", "grid.geojson"])
def test_a_file_is_not_handed_to_a_driver_that_would_follow_it_elsewhere(write, tmp_path, name):
    real = saved(utility(), tmp_path / "elsewhere.gpkg")
    link = f"<OGRVRTDataSource><OGRVRTLayer name='lines'><SrcDataSource>{real}</SrcDataSource>"
    with pytest.raises(InputError, match="is not a sound"):
        gridkeeper.feeder(write(link + "</OGRVRTLayer></OGRVRTDataSource>", name))


def test_a_shapefiles_part_cannot_lead_out_of_a_project(tmp_path):
    (tmp_path / "project").mkdir()
    path = saved(utility(), tmp_path / "project/grid")
    (path / "lines.dbf").symlink_to((path / "lines.dbf").rename(tmp_path / "secret.dbf"))
    with confined_to(tmp_path / "project"), pytest.raises(InputError, match="outside the project"):
        gridkeeper.feeder(path)


def test_connectivity_counts_a_tie_as_a_second_path(tmp_path):
    result = gridkeeper.connectivity(saved(utility(), tmp_path / "grid.gpkg"))
    a_km, a_unit = (hours / (hours + 8760) for hours in (LINE * 5, 0.015 * 15))
    either_way = (1 - (1 - a_km) ** 2) ** 2
    out = result.loads.filter(load="T1")["unreliability"].item()
    assert out == pytest.approx(1 - (1 - a_unit) * (1 - either_way), rel=1e-6)


def changed(name, at, feature):
    layers = utility()
    layers[name][at : at + 1] = [feature]
    return layers


@pytest.mark.parametrize(
    "layers",
    [
        changed("lines", 5, line("copy of the fused L1", (1000, -500), (1000, 0))),
        changed("lines", 1, line("A2", (2000, 0), (1000, 0), feeder=None)),
        changed("lines", 1, line("A2", (2000, 0), (1000, 0), type="Aerial Bundled Cable")),
        changed("switches", 0, point("F1", 1000.6, 0.6, type="fuse", state="closed")),
        changed("switches", 2, point("cutout", 2002, 2, type="fuse", state="closed")),
        utility() | {"SecOHLine": [line("s", (2000, 0), (2000, 90))]},
        utility() | {"meters": [(None, {"TransformerID": "T3", "customers": 15})] * 2},
    ],
)
def test_careless_drawing_changes_nothing(study, layers):
    assert_whole(study(layers))


def test_an_open_switch_in_a_gap_is_a_tie(study):
    result = study(changed("lines", 2, line("A3", (2000, 0), (2998, 0))))
    assert result._network.ties["tie"].to_list() == ["tie"]


def test_lines_in_several_parts_are_measured_whole(study):
    layers = utility()
    parts = shapely.MultiLineString([[(0, 0), (400, 0)], [(1000, 0), (400, 0)]])
    layers["lines"][0] = (parts, {"id": "A1", "feeder": "A"})
    assert_whole(study(layers))


@pytest.fixture(scope="module")
def mux(real_data):
    return real_data / "gis/mux-2024.gpkg"


@pytest.mark.thorough
def test_mux_is_read_whole_and_calibrated_to_its_customers(mux):
    result = gridkeeper.feeder(mux)
    assert coverage(result) == {"analysed": (87.398, 12_977), "not in service": (0, 363)}

    def year(stem):
        return "+".join(f"{stem}_{month:02}" for month in range(1, 13))

    with closing(sqlite3.connect(f"{mux.as_uri()}?immutable=1", uri=True)) as database:
        rows = " union all ".join(
            f"select {year('FIC')} fic, {year('DIC')} dic, {year('ENE')} kwh from {name} "
            "where SIT_ATIV = 'AT'"
            for name in ("UCBT_tab", "UCMT_tab")
        )
        query = f"select avg(fic), 60 * avg(dic), sum(kwh) / 8760e3 from ({rows})"
        recorded = database.execute(query).fetchone()
    found = (result.saifi, result.saidi_min, result.load_points["average_mw"].sum())
    assert found == pytest.approx(recorded)
    zones = result.zones
    assert np.average(zones["logged_saifi"], weights=zones["customers"]) == pytest.approx(
        recorded[0]
    )
    assert result.flaws.filter(flaw="half-connected tie").height == 22


@pytest.mark.thorough
def test_mux_by_geometry_alone_is_nearly_the_same(mux):
    by_ids = gridkeeper.feeder(mux, calibration="none")
    drawn = gridkeeper.feeder(mux, calibration="none", columns={"from_node": "", "to_node": ""})
    assert drawn.customers_served == by_ids.customers_served
    assert drawn.saifi == pytest.approx(by_ids.saifi, rel=0.01)
    assert drawn.saidi_min == pytest.approx(by_ids.saidi_min, rel=0.03)


@pytest.mark.parametrize("seed", range(20))
def test_however_dirty_every_km_and_customer_is_accounted_for(tmp_path, seed):
    random, has_ids = np.random.default_rng(seed), seed % 3

    def place():
        return 100 * random.integers(0, 4, 2)

    def some(*choices):
        return choices[random.integers(len(choices))]

    def node(at):
        return (
            some(*["n{}-{}".format(*at)] * 5, None if has_ids > 1 else "n0-0") if has_ids else None
        )

    def device(name, **more):
        at = place()
        return point(name, *at + some(0, 0, 2, 60), node=some(node(at), None), **more)

    lines = [
        line(
            f"L{at % 11}",
            a,
            b,
            feeder=some("A", "A", "B", None),
            from_node=node(a),
            to_node=node(b),
        )
        for at, (a, b) in enumerate((place(), place()) for _ in range(12))
    ]
    layers = {
        "lines": [*lines, line("first", (-100, 0), (0, 0), to_node=node((0, 0)))],
        "switches": [
            device(f"S{at}", type=some("fuse", "switch", "breaker"), state=some("open", "NC", "NC"))
            for at in range(6)
        ],
        "transformers": [
            point("T", 0, 0, customers=5),
            *(device(f"T{at}", customers=5) for at in range(5)),
        ],
        "sources": [point("S", -100, 0), device("other")][: some(1, 1, 2)],
    }
    path = saved(layers, tmp_path / "grid", driver="GeoJSON")
    result = gridkeeper.feeder(path, open_loops=True)
    drawn = sum(shape.length for shape, _ in layers["lines"]) / 1000
    assert result.coverage.drop("status").sum().row(0) == pytest.approx((drawn, 30), rel=1e-3)
    analysed = result.coverage.filter(status="analysed").drop("status").row(0)
    assert analysed == pytest.approx((result.length_km, result.customers_served))
