"""An example's files, written out to be edited."""

from pathlib import Path
from typing import Protocol

import polars as pl

from gridkeeper.examples import Run
from gridkeeper.reports.folder import is_edited, replacing
from gridkeeper.reports.output import write_csv


class Writable(Protocol):
    @property
    def title(self) -> str: ...

    def files(self) -> dict[str, pl.DataFrame | bytes]: ...

    def runs(self) -> list[Run]: ...


def write_example(example: Writable, directory: Path) -> list[Path]:
    """Returns where the user's own files went, if they had the same names."""
    with replacing(directory) as (new, kept):
        for name, content in example.files().items():
            (new / name).parent.mkdir(exist_ok=True)
            if isinstance(content, bytes):
                (new / name).write_bytes(content)
            else:
                write_csv(content, new / name)
        for run in example.runs():
            (new / run.config).write_text(run.text, "utf-8")
    return kept


def edited_files(directory: Path) -> list[str]:
    """The files of the example in this folder that have changed since it was written."""
    paths = sorted(path for path in directory.rglob("*") if path.is_file())
    names = (path.relative_to(directory).as_posix() for path in paths)
    return [name for name in names if is_edited(directory, name)]
