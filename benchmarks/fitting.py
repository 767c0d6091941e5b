"""Fitting every feeder of the synthetic utility against a loop of SciPy's fit."""

import numpy as np
import polars as pl
from scipy import stats

from gridkeeper.examples.utility import generate
from gridkeeper.methods.ageing.weibull import fit_weibull

from timing import median_seconds, seconds, verdict

gaps = pl.col("start").unique().sort().diff().drop_nulls().dt.total_minutes() / 1440
by_feeder = generate().outages.group_by("feeder").agg(gaps)["start"]
samples = [sample.to_numpy() for sample in by_feeder if len(sample) >= 3]
shapes = {}


def together() -> None:
    ages, sizes = np.concatenate(samples), np.array([len(sample) for sample in samples])
    shapes["ours"] = fit_weibull(ages, np.ones(len(ages), bool), sizes).shape


def one_by_one() -> None:
    shapes["scipy"] = np.array([stats.weibull_min.fit(sample, floc=0)[0] for sample in samples])


ours, scipy = median_seconds(together, 5), seconds(one_by_one)
difference = np.nanmax(np.abs(shapes["ours"] / shapes["scipy"] - 1))
print(f"{len(samples):,} feeders: {ours * 1000:.1f} ms, SciPy {scipy:.1f} s")
print(f"largest relative difference in shape: {difference:.1e}")
verdict("SciPy ÷ Gridkeeper", scipy / ours, at_least=50)
