"""Whether the files from which a result was made are still as they were."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from gridkeeper.confinement import is_permitted
from gridkeeper.errors import InputError
from gridkeeper.files import manifest_part
from gridkeeper.readers.table.archives import open_packed, packed_file


def inputs_of(folder: Path) -> dict[Path, str]:
    """Each file that was read, with its SHA-256. Releases up to d9aeb8b recorded none."""
    recorded = manifest_part(folder, "inputs")
    home = folder.resolve()
    return {Path(os.path.normpath(home / name)): digest for name, digest in recorded.items()}


def changed_inputs(folder: Path, within: tuple[Path, ...] = ()) -> list[Path]:
    """Those that differ or have gone, including the inputs of any results that it joins."""
    changed = []
    for path, digest in inputs_of(folder).items():
        if not is_permitted(path):
            continue
        if _digest_now(path) != digest:
            changed.append(path)
        elif path.parent.name == "tables" and (joined := path.parents[1]) not in within:
            changed += changed_inputs(joined, (*within, joined))
    return list(dict.fromkeys(changed))


def _digest_now(path: Path) -> str | None:
    try:
        packed = packed_file(path)
        state = (packed[0] if packed else path).stat()
        return _digest(path, state.st_size, state.st_mtime_ns)
    except (OSError, InputError):
        return None


@lru_cache(1000)
def _digest(path: Path, *_state: int) -> str:
    packed, digest = packed_file(path), hashlib.sha256()
    with open_packed(*packed) if packed else path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
