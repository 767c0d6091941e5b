"""What people call breakers, reclosers, fuses and disconnects."""

import polars as pl

from gridkeeper.model.radial import Device
from gridkeeper.model.text import words
from gridkeeper.readers.table.strict_table import StrictTable

_NAMES = {
    Device.RECLOSER: "recloser reclosing autorecloser acr",
    Device.BREAKER: "breaker cb",
    Device.FUSE: "fuse fused cutout",
    Device.DISCONNECT: "disconnect disconnector switch isolator lbs ls ds abs rcs rmu "
    "sectionaliser sectionalizer",
}
_KINDS = {word: kind for kind, known in _NAMES.items() for word in known.split()}
_REMOTE = {"remote", "remotely", "scada", "automated", "automatic", "motorised", "motorized", "rcs"}
_OTHER = {"manual", "circuit", "controlled", "control", "auto", "load", "air", "break", "line"}
_NO_DEVICE = (["none"], ["no"], ["0"])


def devices_mentioned(text: str) -> list[Device]:
    """Those that any of its words names, as in CB_DTOC."""
    return [_KINDS[word] for word in words(text) if word in _KINDS]


def says_remote(text: str) -> bool:
    return not _REMOTE.isdisjoint(words(text))


def device_named(text: str) -> tuple[Device, bool] | None:
    """Read a device's kind, and whether it is under remote control. Every word must be known."""
    said = [word for word in words(text) if not word[0].isdigit() or word == "0"]  # a rating
    if said in _NO_DEVICE:
        return Device.NONE, False
    named = devices_mentioned(text)
    if not named or set(said) - {*_KINDS, *_REMOTE, *_OTHER}:
        return None
    return max(named), says_remote(text)


def kinds_in(texts: pl.Series) -> pl.Series:
    """The `Device` in each cell."""
    kinds = {
        text: int((device_named(text) or [Device.NONE])[0]) for text in texts.drop_nulls().unique()
    }
    return texts.replace_strict(kinds, default=0, return_dtype=pl.Int8).fill_null(0)


def refuse_other_devices(table: StrictTable, role: str) -> None:
    odd = [text for text in table.rows[role].drop_nulls().unique() if not device_named(text)]
    reason = (
        "not a device; write breaker, recloser, fuse or disconnect, perhaps with remote. "
        "One that is normally open belongs in the ties"
    )
    table.refuse(pl.col(role).is_in(odd), role, reason)
