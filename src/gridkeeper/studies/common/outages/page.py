"""The parts that every report on an outage log shares."""

from gridkeeper.reports.page import Table
from gridkeeper.studies.common.outages.interruptions import OutageResult

LOG_TABLES = [
    Table(
        "cause_mapping",
        "Cause mapping",
        "How each label was sorted. To change it, edit [causes] in study.toml and run again.",
    ),
    Table("unmatched_feeders", "Unmatched feeders", "In the log, but not in the feeder table."),
    Table("set_aside", "Rows set aside", "Each row that was not used, with the reason."),
]


def log_account(result: OutageResult) -> str:
    minutes = result.customer_minutes
    held = "" if minutes is None else f" Those used hold {minutes:,.0f} customer-minutes."
    return (
        f"The log covers {result.period_start} to {result.period_end} ({result.period_years:.2f} "
        f"years). Of {result.rows_read:,} rows read, {result.rows_used:,} were used and "
        f"{result.rows_set_aside:,} set aside.{held}"
    )
