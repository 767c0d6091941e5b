"""Settings and roles by the names that they have on a form."""

import re
from collections.abc import Mapping

from gridkeeper.problems import Blank, Problem

_LABELS = {
    "assets": "Asset register",
    "case": "Transmission case",
    "crs": "Coordinate system",
    "customer_mix": "Mix of customers",
    "expected_life_years": "Expected life",
    "feeders": "Feeder table",
    "forbidden": "Work forced out",
    "graph": "Graph or case",
    "interruption_price": "Value of lost load",
    "life_spread_years": "Spread of lives",
    "life_years": "Life",
    "logs": "Outage logs",
    "mandatory": "Work forced in",
    "network": "Network",
    "outage_h": "Length of an outage",
    "price_table": "Table of prices",
    "results": "Results or projects",
    "service_m": "Reach of a service",
    "snap_m": "Snapping distance",
    "switching_h": "Switching time",
    "t_med_min": "Major event threshold",
    "task_table": "Sheet of tasks",
    "timezone": "Time zone",
    "tolerance_m": "Joining tolerance",
}
_SPELLINGS = {
    **{one.lower(): one for one in ("SAIDI", "SAIFI", "CAIDI", "MAIFI", "ASAI", "LOLE", "LOLP")},
    **{one.lower(): one for one in ("EENS", "ENS", "LOLF", "MW", "MWh", "MVA", "kW", "kWh", "kV")},
    **{one.lower(): one for one in ("kVA", "GB", "AC", "DC", "Mvar")},
}
_UNIT = re.compile(r"(?<!_per)_(min|h|s|km|mw|mwh|mva|kw|days|deg|gb)$")


def label_of(name: str, with_unit: bool = False) -> str:
    """A name ends in its unit, which a form shows beside the field instead."""
    if name in _LABELS:
        return _LABELS[name]
    unit = _UNIT.search(name)
    label = " ".join(_SPELLINGS.get(word, word) for word in _UNIT.sub("", name).split("_"))
    label = capitalised(label)
    return f"{label}, {_SPELLINGS.get(unit[1], unit[1])}" if unit and with_unit else label


def capitalised(text: str) -> str:
    return text if text[:2].lower() != text[:2] else text[:1].upper() + text[1:]


def as_labels(setting: str, value: object, _: Problem) -> str:
    """How a problem's remedy is spelled for someone who uses forms."""
    if setting == "columns" and isinstance(value, Mapping):
        return " and ".join(_role(role, header) for role, header in value.items())
    named = "the command's study file" if setting == "config" else f"“{label_of(setting)}”"
    if value is None or isinstance(value, Blank | Mapping):
        return named
    return f"{named} as {('yes' if value else 'no') if isinstance(value, bool) else value}"


def _role(role: str, header: object) -> str:
    named = f"the role “{label_of(role, with_unit=True)}”"
    if isinstance(header, Blank):
        return named
    return f'{named} to "{header}"' if header else f"{named} to no column"
