"""Writing a result and showing it."""

from pathlib import Path
from typing import TYPE_CHECKING

from gridkeeper.cli.remedies import as_flags
from gridkeeper.studies.common.running import monitored

if TYPE_CHECKING:
    from gridkeeper.reports.output import Written
    from gridkeeper.studies.result import Result

RESULTS = Path("gridkeeper-results")


def deliver(result: "Result", out: Path) -> "Written":
    from gridkeeper.reports.output import write_result
    from gridkeeper.reports.terminal import show

    with monitored(True, None, "Preparing the report"):
        document = result._document(as_flags(result.study))
        written = write_result(document, out)
    show(document, written)
    return written
