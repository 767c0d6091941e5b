"""The terminal that Rich prints to."""

from rich.console import Console


def console(stderr: bool = False) -> Console:
    """Markup is off, since users' text may hold brackets."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
