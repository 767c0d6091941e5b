"""Columns and units that several kinds of table have."""

from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.readers.table.layout import Column, Unit, names

HOUR_SPELLINGS = names("h, hr, hour")


def time_column(role: str, meaning: str, synonyms: str) -> Column:
    stem = role.removesuffix("_h")
    units = (
        Unit("hours", 1, HOUR_SPELLINGS, role),
        Unit("minutes", 1 / 60, names("min, minute"), f"{stem}_min"),
        Unit("days", 24, names("d, day"), f"{stem}_days"),
        Unit("weeks", 168, names("wk, week"), f"{stem}_weeks"),
        Unit("months", 730, ("month",), f"{stem}_months"),
        Unit("years", 8760, names("y, yr, year"), f"{stem}_years"),
    )
    return Column(role, "duration", meaning, (stem.upper(), *names(synonyms)), units=units)


def share_units(role: str, stem: str) -> tuple[Unit, ...]:
    return (
        Unit("a share", 1, names("pu, fraction"), role),
        Unit("percent", 0.01, names("percent, pct, %"), f"{stem}_percent"),
        Unit("a share, whatever the header says", 1, (), f"{stem}_share", insists=True),
    )


COORDINATES = (
    Column(
        "x",
        "number",
        "The horizontal coordinate on the drawing, such as a longitude.",
        names("longitude, lon, lng"),
        signed=True,
    ),
    Column(
        "y",
        "number",
        "The vertical coordinate on the drawing, such as a latitude.",
        names("latitude, lat"),
        signed=True,
    ),
)

LENGTH_UNITS = (
    Unit("km", 1, names("km, kilometre, kilometer"), "length_km"),
    Unit("miles", KM_PER_MILE, names("mi, mile"), "length_miles"),
    Unit("metres", 0.001, names("m, metre, meter"), "length_m"),
    Unit("feet", 0.0003048, names("ft, feet"), "length_ft"),
    Unit("thousands of feet", 0.3048, ("kft",), "length_kft"),
)

INSTALLED = Column(
    "installed",
    "timestamp",
    "When the asset entered service: a date, a month or a year.",
    names(
        "install, installation, commissioned, commissioning, in service date, energised, "
        "energized, install year, installation year, year installed, commissioning year"
    ),
    names("manufactured, manufacture date, year of manufacture, year built"),
    coarse=True,
)

RELIABILITY = (
    Column(
        "reliability",
        "number",
        "The probability that the part works.",
        names("availability"),
        names("probability"),
        share_units("reliability", "reliability"),
        signed=True,
    ),
    Column(
        "unreliability",
        "number",
        "The probability that the part does not work, in place of reliability.",
        names("unavailability, failure probability, forced outage rate, FOR"),
        units=share_units("unreliability", "unreliability"),
        signed=True,
    ),
)
