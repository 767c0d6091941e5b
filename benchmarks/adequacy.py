"""The whole `adequacy` command, against assetra's simulation of 1,000 years with no network.

Give the folder of real data to run RTS-GMLC too. `--coverage N` instead repeats the RTS with N
seeds, to show whether its standard errors are honest, and `--schedules N` does so for its schedule.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import gridkeeper
from gridkeeper import examples

from timing import GRIDKEEPER, median_seconds, run, verdict

TRIALS = 1000
REFERENCE = {1.0: ((1298.9, 1.2), (10.48, 0.03)), 0.7: ((1841.5, 5.0), (14.80, 0.07))}
"""By the scale of the ratings: EENS and LOLE with their errors, from 800,000 linear programmes."""


def assetra_seconds() -> float:
    """Its simulation and its EENS alone, without starting Python or building the system."""
    import xarray
    from assetra.metrics import ExpectedUnservedEnergy
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit

    files, builder = examples.named("rts").files(), EnergySystemBuilder()
    load = 2850 * files["hourly_load.csv"]["load_level"].to_numpy()
    time = (np.datetime64("2001-01-01T00") + np.arange(len(load))).astype("datetime64[ns]")

    def hourly(values: object) -> xarray.DataArray:
        return xarray.DataArray(np.full(len(load), values, float), {"time": time})

    builder.add_unit(DemandUnit(0, hourly(load)))
    for row, mw, up, down in files["units.csv"]["gen_row", "pmax_mw", "mttf_h", "mttr_h"].rows():
        builder.add_unit(StochasticUnit(row, mw, hourly(mw), hourly(down / (up + down))))
    system, found = builder.build(), []

    def simulate() -> None:
        simulation = ProbabilisticSimulation(time[0], time[-1], TRIALS)
        simulation.assign_energy_system(system)
        simulation.run()
        found.append(ExpectedUnservedEnergy(simulation).evaluate())

    took = median_seconds(simulate, 3)
    print(f"assetra: {took:.1f} s, and an EENS of {', '.join(f'{one:,.0f}' for one in found)} MWh")
    return took


def command(label: str, *arguments: object) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        words = [*GRIDKEEPER, "adequacy", *map(str, arguments), "--out", out]
        took, memory = sorted(run(words) for _ in range(3))[1]
        summary = json.loads((Path(out) / "summary.json").read_text("utf-8"))
    eens, error = summary["eens_mwh"], summary["eens_error_mwh"]
    print(f"{label}: {took:.1f} s, {memory:.2f} GB, EENS {eens:,.2f} MWh ± {error / eens:.2%}")
    return took, memory


def timings(data: Path | None) -> None:
    # The peer comes last, since a child process is counted with its parent's memory.
    rts, _ = command("RTS, to 1% on both EENS and LOLE", "example:rts", "--precision=0.01")
    if data:
        folder = data / "rts-gmlc"
        gmlc, memory = command(
            "RTS-GMLC, to 5%",
            data / "cases" / "case_RTS_GMLC.m",
            f"--units={folder / 'gen.csv'}",
            f"--branches={folder / 'branch.csv'}",
            f"--storage={folder / 'storage.csv'}",
            f"--hourly-load={folder / 'DAY_AHEAD_regional_Load.csv'}",
            *(
                f"--availability={folder}/DAY_AHEAD_{one}.csv"
                for one in ("wind", "pv", "rtpv", "hydro")
            ),
            "--precision=0.05",
        )
    peer = assetra_seconds()
    verdict("RTS ÷ assetra", rts / peer, at_most=1)
    if data:
        verdict("RTS-GMLC ÷ assetra", gmlc / peer, at_most=5)
        verdict("RTS-GMLC, GB", memory, at_most=2)


def coverage(seeds: int) -> None:
    for scale, reference in REFERENCE.items():
        settings = {"rating_scale": scale, "simulated_years": 0, "workers": 1}
        runs = [gridkeeper.adequacy("example:rts", seed=n, **settings) for n in range(seeds)]
        for (name, unit), (truth, its_error) in zip(
            (("eens", "mwh"), ("lole", "h")), reference, strict=True
        ):
            values, errors = np.array(
                [[one.summary[f"{name}{part}_{unit}"] for one in runs] for part in ("", "_error")]
            )
            within = np.abs(values - truth) <= 2 * np.hypot(errors, its_error)
            print(
                f"Ratings × {scale}, {name.upper()}: mean {values.mean():,.2f} against {truth}; "
                f"spread {values.std(ddof=1):.3g}, stated {np.sqrt((errors**2).mean()):.3g}; "
                f"{within.mean():.0%} within two errors"
            )


def schedules(seeds: int) -> None:
    found = [gridkeeper.schedule("example:rts", seed=n).eens_mwh for n in range(1, seeds + 1)]
    print("EENS of the RTS's schedule:", ", ".join(f"{eens:,.1f}" for eens in found))
    verdict("The worst", max(found), at_most=1950)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--coverage", seeds]:
            coverage(int(seeds))
        case ["--schedules", seeds]:
            schedules(int(seeds))
        case folders:
            timings(Path(folders[0]) if folders else None)
