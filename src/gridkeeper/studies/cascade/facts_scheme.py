"""The FACTS devices and their communication links, with defaults from the settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan

import numpy as np

from gridkeeper.methods.cascade.communication import Communication
from gridkeeper.methods.cascade.control import FactsDevices, Mode
from gridkeeper.model.graph import complement
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.cascade.model import CONTROL_CENTRE, CascadeData, Device, Link
from gridkeeper.studies.cascade.settings import PLACEHOLDER_DEVICE_RELIABILITY, CascadeSettings
from gridkeeper.studies.cascade.simulation import Control
from gridkeeper.wording import count


@dataclass(frozen=True)
class FactsScheme:
    devices: list[Device]
    links: list[Link]
    """The user's links, and then one to the control centre for each device that has none."""
    among_peers: bool
    settings: CascadeSettings
    warnings: list[Problem]

    @staticmethod
    def of(
        data: CascadeData, settings: CascadeSettings, new: Sequence[Device] = ()
    ) -> "FactsScheme":
        devices, linked = [*data.devices, *new], {end for link in data.links for end in link.ends}
        links = [*data.links] + [
            Link(f"{device.name} – {CONTROL_CENTRE}", (device.name, CONTROL_CENTRE), np.nan)
            for device in devices
            if device.name not in linked
        ]
        warnings = []

        def completed(own: list[float], key: str, noun: str) -> list[float]:
            stated, unknown = getattr(settings, key), sum(map(isnan, own))
            if stated is None and unknown:
                warnings.append(
                    Problem(
                        PLACEHOLDER,
                        f"A placeholder reliability of {PLACEHOLDER_DEVICE_RELIABILITY} is used "
                        f"for {count(unknown, noun)}.",
                        f"Give {{{key}}}.",
                    )
                )
            flat = complement(PLACEHOLDER_DEVICE_RELIABILITY if stated is None else stated)
            return [flat if isnan(one) else one for one in own]

        of_devices = completed(
            [device.unreliability for device in devices], "device_reliability", "device"
        )
        of_links = completed(
            [link.unreliability for link in links],
            "communication_reliability",
            "communication link",
        )
        ranges = np.nan_to_num(
            [device.range_deg for device in devices], nan=settings.device_range_deg
        )
        return FactsScheme(
            [
                one._replace(range_deg=reach, unreliability=failing)
                for one, reach, failing in zip(devices, ranges.tolist(), of_devices, strict=True)
            ],
            [one._replace(unreliability=own) for one, own in zip(links, of_links, strict=True)],
            bool(linked) and CONTROL_CENTRE not in linked,
            settings,
            warnings,
        )

    def control(self, modes: tuple[Mode, ...]) -> Control | None:
        if set(modes) <= {"bypass"}:
            return None
        line = np.array([device.line for device in self.devices])
        reach = np.radians([device.range_deg for device in self.devices])
        return Control(
            FactsDevices(line, reach, self.settings.set_points, self.settings.band), modes
        )

    def all_in(self, mode: Mode) -> tuple[Mode, ...]:
        return (mode,) * len(self.devices)

    @property
    def communication(self) -> Communication:
        ends = [end for link in self.links for end in link.ends]
        nodes = list(
            dict.fromkeys([*(device.name for device in self.devices), CONTROL_CENTRE, *ends])
        )
        return Communication(
            np.array([device.unreliability for device in self.devices]),
            np.array([*map(nodes.index, ends)]).reshape(-1, 2),
            np.array([link.unreliability for link in self.links]),
            self.among_peers,
        )
