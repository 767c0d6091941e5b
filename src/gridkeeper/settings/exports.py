"""How a network that was exported from a GIS, CIM or CYME is put together."""

from typing import Annotated, Literal

from gridkeeper.settings.kinds import Positive, Texts
from gridkeeper.settings.options import FLAG, Flag, Limits, Settings, option

EXPORT_FORMATS = ("gis", "cim", "cyme")
LayerRole = Literal["lines", "switches", "transformers", "regulators", "customers", "sources"]


class ExportSettings(Settings):
    supply_points: Texts = option(
        (),
        "The nodes at which a distribution network is supplied. A table's sections may then be "
        "written in either direction. In a GIS, the first line of a feeder may stand for its node.",
        flag=Flag("supply-point", "NODE"),
    )
    layers: dict[str, Literal[LayerRole, "none"]] = option(
        {},
        "What each layer of a GIS holds: lines, switches, transformers, regulators, customers, "
        "sources or none. A layer that is not listed is judged by its name.",
        flag=Flag("layer", "NAME=ROLE"),
    )
    switch_codes: dict[str, Literal["breaker", "recloser", "fuse", "disconnect", "none"]] = option(
        {},
        "The device that each type code in a GIS layer of switches stands for: breaker, recloser, "
        "fuse, disconnect or none.",
        flag=Flag("switch-code", "CODE=DEVICE"),
    )
    state_codes: dict[str, Literal["open", "closed"]] = option(
        {},
        "Whether each code for a switch's normal state in a GIS means open or closed.",
        flag=Flag("state-code", "CODE=STATE"),
    )
    tolerance_m: Annotated[float, Limits(gt=0, le=50)] = option(
        0.5,
        "In a GIS with no node ids, lines are joined where they come within this distance.",
        unit="m",
        flag=FLAG,
    )
    snap_m: Positive = option(
        30.0,
        "In a GIS, a switch or transformer with no node id is put on the nearest line within "
        "this distance.",
        unit="m",
        flag=FLAG,
    )
    service_m: Positive = option(
        500.0,
        "In a GIS, a customer with no id for its connection is fed from the nearest transformer, "
        "or else the nearest line, within this distance.",
        unit="m",
    )
    load_factor: Annotated[float, Limits(gt=0, le=1)] = option(
        0.5,
        "The average load as a share of the peak, where a GIS gives only one of them.",
        unit="share",
    )
    open_switches: Texts = option(
        (),
        "Switches or lines of a GIS, CIM or CYME network to take as normally open, whatever the "
        "file says.",
        flag=Flag("open-switch", "NAME"),
    )
    open_loops: bool | None = option(
        None,
        "Whether to guess the open point of each closed loop in a GIS, CIM or CYME network. "
        "Otherwise a feeder with such a loop is left out. Unset: only where lines were joined by "
        "their geometry.",
        flag=FLAG,
    )
    crs: str | None = option(
        None,
        "The coordinate system of a network that does not state its own, such as EPSG:2263.",
        flag=Flag(metavar="CODE"),
    )
