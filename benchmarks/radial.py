"""The impact analysis against the network's size, and against OpenDSS's `relcalc`.

Give the folder of the IEEE 8500-node feeder for the second.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from gridkeeper import examples
from gridkeeper.methods.radial.fmea import Fmea, fault_contributions, load_point_indices
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.radial.fmea import fmea_of
from gridkeeper.studies.common.radial.prices import damages_of
from gridkeeper.studies.feeder.inputs import gather_feeder

from timing import GRIDKEEPER, median_seconds, run, verdict

FEEDER_SECTIONS = 500


def write_network(folder: Path, size: int, deep: bool) -> Path:
    """Synthetic: a lateral at each node of the main lines, and a tie for every 250 sections."""
    random, number = np.random.default_rng(1), np.arange(size)
    length = size // 2 if deep else FEEDER_SECTIONS
    lateral, first = number % 2 == 1, number % length == 0
    switch = random.choice(
        ["", "disconnect", "remote disconnect", "recloser"], size, p=[0.8, 0.15, 0.03, 0.02]
    )
    sections = pl.DataFrame(
        {
            "section": number,
            "from_node": np.where(first, -1 - number // (4 * length), number - 2 + lateral),
            "to_node": number,
            "length_km": random.uniform(0.01, 0.1, size).round(3) * FEEDER_SECTIONS / length,
            "equipment": "line",
            "head_device": np.where(first, "breaker", np.where(lateral, "fuse", switch)),
        }
    )
    sector = random.choice(["residential", "commercial", "industrial"], size // 2)
    loads = pl.DataFrame(
        {
            "node": number[lateral],
            "sector": sector,
            "customers": 10,
            "average_mw": 0.02,
            "peak_mw": 0.03,
        }
    )
    near = random.integers(size, size=size // 250)
    far = (near + random.integers(1, 2 * length, len(near)) % (size - 1)) % size
    ties = pl.DataFrame(
        {
            "node_a": near,
            "node_b": far,
            "capacity_mw": random.choice([2, np.nan], len(near)),
            "remote": random.random(len(near)) < 0.3,
        }
    )
    tables = examples.named("aged-network").input("network")
    tables = {name: tables[name] for name in ("equipment", "damage")}
    folder.mkdir()
    for name, table in (
        tables | {"sections": sections, "load_points": loads, "ties": ties}
    ).items():
        table.fill_nan(None).write_csv(folder / f"{name}.csv")
    return folder


def analysis(network: Path) -> Callable[[], object]:
    """Every index by load point and by section, from the network as it is once read."""
    inputs = gather_feeder(None, gather_economics(None, {"network": network}))
    ready = fmea_of(inputs.network, inputs.network.parts, inputs.settings)
    damages = damages_of(inputs.network, None)

    def analyse() -> object:
        fmea = Fmea(ready.grid, ready.faults, ready.operation)
        return load_point_indices(fmea, damages), fault_contributions(fmea, damages)

    return analyse


def against_size(scratch: Path) -> None:
    for deep, shape in ((False, "feeders of 500 sections"), (True, "two feeders")):
        folders = [write_network(scratch / f"{deep}{n}", n, deep) for n in (100_000, 1_000_000)]
        out = ["--out", str(scratch / "out")]
        whole = [run([*GRIDKEEPER, "feeder", str(one), *out]) for one in folders]
        alone = [run([sys.executable, __file__, "--time", str(one)])[1] for one in folders]
        small, large = (float((one / "seconds.log").read_text()) for one in folders)
        print(
            f"{shape}: analysis {small:.3f} s and {large:.2f} s; the whole command "
            f"{whole[0][0]:.1f} s and {whole[1][0]:.1f} s, in {whole[1][1]:.2f} GB"
        )
        verdict("  a million ÷ 100,000 sections", large / small, at_most=12)
        verdict("  GB to read and analyse a million", alone[1], at_most=2)


def against_opendss(source: Path, scratch: Path) -> None:
    from opendssdirect import dss

    ours = analysis(source / "Run_RecloserSiting.DSS")
    copy = shutil.copytree(source, scratch / "8500", copy_function=shutil.copyfile)
    copy.chmod(0o755)
    if not (copy / "master.dss").exists():
        shutil.copyfile(copy / "Master.dss", copy / "master.dss")
    dss.Basic.AllowChangeDir(False)
    dss.Text.Command(f'compile "{copy / "Run_RecloserSiting.DSS"}"')
    pairs = [
        (median_seconds(ours, 20), median_seconds(lambda: dss.Text.Command("relcalc"), 20))
        for _ in range(9)
    ]
    own, theirs = np.median(pairs, axis=0)
    print(f"8500-node feeder: {1000 * own:.2f} ms, relcalc {1000 * theirs:.2f} ms")
    verdict("  Gridkeeper ÷ relcalc", own / theirs, at_most=3)


if sys.argv[1:2] == ["--time"]:
    place = Path(sys.argv[2])
    (place / "seconds.log").write_text(str(median_seconds(analysis(place), 7)))
else:
    with tempfile.TemporaryDirectory() as temporary:
        against_size(Path(temporary))
        if sys.argv[1:]:
            against_opendss(Path(sys.argv[1]), Path(temporary))
