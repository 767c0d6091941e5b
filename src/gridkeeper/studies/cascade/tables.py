"""The tables of cascades, their stages, their sizes, and the lines' parts in them."""

import numpy as np
import polars as pl

from gridkeeper.arrays import ratio, totals
from gridkeeper.methods.cascade.risk import Risk
from gridkeeper.methods.cascade.simulation import Grid
from gridkeeper.studies.cascade.contingencies import Contingencies
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.simulation import CascadeOutcomes

ARROW = " → "
_SPELLED_OUT = 20


def cascades(
    contingencies: Contingencies,
    without_devices: CascadeOutcomes,
    with_devices: CascadeOutcomes | None,
) -> pl.DataFrame:
    """The named contingencies first, and then the worst. The column `event` is the index."""
    names = pl.col("line").head(_SPELLED_OUT).str.join(ARROW)
    sequences = (
        pl.DataFrame(
            {
                "event": without_devices.contingency,
                "line": contingencies.line_names.gather(without_devices.line),
            }
        )
        .group_by("event")
        .agg(sequence=pl.when(pl.len() > _SPELLED_OUT).then(names + f"{ARROW}…").otherwise(names))
    )
    duration, unknown = np.zeros(len(contingencies)), np.full(len(contingencies), np.nan)
    np.maximum.at(duration, without_devices.contingency, without_devices.seconds)
    table = pl.DataFrame(
        {
            "event": np.arange(len(contingencies)),
            "initiating": contingencies.names,
            "lines_tripped": without_devices.trips,
            "load_lost_mw": without_devices.lost,
            "lost_at_once_mw": without_devices.lost_at_once,
            "highest_loading": without_devices.loading,
            "duration_s": duration,
            "probability": contingencies.probability,
            "lines_tripped_with_devices": with_devices.trips if with_devices else unknown,
            "load_lost_with_devices_mw": with_devices.lost if with_devices else unknown,
        }
    )
    return (
        table.slice(1)
        .fill_nan(None)
        .cast({"lines_tripped_with_devices": pl.Int64})
        .join(sequences, on="event", how="left", maintain_order="left")
        .sort(
            pl.col("event") <= contingencies.named,
            "load_lost_mw",
            "lines_tripped",
            pl.col("highest_loading").round(9),
            descending=True,
            maintain_order=True,
        )
    )


def stages(contingencies: Contingencies, outcomes: CascadeOutcomes, grid: Grid) -> pl.DataFrame:
    rating = grid.rating[outcomes.line]
    return pl.DataFrame(
        {
            "initiating": contingencies.names.gather(outcomes.contingency),
            "stage": outcomes.stage,
            "line": contingencies.line_names.gather(outcomes.line),
            "flow_mw": outcomes.flow,
            "rating_mva": rating,
            "loading": np.abs(outcomes.flow) / rating,
            "time_s": outcomes.seconds,
            "load_lost_mw": outcomes.lost_after,
        }
    )


def sizes(
    risk: Risk, without_devices: CascadeOutcomes, with_devices: CascadeOutcomes | None
) -> pl.DataFrame:
    """For each loss of load that occurs, the probability of that loss or more."""
    size = np.unique(
        np.concatenate([one.lost for one in (without_devices, with_devices or without_devices)])
    )
    size = size[size > 0]
    chance_with_devices = (
        risk.exceedance(with_devices.lost, size) if with_devices else np.full(len(size), np.nan)
    )
    smaller = np.searchsorted(np.sort(without_devices.lost), size)
    return pl.DataFrame(
        {
            "load_lost_mw": size,
            "events": len(without_devices.lost) - smaller,
            "this_or_worse": risk.exceedance(without_devices.lost, size),
            "this_or_worse_with_devices": chance_with_devices,
        }
    ).fill_nan(None)


def lines(
    contingencies: Contingencies, risk: Risk, without_devices: CascadeOutcomes
) -> pl.DataFrame:
    """Each line's part in the expected loss of load.

    What a contingency adds to the loss is shared among its initiating lines. Its loss counts in
    full for each line that it trips.
    """
    number, lost = len(contingencies.failing), without_devices.lost
    contingency, initiator = risk.expansion.contingency, risk.expansion.branch
    tripped = contingencies.fails_with[without_devices.line]
    started = risk.by_initiating_branch(lost)
    carried = risk.by_tripped_branch(lost, without_devices.contingency, tripped)
    expected = risk.load_lost(lost).value
    table = pl.DataFrame(
        {
            "line": contingencies.component_names,
            "cascades_started": totals(
                initiator, without_devices.trips[contingency] > 0, number
            ).astype(int),
            "started_mw": started,
            "started_share": ratio(started, expected),
            "times_tripped": np.bincount(tripped, minlength=number),
            "times_first": np.bincount(tripped[without_devices.stage == 1], minlength=number),
            "carried_share": ratio(carried, expected),
        }
    )
    ranked = (pl.col("started_mw").round_sig_figs(9), "cascades_started", "times_tripped")
    return table.filter(contingencies.is_component).sort(
        ranked, descending=True, maintain_order=True
    )


def devices(scheme: FactsScheme, line_names: pl.Series) -> pl.DataFrame:
    rows = [
        (device.name, "device", line_names[device.line], device.range_deg, 1 - device.unreliability)
        for device in scheme.devices
    ]
    links = [
        (link.name, "link", " – ".join(link.ends), None, 1 - link.unreliability)
        for link in scheme.links
    ]
    texts, numbers = ("part", "kind", "place"), ("range_deg", "reliability")
    schema = dict.fromkeys(texts, pl.String) | dict.fromkeys(numbers, pl.Float64)
    return pl.DataFrame([*rows, *links], schema, orient="row")
