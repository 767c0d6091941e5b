"""The columns of an asset register, and the words of its statuses."""

from gridkeeper.model.units import MEAN_DAYS_A_YEAR
from gridkeeper.readers.table.columns import INSTALLED
from gridkeeper.readers.table.layout import MISSING, Column, Layout, Unit, names, yes_or_no

STATUSES = {
    "failed": names("yes, y, true, 1, f, failed, failure, fault, faulty, faulted"),
    "not failed": names("no, n, false, 0, s, censored, suspended, survived"),
    "working": names("in service, active, working, ok, operating, operational, installed, in use"),
    "removed": names(
        "removed, retired, scrapped, replaced, decommissioned, disposed, out of service"
    ),
}


_STILL_THERE = (
    *(word for word in MISSING if word != "?"),
    *STATUSES["working"],
    *names("na, n.a., none, no, never, not failed, in-service, still in service"),
)
"""What may stand for the date of a failure that has not happened. "Unknown" says that it has."""


def _age(role: str, meaning: str, synonyms: str) -> Column:
    units = (
        Unit("years", 1, names("y, yr, year"), role),
        Unit("months", 1 / 12, ("month",), f"{role}_months"),
        Unit("days", 1 / MEAN_DAYS_A_YEAR, names("d, day"), f"{role}_days"),
        Unit("hours", 1 / MEAN_DAYS_A_YEAR / 24, names("h, hr, hour"), f"{role}_h"),
    )
    return Column(role, "number", meaning, names(synonyms), units=units, signed=True)


ASSET_REGISTER = Layout(
    "asset register",
    (
        INSTALLED,
        Column(
            "failed_on",
            "timestamp",
            "When the asset failed. Empty if it has not.",
            names("failed, failure, fail date, failure year, year failed"),
            coarse=True,
            empty_words=_STILL_THERE,
        ),
        Column(
            "removed_on",
            "timestamp",
            "When the asset left service. That is not a failure unless the column event or reason "
            "says so.",
            names(
                "removed, removal, retired, retirement, decommissioned, disposal, end date, "
                "out of service date, removal year, retirement year"
            ),
            names("status date"),
            coarse=True,
            era="past or planned",
            empty_words=(*_STILL_THERE, "tbd"),
        ),
        _age(
            "time",
            "The asset's age when it failed or was last seen working, in place of dates.",
            "age, lifetime, life, duration",
        ),
        _age(
            "entry",
            "The asset's age when its records begin (left truncation). Empty: 0.",
            "entry age, age at entry",
        ),
        Column(
            "event",
            "label",
            "Whether the asset failed, as 1 or 0 or yes or no; or a status: failed, in service or "
            "removed.",
            names("failed, failure, has failed"),
            names("status"),
        ),
        Column(
            "censored",
            "flag",
            "Whether the asset had not failed when last seen (right censoring), in place of event.",
            names("suspended"),
            flags=yes_or_no(),
        ),
        Column(
            "reason",
            "label",
            "Why the asset was removed. A reason with the word failed, failure or fault counts as "
            "a failure.",
            names("removal reason, reason for removal, retirement reason"),
        ),
        Column(
            "quantity",
            "count",
            "How many identical assets the row stands for.",
            names("qty, count"),
        ),
        Column(
            "asset_class",
            "label",
            "The class of asset. Each class gets its own Weibull fit.",
            names("class, asset type, equipment, equipment type"),
            names("type, group, category"),
            grouping=True,
        ),
        Column(
            "asset",
            "reference",
            "The asset's name or number.",
            names("asset id, asset number, asset name"),
            names("id, name, serial, serial number"),
        ),
    ),
    needs=(("time", "installed"),),
    stacks=True,
    parted_by="asset",
)
