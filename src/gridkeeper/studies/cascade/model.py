"""What a study of cascades adds to a case. Branches are known by their position in the network."""

from dataclasses import dataclass
from typing import NamedTuple

from gridkeeper.arrays import Floats
from gridkeeper.methods.cascade.cut_sets import Step

CONTROL_CENTRE = "control centre"


class Device(NamedTuple):
    name: str
    line: int
    range_deg: float
    unreliability: float


class Link(NamedTuple):
    """A communication link. Each end is a device, the control centre or a relay point."""

    name: str
    ends: tuple[str, str]
    unreliability: float


@dataclass(frozen=True)
class CascadeData:
    normal_mva: Floats
    """The ratings from a table. NaN keeps the case's rating, and infinity means no limit."""
    emergency_mva: Floats
    devices: tuple[Device, ...]
    links: tuple[Link, ...]
    steps: tuple[Step, ...]


def device_name(line: str) -> str:
    return f"FACTS {line}"
