"""`feeder` on synthetic GIS layers: ten times the segments, with node ids and without.

python benchmarks/gis.py [SEGMENTS]
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import shapely

from timing import GRIDKEEPER, run, verdict

SPAN_M, TRUNK, LATERAL = 50.0, 50, 9
"""Each feeder is a trunk with a fused lateral at every pole."""
FRAMES_OF_A_DRAG = """async () => {
    const frame = () => new Promise(requestAnimationFrame), times = [];
    MAP.draw();
    const redraw = MAP.cost;
    for (let step = 0; step < 60; step++) {
        const before = performance.now();
        MAP.pan(3, 1);
        await frame();
        times.push(performance.now() - before);
    }
    return [times.sort((a, b) => a - b)[30], redraw];
}"""


def write_network(path: Path, segments: int, with_ids: bool) -> None:
    feeders = segments // (TRUNK * (1 + LATERAL))
    feeder, pole, step = np.indices((feeders, TRUNK, 1 + LATERAL)).reshape(3, -1)
    across = int(np.sqrt(feeders * 5)) + 1

    def place(feeder, pole, step):
        east = feeder // across * (TRUNK + 2) + pole
        north = feeder % across * (1 + LATERAL) + step
        return np.column_stack([400_000 + SPAN_M * east, 5_000_000 + SPAN_M * north])

    def node(feeder, pole, step):
        return ((feeder * (TRUNK + 1) + pole) * (1 + LATERAL) + step).astype(str).astype(object)

    def write(name, shapes, **fields):
        own = {key: one for key, one in fields.items() if with_ids or "node" not in key}
        kind = shapes[0].geom_type
        pyogrio.raw.write(
            path, shapely.to_wkb(shapes), [*own.values()], [*own], layer=name,
            geometry_type=kind, crs="EPSG:32632", layer_options={"SPATIAL_INDEX": "NO"},
        )  # fmt: skip

    on_trunk = step == 0
    start, end = (feeder, pole + ~on_trunk, (step - 1).clip(0)), (feeder, pole + 1, step)
    names = np.char.add("F", feeder.astype(str)).astype(object)
    lines = shapely.linestrings(np.stack([place(*start), place(*end)], axis=1))
    write("lines", lines, feeder=names, from_node=node(*start), to_node=node(*end))
    write("fuses", shapely.points(place(*start)[step == 1] + [0, 5]), feeder=names[step == 1])
    fed = (step % 3 == 0) & ~on_trunk
    served = {"customers": np.full(fed.sum(), 8), "average_kw": np.full(fed.sum(), 6.0)}
    write("transformers", shapely.points(place(*end)[fed]), node=node(*end)[fed], **served)
    first = on_trunk & (pole == 0)
    write("sources", shapely.points(place(*start)[first]), feeder=names[first])


def map_times(report: Path) -> tuple[float, float]:
    """The ms of a frame while the map is dragged, and of drawing it anew."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.goto(report.as_uri(), timeout=120_000)
        page.locator("#map canvas").scroll_into_view_if_needed()
        page.wait_for_function("() => MAP.drawn")
        return page.evaluate(FRAMES_OF_A_DRAG)


def main(most: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:

        def study(segments: int, with_ids: bool) -> tuple[float, float, Path]:
            name = Path(scratch, f"synthetic-{segments}-{with_ids}")
            write_network(name.with_suffix(".gpkg"), segments, with_ids)
            command = [*GRIDKEEPER, "feeder", f"{name}.gpkg", "--out", str(name)]
            return *run(command), name / "report.html"

        for with_ids in (True, False):
            (short, *_), (long, memory, _) = (study(one, with_ids) for one in (most // 10, most))
            print(f"By {'node ids' if with_ids else 'geometry'}: {short:.1f} s and {long:.1f} s")
            verdict("  ten times the segments, time ratio", long / short, at_most=12)
            verdict(f"  {most:,} segments, GB", memory, at_most=4)
        (small, _), (large, redraw) = (map_times(study(one, True)[2]) for one in (1000, most // 5))
        print(f"A map of {most // 5:,} segments: {large:.1f} ms a frame, {redraw:.0f} ms to redraw")
        verdict("  a frame of a drag, against a map of 1,000", large / small, at_most=1.5)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500_000)
