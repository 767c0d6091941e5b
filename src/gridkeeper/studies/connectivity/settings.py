"""Settings of the connectivity study."""

from typing import Annotated

from gridkeeper.settings.options import FLAG, Limits, option
from gridkeeper.studies.common.graph.settings import SharedGraphSettings


class ConnectivitySettings(SharedGraphSettings):
    samples: Annotated[int, Limits(ge=100, le=10**8)] = option(
        20_000,
        "The Monte Carlo samples that are drawn where the graph is too wide to solve exactly.",
        unit="states",
        flag=FLAG,
    )


SETTINGS = ConnectivitySettings
