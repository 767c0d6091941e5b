"""Maps: their files as a GIS reads them, and the report's own in a browser."""

import numpy as np
import polars as pl
import pyogrio
import pytest
import shapely
from playwright.sync_api import expect

import gridkeeper

from layers import saved, utility
from support import outages, steady_rows

NAME = "<img src=x onerror=alert(1)>"


def layer(folder, name):
    about, _, shapes, columns = pyogrio.raw.read(folder / "map" / f"{name}.geojson")
    rows = dict(zip(about["fields"], columns, strict=True))
    return rows | {"shape": shapely.from_wkb(shapes), "crs": about["crs"]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, layers = tmp_path_factory.mktemp("maps"), utility()
    layers["lines"][1][1]["id"] = NAME
    path = saved(layers, folder / "grid.gpkg", "EPSG:2263")
    gridkeeper.feeder(path, interruption_price=1e6).write(folder / "feeder")
    return folder


def test_a_gis_finds_the_lines_where_they_are(folder):
    lines = layer(folder / "feeder", "sections")
    assert lines["crs"] == "EPSG:4326"
    first = lines["shape"][list(lines["section"]).index("A1")]
    assert first.bounds == pytest.approx((-74, 40.7, -74 + 1 / 84.51, 40.7), abs=1e-5)
    assert lines["length_km"].sum() == pytest.approx(4.5)


def test_a_programme_puts_its_funded_work_on_the_studys_map(folder):
    result = gridkeeper.programme(folder / "feeder", budget=100_000)
    result.write(folder / "programme")
    funded, sites = layer(folder / "programme", "funded"), layer(folder / "feeder", "actions")
    assert len(funded["action"]) == result.actions_selected > 0
    place = dict(zip(sites["action"], sites["shape"], strict=True))
    assert list(funded["shape"]) == [place[action] for action in funded["action"]]


def test_a_layer_of_lines_is_a_plans_feeder_table(folder):
    log = outages(*steady_rows(feeders=2)).with_columns(
        pl.col("feeder").rank("dense").replace_strict({1: "A", 2: "B"})
    )
    lines = utility()["lines"]
    path = saved({"overhead": lines[1:], "underground": lines[:1]}, folder / "lines.gpkg")
    result = gridkeeper.plan(log, path, columns={"feeder": "feeder"})
    assert dict(result.feeders["feeder", "length_km"].rows()) == pytest.approx({"A": 3.5, "B": 1})
    result.write(folder / "plan")
    assert sorted(shapely.get_num_geometries(layer(folder / "plan", "feeders")["shape"])) == [1, 4]


def test_a_logs_bad_coordinates_cost_it_no_row(tmp_path):
    log = outages(*steady_rows(feeders=2)[:4])
    placed = log.with_columns(
        Latitude=pl.Series(["42,125", "0", "north", "95"]),
        Long=pl.Series(["71.500 W", "0", "", "1"]),
    )
    result = gridkeeper.history(placed)
    assert result.customer_minutes == gridkeeper.history(log).customer_minutes
    result.write(tmp_path)
    assert list(layer(tmp_path, "outages")["shape"]) == [shapely.Point(-71.5, 42.125)]


def test_a_drawing_is_not_put_on_the_earth(real_data, tmp_path):
    gridkeeper.feeder(real_data / "cim/IEEE13.xml").write(tmp_path)
    assert "LOCAL_CS" in layer(tmp_path, "sections")["crs"]


@pytest.mark.thorough
def test_the_map_moves_zooms_and_tells_what_is_clicked(browser, folder):
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on("request", lambda one: one.url.startswith("http") and trouble.append(one.url))
    page.goto((folder / "feeder/report.html").as_uri())
    canvas, details = page.locator("#map canvas"), page.locator(".map-details")
    page.get_by_label("Best places for a device").uncheck()
    box = canvas.bounding_box()
    # A2 runs from a quarter of the way across to the middle, and L1 hangs 500 m below.
    km = box["width"] / 1.08 / 4
    on_a2 = np.array([box["width"] / 2 - km / 2, box["height"] / 2 - km / 4])
    canvas.click(position=dict(zip("xy", on_a2, strict=True)))
    expect(details).to_contain_text(NAME)
    page.keyboard.press("Escape")
    expect(details).to_be_hidden()
    page.keyboard.press("ArrowUp")
    canvas.click(position=dict(zip("xy", np.add(on_a2, [0, 80]), strict=True)))
    expect(details).to_contain_text(NAME)
    before = page.locator(".map-scale").inner_text()
    page.keyboard.press("+")
    expect(page.locator(".map-scale")).not_to_have_text(before)
    page.locator("#sections").get_by_role("button", name="B1", exact=True).click()
    expect(details).to_contain_text("B1")
    page.close()
    assert trouble == []
