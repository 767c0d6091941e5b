"""One study file serves both studies of a graph, and each keeps the other's settings."""

from gridkeeper.studies.allocate.settings import AllocationSettings
from gridkeeper.studies.connectivity.settings import ConnectivitySettings


class GraphSettings(AllocationSettings, ConnectivitySettings):
    pass
