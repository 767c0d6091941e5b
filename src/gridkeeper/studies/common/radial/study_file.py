"""One study file serves both studies of a radial network, and each keeps the other's settings."""

from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.studies.inspect.settings import InspectionSettings


class RadialSettings(InspectionSettings, FeederSettings):
    pass
