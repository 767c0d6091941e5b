"""Finished batches on disk, each named by a hash of its states, the inputs and the settings.

So changed inputs find nothing to reuse, and two runs that share a folder can only agree.
"""

import hashlib
import json
import re
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gridkeeper.execution.pools import Outcome
from gridkeeper.files import stored_arrays
from gridkeeper.model.source import Source
from gridkeeper.settings.base import StudySettings

FORMAT_VERSION = 1
"""Raise this also for any correction, or new default, that changes what a batch gives."""
FOLDER = ".checkpoints"
_OURS = re.compile(r"[0-9a-f]{32}\.(npz|part)")
_WITHOUT_EFFECT = {"title", "files", "max_hours", "confirmed", "economics"}


@dataclass(frozen=True)
class Checkpoints:
    folder: Path
    saved: set[Path] = field(default_factory=set)
    """The batches that this run saved. It may ask for a batch twice."""

    @staticmethod
    def of_run(
        directory: Path, settings: StudySettings, sources: Sequence[Source]
    ) -> "Checkpoints":
        """An input counts by its content and how it was read, and not by where it lies."""
        stated = {key: one for key, one in settings.changed().items() if key not in _WITHOUT_EFFECT}
        stated |= {key: True for key in settings.INPUTS if isinstance(stated.get(key), str)}
        read = [
            (
                source.sha256,
                source.sheet,
                source.header_row,
                source.columns,
                source.options.changed(),
            )
            for source in sources
        ]
        return Checkpoints(directory / FOLDER / _digest([FORMAT_VERSION, stated, read]))

    def load(self, batch: Any) -> Outcome | None:
        stored = stored_arrays(self._path(batch), FORMAT_VERSION)
        return tuple(stored.values()) if stored else None

    def is_inherited(self, batch: Any) -> bool:
        return self._path(batch) not in self.saved

    def save(self, batch: Any, outcome: Outcome) -> None:
        partial = self.folder / f"{uuid.uuid4().hex}.part"
        try:
            with suppress(FileNotFoundError):  # the same run, elsewhere, has just cleared up
                self.folder.mkdir(parents=True, exist_ok=True)
                with partial.open("wb") as file:
                    np.savez(file, *outcome, format_version=FORMAT_VERSION)
                self.saved.add(partial.replace(self._path(batch)))
        finally:
            with suppress(OSError):
                partial.unlink()

    def clear(self) -> None:
        with suppress(OSError):
            for path in self.folder.iterdir():
                if _OURS.fullmatch(path.name):
                    path.unlink(missing_ok=True)
            self.folder.rmdir()
            self.folder.parent.rmdir()

    def _path(self, batch: Any) -> Path:
        return self.folder / f"{_digest(batch)}.npz"


def _digest(value: Any) -> str:
    def plain(one: Any) -> Any:
        return astuple(one) if is_dataclass(one) and not isinstance(one, type) else one.tolist()

    text = json.dumps(value, sort_keys=True, default=plain)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
