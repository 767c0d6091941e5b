"""The files of an OpenDSS model, found as they would be on the computer where it was written."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from gridkeeper.confinement import is_permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.encoding import decode_leniently
from gridkeeper.wording import quote, suggestion

MAX_MODEL_BYTES = 200_000_000


class ModelFiles:
    def __init__(self, master: Path, encoding: str | None) -> None:
        self.home = self.folder = master.parent
        self.encoding, self.digest, self._bytes = encoding, hashlib.sha256(), 0
        self.read: dict[Path, str] = {}
        """The SHA-256 of each file."""
        self.moved: dict[str, str] = {}
        """What stood in for each path of another computer."""

    def enter(self, name: str) -> None:
        folder = self.located(name)
        self.folder = folder if folder and folder.is_dir() else self.folder

    def needed(self, name: str, place: Place) -> Path:
        for path in map(self.located, (name, f"{name}.dss")):
            if path and path.is_file():
                return path
        beside, last = (other.name for other in self.folder.glob("*")), re.split(r"[\\/]", name)[-1]
        raise InputError(
            Problem(
                "missing_file",
                f"there is no file {quote(name)}.{suggestion(last, beside)} Copy it beside the "
                "others, or correct the name.",
                at=place,
                value=name,
            )
        )

    def located(self, name: str) -> Path | None:
        """Find a file. For another computer's full path, try its endings, the longest first.

        A network share is never looked for.
        """
        spelled = name.replace("\\", "/")
        found = None if spelled.startswith("//") else _in_any_case(self.folder, Path(spelled).parts)
        if found or not re.match(r"\w:|/", spelled):
            return found
        parts = spelled.strip("/").split("/")
        for first in range(1, len(parts)):
            for folder in (self.folder, self.home):
                if found := _in_any_case(folder, parts[first:]):
                    self.moved[name] = "/".join(parts[first:])
                    return found
        return None

    def text(self, path: Path) -> str:
        return decode_leniently(self.data(path), path.name, self.encoding)

    def data(self, path: Path) -> bytes:
        self._bytes += path.stat().st_size + 1000  # so that endless small files end too
        if self._bytes > MAX_MODEL_BYTES:
            raise InputError(
                Problem(
                    "too_large",
                    f"With {path.name}, the model is over the limit of "
                    f"{MAX_MODEL_BYTES // 10**6} MB. Give one substation at a time.",
                    within=path.name,
                )
            )
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(
                Problem("cannot_open", f"cannot be opened: {error.strerror}.", about=path)
            ) from None
        self.digest.update(data)
        self.read[path] = hashlib.sha256(data).hexdigest()
        return data


def _in_any_case(folder: Path, parts: Sequence[str]) -> Path | None:
    for part in parts:
        try:
            if is_permitted(folder / part) and not (folder / part).exists():
                part = next(
                    one.name for one in folder.iterdir() if one.name.lower() == part.lower()
                )
        except (OSError, ValueError, StopIteration):
            return None
        if not is_permitted(folder := folder / part):
            return None
    return folder
