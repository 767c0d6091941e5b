"""Stepping through the OpenDSS engine's elements, and reading their terminals."""

from collections.abc import Iterator
from typing import Any


def each_active(elements: Any) -> Iterator[Any]:
    """Yield the enabled elements, making each the active element in turn."""
    more = elements.First()
    while more:
        yield elements
        more = elements.Next()


def bus_of(terminal: str) -> str:
    return terminal.partition(".")[0].lower()
