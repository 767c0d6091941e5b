"""Predicted against recorded, for each protection zone: the part whose faults one device clears."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, ratio, totals
from gridkeeper.methods.radial.fmea import Fmea, sustained, sustained_hours
from gridkeeper.methods.radial.forest import nearest
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.readers.radial.parts import IS_TRANSFORMER
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.studies.feeder.records import Record

_FIGURES = [
    f"{kind}_{index}"
    for index in ("saifi", "saidi_min")
    for kind in ("logged", "modelled", "calibrated")
]
ZONES = pl.Schema(
    {
        **dict.fromkeys(("section", "device", "feeder"), pl.String),
        **dict.fromkeys(("customers", *_FIGURES), pl.Float64),
    }
)


def zones_table(network: RadialNetwork, record: Record, before: Fmea, after: Fmea) -> pl.DataFrame:
    """A log tells of zones only if it names the device that operated."""
    grid, sections, size = network.grid, network.sections, len(network.grid.parent)
    body, end = (sections[name].to_numpy() for name in ("place", "end"))
    is_top = grid.device >= Device.FUSE
    # A transformer's own fuse would make a zone of every few customers.
    is_top[body[sections.select(IS_TRANSFORMER).to_series().to_numpy()]] = False
    is_top[body] |= grid.parent[grid.parent[body]] < 0
    zone = nearest(grid.parent, is_top)
    of_load, customers = zone[grid.loads.place], record.customers
    served = totals(of_load, customers, size)

    if record.outages is None:
        times, hours = (np.nan_to_num(one.to_numpy()) for one in network.recorded)
        among = served
        recorded = [totals(of_load, customers * one, size) for one in (times, hours)]

        def modelled(fmea: Fmea) -> list[Floats]:
            each = (fmea.by_load(one) for one in (sustained, sustained_hours))
            return [totals(of_load, customers * one, size) for one in each]

    elif (
        "device" in record.outages and (at := _named(record.outages["device"], network)).max() >= 0
    ):
        among = np.zeros(size)
        among[body] = among[end] = _served(record, sections["feeder"])
        named, at = record.outages.filter(at >= 0), zone[at[at >= 0]]
        recorded = [
            totals(at, named[one].fill_null(0).to_numpy(), size) / record.years / per_hour
            for one, per_hour in (("customers", 1), ("customer_minutes", 60))
        ]

        def modelled(fmea: Fmea) -> list[Floats]:
            each = (fmea.by_fault(one, customers) for one in (sustained, sustained_hours))
            return [totals(zone[fmea.faults.place], one, size) for one in each]

    else:
        return ZONES.to_frame()

    row = np.zeros(size, int)
    row[body] = row[end] = np.arange(len(body))
    tops = np.flatnonzero(is_top & (among > 0))
    sums = np.array([recorded, modelled(before), modelled(after)])[:, :, tops] * [[1], [60]]
    figures = ratio(sums, among[tops]).transpose(1, 0, 2).reshape(len(_FIGURES), -1)
    kinds = pl.Series([kind.name.lower() if kind >= Device.FUSE else None for kind in Device])
    table = sections[row[tops]].select(
        "section",
        kinds.gather(grid.device[tops]).alias("device"),
        "feeder",
        customers=served[tops],
        **dict(zip(_FIGURES, figures, strict=True)),
    )
    return table.sort("customers", descending=True, maintain_order=True)


def _named(devices: pl.Series, network: RadialNetwork) -> Ints:
    """The place of the section that each device is called after, or −1."""
    names = keys_of(network.sections["section"])
    known = pl.DataFrame(
        {
            "key": pl.concat([names, names.str.replace(r"^(switch|line\.)", "")]),
            "place": pl.concat([network.sections["place"]] * 2),
        }
    ).unique("key", keep="first", maintain_order=True)
    return keys_of(devices).replace_strict(known["key"], known["place"], default=-1).to_numpy()


def _served(record: Record, feeders: pl.Series) -> Floats:
    return feeders.replace_strict(record.feeders, record.served).to_numpy()
