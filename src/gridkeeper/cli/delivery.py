"""Writing a result and showing it."""

from pathlib import Path
from typing import TYPE_CHECKING

from gridkeeper.cli.remedies import as_flags

if TYPE_CHECKING:
    from gridkeeper.reports.output import Written
    from gridkeeper.studies.result import Result

RESULTS = Path("gridkeeper-results")


def deliver(result: "Result", out: Path) -> "Written":
    from gridkeeper.reports.terminal import show

    written = result._write(out, as_flags(result.study), progress=True)
    show(written)
    return written
