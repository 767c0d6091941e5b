"""The tables of cascades, their stages, their sizes, and the lines' parts in them."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.methods.cascade.simulation import Grid
from gridkeeper.studies.cascade.events import Events
from gridkeeper.studies.cascade.fleet import Fleet
from gridkeeper.studies.cascade.sweeps import Sweep

ARROW = " → "
_SPELLED_OUT = 20


def cascades(events: Events, plain: Sweep, helped: Sweep | None) -> pl.DataFrame:
    """The named contingencies first, and then the worst. The column `event` is the index."""
    names = pl.col("line").head(_SPELLED_OUT).str.join(ARROW)
    sequences = (
        pl.DataFrame({"event": plain.event, "line": events.line_names.gather(plain.line)})
        .group_by("event")
        .agg(sequence=pl.when(pl.len() > _SPELLED_OUT).then(names + f"{ARROW}…").otherwise(names))
    )
    duration, unknown = np.zeros(len(events)), np.full(len(events), np.nan)
    np.maximum.at(duration, plain.event, plain.seconds)
    table = pl.DataFrame(
        {
            "event": np.arange(len(events)),
            "initiating": events.names,
            "lines_tripped": plain.trips,
            "load_lost_mw": plain.lost,
            "lost_at_once_mw": plain.lost_at_once,
            "highest_loading": plain.loading,
            "duration_s": duration,
            "probability": events.probability,
            "lines_tripped_with_devices": helped.trips if helped else unknown,
            "load_lost_with_devices_mw": helped.lost if helped else unknown,
        }
    )
    return (
        table.slice(1)
        .fill_nan(None)
        .cast({"lines_tripped_with_devices": pl.Int64})
        .join(sequences, on="event", how="left", maintain_order="left")
        .sort(
            pl.col("event") <= events.named,
            "load_lost_mw",
            "lines_tripped",
            pl.col("highest_loading").round(9),
            descending=True,
            maintain_order=True,
        )
    )


def stages(events: Events, sweep: Sweep, grid: Grid) -> pl.DataFrame:
    rating = grid.rating[sweep.line]
    return pl.DataFrame(
        {
            "initiating": events.names.gather(sweep.event),
            "stage": sweep.stage,
            "line": events.line_names.gather(sweep.line),
            "flow_mw": sweep.flow,
            "rating_mva": rating,
            "loading": np.abs(sweep.flow) / rating,
            "time_s": sweep.seconds,
            "load_lost_mw": sweep.lost_after,
        }
    )


def sizes(events: Events, plain: Sweep, helped: Sweep | None) -> pl.DataFrame:
    """For each loss of load that occurs, the probability of that loss or more."""
    size = np.unique(np.concatenate([one.lost for one in (plain, helped or plain)]))
    size = size[size > 0]

    def at_least(sweep: Sweep, weight: Floats | None) -> Floats:
        reached = np.searchsorted(size, sweep.lost, side="right")
        return totals(reached, weight, len(size) + 1)[::-1].cumsum()[::-1][1:]

    with_devices = at_least(helped, events.probability) if helped else np.full(len(size), np.nan)
    return pl.DataFrame(
        {
            "load_lost_mw": size,
            "events": at_least(plain, None).astype(int),
            "this_or_worse": at_least(plain, events.probability),
            "this_or_worse_with_devices": with_devices,
        }
    ).fill_nan(None)


def lines(events: Events, plain: Sweep) -> pl.DataFrame:
    """Each line's part in the expected loss of load.

    A contingency's loss is shared among its initiating lines, and counts in full for each line that
    it trips.
    """
    number, risk = len(events.failing), events.probability * plain.lost
    size = np.array([*map(len, events.every)])
    event = np.repeat(np.arange(len(events)), size)
    starter = np.array([line for one in events.every for line in one], int)
    started = totals(starter, (risk / np.maximum(size, 1))[event], number)
    table = pl.DataFrame(
        {
            "line": events.line_names,
            "cascades_started": totals(starter, plain.trips[event] > 0, number).astype(int),
            "started_mw": started,
            "started_share": ratio(started, risk.sum()),
            "times_tripped": np.bincount(plain.line, minlength=number),
            "times_first": np.bincount(plain.line[plain.stage == 1], minlength=number),
            "carried_share": ratio(totals(plain.line, risk[plain.event], number), risk.sum()),
        }
    )
    ranked = ("started_mw", "cascades_started", "times_tripped")
    return table.sort(ranked, descending=True, maintain_order=True)


def devices(fleet: Fleet, line_names: pl.Series) -> pl.DataFrame:
    rows = [
        (one.name, "device", line_names[one.line], one.range_deg, 1 - one.unreliability)
        for one in fleet.devices
    ]
    links = [
        (one.name, "link", " – ".join(one.ends), None, 1 - one.unreliability) for one in fleet.links
    ]
    texts, numbers = ("part", "kind", "place"), ("range_deg", "reliability")
    schema = dict.fromkeys(texts, pl.String) | dict.fromkeys(numbers, pl.Float64)
    return pl.DataFrame([*rows, *links], schema, orient="row")
