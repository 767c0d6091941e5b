"""What a study of cascades starts from."""

from dataclasses import dataclass

from gridkeeper.methods.cascade.simulation import Event
from gridkeeper.model.network import Network
from gridkeeper.model.source import Source
from gridkeeper.model.system import SystemData
from gridkeeper.studies.cascade.model import CascadeData
from gridkeeper.studies.cascade.settings import CascadeSettings


@dataclass(frozen=True)
class CascadeInputs:
    network: Network
    system: SystemData
    data: CascadeData
    named_events: tuple[Event, ...]
    settings: CascadeSettings
    sources: tuple[Source, ...]
    warnings: tuple[str, ...]
