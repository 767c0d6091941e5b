"""Settings that every study shares."""

import codecs
from typing import Annotated, Literal

from gridkeeper.settings.economics import EconomicSettings, Provenance
from gridkeeper.settings.kinds import Count
from gridkeeper.settings.options import FLAG, Check, Flag, Settings, option
from gridkeeper.wording import suggestion

FORMAT_VERSION = 1
"""The version of the study file's format."""

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


def _known_timezone(name: str) -> str:
    from zoneinfo import available_timezones

    known = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in known:
        hint = suggestion(name, known.values())
        raise ValueError(f"Use a time zone name such as America/Los_Angeles.{hint}")
    return known[name.lower()]


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError("Use an encoding name such as utf-8, cp1252 or cp1251.") from None
    return codecs.lookup(name).name


class FileOptions(Settings):
    """Instructions for reading one file. Whatever is not set is worked out from the file."""

    sheet: str | tuple[str, ...] | None = option(
        None,
        "The sheet that holds the table. Name several, or use * as a wildcard, to read them as "
        "one.",
        flag=Flag(metavar="NAME"),
    )
    header_row: Count | None = option(
        None, "The row that holds the column names, counted from 1.", unit="row"
    )
    date_order: DateOrder | None = option(
        None, "The order of day, month and year in a date such as 01/02/03.", flag=FLAG
    )
    decimal: DecimalMark | None = option(None, "The decimal mark: a point or a comma.", flag=FLAG)
    timezone: Annotated[str, Check(_known_timezone)] | None = option(
        None, "The local time zone, such as America/Los_Angeles.", flag=Flag(metavar="ZONE")
    )
    encoding: Annotated[str, Check(_known_encoding)] | None = option(
        None, "The text encoding, such as cp1251.", flag=Flag(metavar="NAME")
    )
    fill_down: Literal["yes", "no"] | None = option(
        None,
        "Whether an empty feeder, region, class or date takes the value above it. Unset: only if "
        "each value is written once.",
        flag=FLAG,
    )
    columns: dict[str, str | tuple[str, ...]] = option(
        {},
        'The header of the column that fills each role. Join several columns with "+". Give a '
        "role more than one header where sheets differ.",
        flag=Flag("column", "ROLE=HEADER"),
    )

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each role with each of its headers."""
        listed = {
            role: [one] if isinstance(one, str) else one for role, one in self.columns.items()
        }
        return [(role, header) for role, headers in listed.items() for header in headers]


class _Heading(Settings):
    format_version: Literal[1] = option(1, "The version of the study file's format.")
    title: str | None = option(None, "A name for the study, shown on its report.")
    files: dict[str, FileOptions] = option(
        {}, "How to read each input, by its file name or by a pattern such as *.csv."
    )


class StudySettings(Provenance, EconomicSettings, _Heading):
    """What every study file may hold."""

    @property
    def data_inputs(self) -> list[str]:
        """The inputs that the study itself reads. Its economics are read before them."""
        return [name for name in self.INPUTS if name not in StudySettings.INPUTS]


class Folders(Settings):
    """What every command takes, and no study file holds."""

    out: str | None = option(
        None, "The folder for the results.", flag=Flag(metavar="DIR", common=True)
    )
    config: str | None = option(
        None,
        "A study file in TOML, such as the study.toml of an earlier run. Flags win over it.",
        flag=Flag(metavar="FILE", common=True),
    )


class Workers(Settings):
    """Where a study's batches are solved. It changes no result, so no study file holds it."""

    workers: Count | None = option(
        None,
        "The number of processes to use. Unset: one for each core.",
        unit="processes",
        flag=FLAG,
    )
    scheduler: str | None = option(
        None,
        "The address of a Dask scheduler, to run on its cluster.",
        flag=Flag(metavar="ADDRESS"),
    )
