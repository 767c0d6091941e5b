"""A path or a frame to sheets. A file's kind is told by its content, not by its extension."""

import gzip
import hashlib
import io
import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

import polars as pl

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.gis.files import GisFiles, gis_files
from gridkeeper.readers.gis.sheets import layer_sheet
from gridkeeper.readers.table.archives import files_in, open_packed, packed_file
from gridkeeper.readers.table.delimited import delimited_sheets
from gridkeeper.readers.table.frames import frame_sheet, from_pandas
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.workbook import workbook_sheets
from gridkeeper.wording import listing, suggestion

MAX_FILE_BYTES = 4_000_000_000
MAX_ROWS = 50_000_000
_LONGEST_ROW = 1 << 22


class PandasFrame(Protocol):
    @property
    def iloc(self) -> Any: ...


TableInput: TypeAlias = str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | PandasFrame


@dataclass(frozen=True)
class Unpacked:
    """A file that was taken from a zip archive."""

    path: Path
    data: bytes


Content: TypeAlias = Path | Unpacked | GisFiles | pl.DataFrame


def is_frame(value: object) -> bool:
    is_pandas = hasattr(value, "iloc") and hasattr(value, "columns")
    return is_pandas or isinstance(value, pl.DataFrame | pl.LazyFrame)


def files_of(table: TableInput) -> list[Path] | None:
    """The tables in a folder or an archive, or those of a wildcard. None for any other input."""
    files = files_in(Path(table)) if isinstance(table, str | os.PathLike) else None
    if files == [] and gis_files(table):
        return None
    if files == []:
        text = "stands for no CSV, Excel, ODS or Parquet file. Check its spelling, or name a file."
        raise InputError(Problem("missing_file", text, about=table))
    return files


def content_of(table: TableInput) -> Content:
    if isinstance(table, str | os.PathLike):
        first, *others = files_of(table) or [Path(table)]
        if others:
            names = listing((path.as_posix() for path in (first, *others)), 20, length=400)
            text = f"stands for several tables. Name one of them: {names}."
            raise InputError(Problem("not_a_file", text, about=table))
        return gis_files(first) or _unpacked(first) or existing_file(first)
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table.lazy().collect()
    if is_frame(table):
        return from_pandas(table)
    raise InputError(
        Problem("wrong_type", f"Give a file's path or a data frame, not a {type(table).__name__}.")
    )


def _unpacked(path: Path) -> Unpacked | None:
    if not (packed := packed_file(path)):
        return None
    _check_size(packed[1].file_size, str(path))
    with open_packed(*packed) as file:
        if packed[1].file_size > MAX_ROWS and path.suffix.lower() in (".csv", ".tsv", ".txt"):
            _measure(file, str(path))
            file.seek(0)
        return Unpacked(path, file.read())


def path_of(content: Content) -> Path | None:
    if isinstance(content, Unpacked | GisFiles):
        return content.path
    return content if isinstance(content, Path) else None


def is_workbook(content: Content) -> bool:
    if isinstance(content, pl.DataFrame | GisFiles):
        return False
    with _opened(content.data if isinstance(content, Unpacked) else content) as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _opened(file: Path | bytes) -> IO[bytes]:
    return file.open("rb") if isinstance(file, Path) else io.BytesIO(file)


def existing_file(path: Path) -> Path:
    try:
        if permitted(path).is_dir():
            raise InputError(
                Problem("not_a_file", "is a folder. Name the file or files in it.", about=path)
            )
        with path.open("rb"):
            size = path.stat().st_size
    except FileNotFoundError:
        beside = (other.name for other in path.parent.glob("*"))
        raise InputError(
            Problem("missing_file", f"does not exist.{suggestion(path.name, beside)}", about=path)
        ) from None
    except OSError as error:
        raise InputError(
            Problem(
                "cannot_open",
                f"cannot be opened: {error.strerror}. Close any program that has it locked.",
                about=path,
            )
        ) from None
    if size == 0:
        raise InputError(Problem("empty_file", "is empty. Export it again.", about=path))
    _check_size(size, str(path))
    return path


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            Problem(
                "too_large",
                f"is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB. Export only the columns "
                "that are needed, or split it by year.",
                about=name,
            )
        )


def sheets_of(content: Content, name: str, encoding: str | None) -> list[Sheet]:
    if isinstance(content, pl.DataFrame):
        return [frame_sheet(content.lazy())]
    if isinstance(content, GisFiles):
        if not content.layers:
            raise InputError(Problem("empty_file", "has no features. Export it again.", about=name))
        return [*map(layer_sheet, content.layers)]
    stored = content.data if isinstance(content, Unpacked) else content
    with _opened(stored) as file:
        signature = file.read(4)
    if signature == b"PAR1":
        try:
            rows = pl.scan_parquet(stored, glob=False)
            _check_rows(rows.select(pl.len()).collect().item(), name)
            return [frame_sheet(rows)]
        except pl.exceptions.PolarsError:
            raise InputError(
                Problem("damaged_file", "is a damaged Parquet file. Export it again.", about=name)
            ) from None
    if is_workbook(content):
        with _opened(stored) as file:
            return workbook_sheets(file.read(), name)
    if signature == b"%PDF":
        raise InputError(
            Problem("unknown_format", "is a PDF. Ask for the table as xlsx or CSV.", about=name)
        )
    if signature.startswith(b"\x1f\x8b"):
        return delimited_sheets(_unzipped(stored, name), name, encoding)
    if isinstance(stored, Path) and stored.stat().st_size > MAX_ROWS:
        with stored.open("rb") as file:
            _measure(file, name)
    return delimited_sheets(stored, name, encoding)


def _measure(file: IO[bytes] | io.BufferedIOBase, name: str) -> None:
    """Stream through a file, to refuse one past a limit without holding it in memory."""
    size = rows = 0
    while block := file.read(_LONGEST_ROW):
        ends = block.count(b"\n") or block.count(b"\r")
        if not ends and len(block) == _LONGEST_ROW:
            raise InputError(
                Problem(
                    "unknown_format",
                    "has a line of megabytes, so it is no table. Export it as CSV.",
                    about=name,
                )
            )
        size, rows = size + len(block), rows + ends
        _check_size(size, name)
        _check_rows(rows, name)


def _check_rows(rows: int, name: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            Problem(
                "too_large",
                f"has more than the limit of {MAX_ROWS:,} rows. Split it by year.",
                about=name,
            )
        )


def _unzipped(stored: Path | bytes, name: str) -> bytes:
    try:
        with _opened(stored) as packed, gzip.open(packed) as file:
            _measure(file, f"{name}, unzipped,")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error):
        raise InputError(
            Problem(
                "damaged_file", "is a damaged or incomplete gzip file. Copy it again.", about=name
            )
        ) from None


def fingerprint(content: Content) -> str:
    if isinstance(content, GisFiles):
        return content.sha256
    if isinstance(content, Unpacked):
        return hashlib.sha256(content.data).hexdigest()
    if isinstance(content, Path):
        with content.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    plain = [name for name, dtype in content.schema.items() if dtype != pl.Object]
    rows = content.select(plain).hash_rows().to_numpy().tobytes() if plain else b""
    return hashlib.sha256(repr(content.columns).encode() + rows).hexdigest()
