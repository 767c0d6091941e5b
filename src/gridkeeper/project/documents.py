"""Small files that are edited: each is saved whole or not at all, and never over unseen changes."""

import hashlib
import os
import secrets
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.settings import study_file

one_at_a_time = threading.RLock()
"""Whoever changes a project holds this."""
_TRIES = 20


class ChangedElsewhereError(Exception):
    """A file is no longer as it was when the edit began."""


@contextmanager
def written_whole(path: Path) -> Iterator[IO[bytes]]:
    permitted(path).parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".gridkeeper-{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _replace(new: Path, old: Path) -> None:
    """Windows refuses while another request is reading the old file."""
    for _ in range(_TRIES):
        with suppress(PermissionError):
            new.replace(old)
            return
        time.sleep(0.05)
    new.replace(old)


def version_of(path: Path) -> str:
    """It differs whenever the content does. A file that is not there has an empty one."""
    return hashlib.sha256(permitted(path).read_bytes()).hexdigest()[:16] if path.is_file() else ""


@contextmanager
def unchanged(path: Path, version: str | None) -> Iterator[None]:
    """For an edit of the file as it was at this version, or with None or "any" as it is now."""
    with one_at_a_time:
        if version not in (None, "any", version_of(path)):
            raise ChangedElsewhereError(path.name)
        yield


@dataclass(frozen=True)
class Document:
    """A TOML file. Saving it keeps the user's comments, and the layout of what did not change."""

    path: Path
    heading: str
    """The comment that opens a new one."""

    @property
    def exists(self) -> bool:
        return self.path.is_file()

    @property
    def version(self) -> str:
        return version_of(self.path)

    def load(self) -> dict[str, Any]:
        return study_file.load(self.path) if self.exists else {}

    def save(self, values: Mapping[str, Any]) -> None:
        with one_at_a_time:
            text = self._parsed()
            for key in text.keys() - values.keys():
                del text[key]
            for key, value in values.items():
                if key not in text or text.item(key).unwrap() != value:
                    text[key] = value
            with written_whole(self.path) as file:
                file.write(text.as_string().encode())

    @contextmanager
    def editing(self, version: str | None = None) -> Iterator[dict[str, Any]]:
        with unchanged(self.path, version):
            values = self.load()
            yield values
            if not self.exists or values != self.load():
                self.save(values)

    def _parsed(self) -> tomlkit.TOMLDocument:
        try:
            return tomlkit.parse(study_file.text_of(self.path))
        except (InputError, TOMLKitError):
            return tomlkit.parse(f"# {self.heading}\n")
