"""Writing a result and showing it."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridkeeper.reports.output import Written
    from gridkeeper.studies.result import Result

RESULTS = Path("gridkeeper-results")


def deliver(result: "Result", out: Path) -> "Written":
    from gridkeeper.reports.output import write_result
    from gridkeeper.reports.terminal import show

    written = write_result(result, out)
    show(result, written)
    return written
