"""Whether plans come true on the demo's utility, over many logs drawn from its network."""

import tempfile
from pathlib import Path

import polars as pl

import gridkeeper
from gridkeeper.examples.demo.outages import outage_log

from timing import GRIDKEEPER, run

LOGS = 40
SHARE = pl.sum("realised_benefit") / pl.sum("promised_benefit")
HELD = pl.col("realised_benefit").is_between("promised_low", "promised_high").mean()

with tempfile.TemporaryDirectory() as folder:
    run([*GRIDKEEPER, "example", "demo", folder])
    logs, config = [outage_log(seed) for seed in range(1, LOGS + 1)], Path(folder, "plan.toml")
    for forecast in ("pooled", "history"):
        each = [gridkeeper.plan(log, config=config, forecast=forecast).track_record for log in logs]
        error = pl.concat(one.select(SHARE) for one in each).std().item() / LOGS**0.5
        share, held = pl.concat(each).select(share=SHARE, held=HELD).row(0)
        print(f"{forecast}: realised ÷ promised {share:.2f} ± {error:.2f}; {held:.0%} in interval")
