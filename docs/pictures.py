"""Take the picture that opens each study's guide: `make pictures`.

Each study's `usage` command is run, and Chromium photographs the top of its report, down to the
end of its first charts. The app is shown with the synthetic utility's files. To retake only some:
python docs/pictures.py app plan feeder
"""

import base64
import shlex
import shutil
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright
from scipy.spatial import KDTree

from gridkeeper import examples
from gridkeeper.app.server import serving
from gridkeeper.examples.writing import write_example
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies, study_named

PICTURES = Path(__file__).parent / "pictures"
WIDTH = 1100

# The whole of the first card, unless it goes on to a long table.
BOTTOM_OF_FIRST_CHARTS = """() => {
    const bottom = (selector) => document.querySelector(selector).getBoundingClientRect().bottom;
    const [card, chart] = [bottom(".charts .card"), bottom(".charts .chart")];
    return card - chart < 200 ? card + 12 : chart;
}"""
PIXELS_OF_PNG = """async (png) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(png)]));
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    const reader = new FileReader();
    reader.readAsDataURL(new Blob([canvas.getImageData(0, 0, image.width, image.height).data]));
    await new Promise((done) => (reader.onload = done));
    return reader.result.split(",")[1];
}"""


def report_of(study: Study, folder: Path) -> Path:
    command = [sys.executable, "-m", "gridkeeper", study.name, *shlex.split(study.usage)]
    done = subprocess.run([*command, "--out", folder], capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    return folder / "report.html"


def photograph_app(page: Page, scratch: Path) -> np.ndarray:
    write_example(examples.named("utility"), scratch / "files")
    with serving(scratch / "synthetic-utility", 0) as guard:
        page.goto(guard.address)
        with page.expect_navigation():
            page.set_input_files("#files", sorted(scratch.glob("files/*.csv")))
        page.wait_for_selector("[data-load]", state="detached")
        page.locator(".help code").evaluate("(path) => (path.textContent = 'synthetic-utility')")
        return pixels_of(page, page.locator(".columns .rows li").nth(5).bounding_box()["y"])


def photograph(page: Page, report: Path) -> np.ndarray:
    page.goto(report.as_uri())
    page.wait_for_selector(".charts .main-svg")
    page.wait_for_timeout(1000)  # for the other charts of that row
    return pixels_of(page, page.evaluate(BOTTOM_OF_FIRST_CHARTS))


def pixels_of(page: Page, height: float) -> np.ndarray:
    """Red, green and blue, by row and column. The browser decodes its own screenshot."""
    clip = {"x": 0, "y": 0, "width": WIDTH, "height": height}
    pixels = base64.b64decode(page.evaluate(PIXELS_OF_PNG, [*page.screenshot(clip=clip)]))
    return np.frombuffer(pixels, np.uint8).reshape(-1, WIDTH, 4)[..., :3]


def small_png(pixels: np.ndarray) -> bytes:
    """A PNG with a palette of 256 colours, which is much smaller than the screenshot itself."""
    colours, places, counts = np.unique(
        pixels.reshape(-1, 3), axis=0, return_inverse=True, return_counts=True
    )
    # Of colours that look alike only the commonest competes, which leaves room for rare hues.
    commonest_first = colours[np.argsort(-counts, kind="stable")]
    _, distinct = np.unique(commonest_first // 8, axis=0, return_index=True)
    palette = commonest_first[np.sort(distinct)[:256]]
    rows = KDTree(palette).query(colours)[1][places].reshape(pixels.shape[:2]).astype(np.uint8)

    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", *rows.shape[::-1], 8, 3, 0, 0, 0),
        b"PLTE": palette.tobytes(),
        b"IDAT": zlib.compress(np.pad(rows, [(0, 0), (1, 0)]).tobytes(), 9),  # 0: no row filter
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )


def main(names: list[str]) -> None:
    chromium = shutil.which("chromium") or sys.exit("Put chromium on the PATH.")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as results:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking", "--disable-lcd-text"]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 2400})
        for name in names or ["app", *studies()]:
            if name == "app":
                pixels = photograph_app(page, Path(results))
            else:
                pixels = photograph(page, report_of(study_named(name), Path(results, name)))
            (PICTURES / f"{name}.png").write_bytes(picture := small_png(pixels))
            print(f"{name}.png: {len(picture) / 1000:.0f} kB")


if __name__ == "__main__":
    main(sys.argv[1:])
