"""The columns of an asset register, and the words of its statuses."""

from dataclasses import replace

from gridkeeper.model.units import MEAN_DAYS_A_YEAR
from gridkeeper.readers.table.columns import INSTALLED
from gridkeeper.readers.table.layout import MISSING, Column, Layout, Unit, names, yes_or_no
from gridkeeper.readers.table.places import PLACE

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


_CLASS = Column(
    "asset_class",
    "label",
    "The class of asset. Each class gets its own Weibull fit.",
    names("class, asset type, equipment, equipment type"),
    names("type, group, category"),
    grouping=True,
)
_REPLACEMENT_COST = Column(
    "replacement_cost", "number", "The cost of replacing one before it fails.", money=True
)
_FAILURE_COST = Column(
    "failure_cost", "number", "The cost of one's failure, with its replacement.", money=True
)

EXPECTED_LIVES = Layout(
    "table of expected lives",
    (
        replace(_CLASS, meaning="The class of asset, as in the register.", grouping=False),
        _age(
            "expected_life_years",
            "The mean life that is expected of the class.",
            "expected life, mean life, service life, useful life, design life",
        ),
        _age(
            "life_spread_years",
            "The standard deviation of its lives. Empty: 30% of the expected life.",
            "spread, standard deviation, SD",
        ),
        _REPLACEMENT_COST,
        _FAILURE_COST,
    ),
    needs=(("asset_class",), ("expected_life_years",)),
    sheet_words=names("lives, expected lives"),
)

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
        _CLASS,
        Column(
            "asset",
            "reference",
            "The asset's name or number.",
            names("asset id, asset number, asset name"),
            names("id, name, serial, serial number"),
        ),
        Column(
            "condition",
            "label",
            "Its last inspection grade or health index. If it failed, the last before that.",
            names(
                "condition grade, condition score, condition rating, inspection grade, health, "
                "health index, health score, HI, AHI"
            ),
            names("grade"),
            incidental=True,
        ),
        replace(_REPLACEMENT_COST, incidental=True),
        replace(_FAILURE_COST, incidental=True),
        Column(
            "consequence",
            "number",
            "What its failure costs customers. It is added to the cost of a failure.",
            names("consequence cost, consequence of failure, CoF, interruption cost"),
            money=True,
            incidental=True,
        ),
        Column(
            "customers",
            "number",
            "The customers whom its failure interrupts.",
            names("customers served, number of customers, customer count, customers affected"),
            incidental=True,
        ),
        Column(
            "load_mw",
            "number",
            "The average load that its failure interrupts.",
            names("average load mw"),
            units=(Unit("MW", 1, ("mw",), "load_mw"), Unit("kW", 0.001, ("kw",), "load_kw")),
            incidental=True,
        ),
        *PLACE,
    ),
    needs=(("time", "installed"),),
    stacks=True,
    parted_by="asset",
)
