"""What an OpenDSS script itself says of each element.

The engine answers with a default where nothing was said. It also forgets a line's unit of length
once an impedance follows it, and copies neither that unit nor the line code for `like=`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

RATE_PROPERTIES = ("faultrate", "pctperm", "repair")
DEMAND_PROPERTIES = ("kw", "kva", "xfkva", "kwh")
SHAPE_SOURCES = ("mult", "pmult", "csvfile", "pqcsvfile", "sngfile", "dblfile")
_WATCHED = {
    **dict.fromkeys(("transformer", "autotrans", "reactor", "capacitor"), RATE_PROPERTIES),
    "line": (*RATE_PROPERTIES, "units", "linecode"),
    "linecode": (*RATE_PROPERTIES, "units"),
    "load": (*DEMAND_PROPERTIES, "numcust", "status", "yearly", "daily", "duty"),
    "loadshape": (*SHAPE_SOURCES, "useactual", "npts", "interval", "hour", "action"),
}
KINDS = tuple(_WATCHED)


def is_yes(value: str) -> bool:
    return value.lower().startswith(("y", "t"))


class Stated:
    def __init__(self, properties: Mapping[str, Sequence[str]]) -> None:
        """`properties` are each class's own, in the order that positional values follow."""
        self._properties = properties
        self._positions: dict[tuple[str, str], int] = {}
        self._elements: dict[str, dict[str, dict[str, str]]] = {kind: {} for kind in KINDS}

    def of(self, element: str) -> Mapping[str, str]:
        """The properties given to `class.name`, as written, with the latest last."""
        kind, _, name = element.lower().partition(".")
        return self._elements[kind].get(name, {})

    def clear(self) -> None:
        for elements in self._elements.values():
            elements.clear()

    def record(
        self, verb: str, element: str, parameters: Iterable[tuple[str, str]], folder: Path
    ) -> None:
        kind, _, name = element.partition(".")
        elements = self._elements[kind]
        names = _matching(name, elements) if verb == "batchedit" else [name]
        changed = [elements.setdefault(one, {}) for one in names]
        for key, value in self._named(kind, parameters):
            for known in changed:
                if key == "like":
                    model = dict(elements.get(value.lower(), {}))
                    known.clear()
                    known |= model
                elif key == "switch" and is_yes(value):  # this sets a token length, with no unit
                    known["earlier units"] = known.pop("units", "")
                elif key == "length" and (unit := known.pop("earlier units", "")):
                    known.setdefault("units", unit)
                elif key in _WATCHED[kind]:
                    known.pop(key, None)
                    known[key] = value
                    if key in SHAPE_SOURCES:
                        known["folder"] = str(folder)

    def _named(self, kind: str, parameters: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
        """Spell out each property. A value with no name is for the one after the last."""
        known, at, named = self._properties[kind], -1, []
        for key, value in parameters:
            at = self._position(kind, key) if key else at + 1
            if at < len(known):
                named.append((known[at], value))
        return named

    def _position(self, kind: str, key: str) -> int:
        if (kind, key) not in self._positions:
            known = self._properties[kind]
            longer = (at for at, one in enumerate(known) if one.startswith(key))
            self._positions[kind, key] = (
                known.index(key) if key in known else next(longer, len(known))
            )
        return self._positions[kind, key]


def _matching(pattern: str, names: Iterable[str]) -> list[str]:
    try:
        return [*filter(re.compile(pattern, re.IGNORECASE).search, names)]
    except re.error:
        return []
