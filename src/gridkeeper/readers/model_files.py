"""Another program's model, which may be in a zip archive or be named by a wildcard."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from gridkeeper.confinement import boundary, permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.table.archives import entries_of, files_in, open_packed, packed_file
from gridkeeper.wording import listing

MODEL_SUFFIXES = (".dss", ".json", ".m", ".mat", ".raw", ".rawx")
MAX_UNPACKED_BYTES = 2_000_000_000


def model_path(given: Path) -> Path:
    """The one model that a path stands for. Among OpenDSS scripts, that is the master file."""
    if permitted(given).is_dir() or not (files := files_in(given, MODEL_SUFFIXES)):
        return given
    masters = [file for file in files if "master" in file.name.lower()]
    first, *others = masters or files
    if others:
        names = listing((file.as_posix() for file in (first, *others)), 20, length=400)
        text = f"stands for several models. Name one of them: {names}."
        raise InputError(Problem("not_a_file", text, about=given))
    return first


@contextmanager
def on_disk(path: Path) -> Iterator[Path]:
    """The file itself, or a copy among the rest of its archive, to which it may refer."""
    if not (packed := packed_file(path)):
        yield permitted(path)
        return
    archive, entries = packed[0], entries_of(packed[0])
    if sum(entry.file_size for entry in entries.values()) > MAX_UNPACKED_BYTES:
        text = f"unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. Unpack the model."
        raise InputError(Problem("too_large", text, about=archive))
    with TemporaryDirectory(prefix=".gridkeeper-", dir=boundary()) as folder:
        for member, entry in entries.items():
            copy = Path(folder, member.relative_to(archive))
            copy.parent.mkdir(parents=True, exist_ok=True)
            with open_packed(archive, entry) as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
        yield Path(folder, path.relative_to(archive))
