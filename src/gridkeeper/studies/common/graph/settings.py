"""Settings that the studies of a graph share."""

from typing import Annotated

from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.exports import EXPORT_FORMATS, ExportSettings
from gridkeeper.settings.kinds import CountOrZero, Share
from gridkeeper.settings.options import (
    CASE_FORMATS,
    COMMON,
    FLAG,
    Limits,
    input_file,
    main_input,
    option,
)


class SharedGraphSettings(ExportSettings, StudySettings):
    graph: str | None = main_input(
        "GRAPH",
        "The graph: a folder of tables, a workbook, a transmission case, or a distribution "
        "network from a GIS, CIM or CYME.",
        formats=(*CASE_FORMATS, *EXPORT_FORMATS),
    )
    units: str | None = input_file(
        "The generating units' outage data, where the graph is a transmission case."
    )
    branches: str | None = input_file(
        "The branches' outage data, where the graph is a transmission case."
    )
    buses: str | None = input_file(
        "The buses' coordinates, where the graph is a transmission case.", flag=None
    )
    link_reliability: Share | None = option(
        None,
        "The probability that a link works, for links with none of their own.",
        unit="probability",
        flag=COMMON,
    )
    node_reliability: Share = option(
        1.0,
        "The probability that a node works, for nodes with none of their own.",
        unit="probability",
        flag=FLAG,
    )
    source_reliability: Share = option(
        1.0,
        "The probability that a source works, for sources with none of their own.",
        unit="probability",
        flag=FLAG,
    )
    currency: str = option("", "The currency of the costs and the budget.", flag=FLAG)
    memory_gb: Annotated[float, Limits(gt=0, le=1000)] = option(
        1.0,
        "The memory that one exact calculation may take, in GB. Past it, connectivity samples and "
        "allocate stops.",
        unit="GB",
        flag=FLAG,
    )
    seed: CountOrZero = option(
        1,
        "The random seed of connectivity's Monte Carlo sampling, and of allocate's starting "
        "points.",
        flag=FLAG,
    )
