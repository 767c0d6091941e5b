"""Every N-1 and N-2 cascade of the 118-bus example against PYPOWER, and N-1 on 2,383 buses."""

import copy
import sys
import tempfile
from pathlib import Path

import numpy as np
from pypower.case118 import case118

from gridkeeper.execution.runner import Runner
from gridkeeper.studies.cascade.base_case import base_case_of
from gridkeeper.studies.cascade.contingencies import contingencies_of
from gridkeeper.studies.cascade.inputs import gather_cascade
from gridkeeper.studies.cascade.simulation import BatchSimulator

from peers import runpf
from timing import GRIDKEEPER, run, seconds, verdict

inputs = gather_cascade(None, {"case": "example:ieee118-facts", "order": 2})
base = base_case_of(inputs)
contingencies = contingencies_of(inputs, base.table["line"])[0].outages[1:]
outcomes = []
ours = seconds(
    lambda: outcomes.extend(BatchSimulator(base.grid, Runner())(contingencies, [None], ""))
)
flows = len(contingencies) + len(outcomes[0].line)

# PYPOWER is timed on whole networks alone, and with no relays or rebalancing.
whole = [
    event for event, lost in zip(contingencies, outcomes[0].lost_at_once, strict=True) if not lost
]
intact, cases = case118(), []
for index in np.random.default_rng(1).choice(len(whole), 500):
    cases.append(copy.deepcopy(intact))
    cases[-1]["branch"][list(whole[index]), 10] = 0
theirs = seconds(lambda: [runpf(case) for case in cases]) / len(cases)
print(
    f"{len(contingencies):,} cascades, {flows:,} flows: {ours:.1f} s, or {1000 * ours / flows:.3f} "
    f"ms each. PYPOWER takes {1000 * theirs:.2f} ms"
)
verdict("  PYPOWER ÷ Gridkeeper, for each flow", theirs * flows / ours, at_least=20)

large = Path(sys.argv[1]) / "pglib_opf_case2383wp_k.m"
if not large.exists():
    sys.exit(f"Skipped: {large} does not exist.")
with tempfile.TemporaryDirectory() as out:
    for dispatch in ("secure", "case"):
        taken, peak = run(
            [*GRIDKEEPER, "cascade", str(large), "--dispatch", dispatch, "--out", out]
        )
        trips = len((Path(out) / "tables" / "stages.csv").read_bytes().splitlines()) - 1
        label = f"N-1 on 2,383 buses, {dispatch} dispatch, {trips:,} trips in {taken:.0f} s, GB"
        verdict(label, peak, at_most=2)
