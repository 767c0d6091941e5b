"""Settings that every study shares."""

import codecs
import re
from datetime import date
from typing import Annotated, Any, ClassVar, Literal
from zoneinfo import available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from gridkeeper.wording import suggestion

FORMAT_VERSION = 1
"""Of the study file."""
SUMMARY_FORMAT = 1

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


def not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Write a number, not true or false.")
    return value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _known_timezone(name: str) -> str:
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


def _not_a_percentage(rate: float) -> float:
    if rate >= 1:
        raise ValueError("Write a share, such as 0.05 for 5%.")
    return rate


def _spelled_day(value: Any) -> Any:
    if not isinstance(value, date) and not re.fullmatch(r"\d{4}-\d\d-\d\d.*", str(value)):
        raise ValueError("Write a whole date, such as 2024-12-31.")
    return value


Day = Annotated[date, BeforeValidator(_spelled_day)]
Number = Annotated[float, BeforeValidator(not_a_switch), Field(allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0, le=1e18)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(not_a_switch), Field(ge=1)]
Whole = Annotated[int, BeforeValidator(not_a_switch), Field(ge=0)]
Positive = Annotated[Number, Field(gt=0, le=1e12)]
Texts = Annotated[
    tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]
"""A list, which may be written as its only item."""
DiscountRate = Annotated[Number, Field(ge=0), AfterValidator(_not_a_percentage)]

PLACEHOLDER_INTERRUPTION_PRICE = 2100.0
"""US dollars a MWh."""


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class FileOptions(Settings):
    """Instructions for reading one file. Whatever is not set is worked out from the file."""

    sheet: str | tuple[str, ...] | None = Field(
        default=None, description="The sheet that holds the table, or a list of those to read."
    )
    header_row: Count | None = Field(default=None, description="The row of column names, from 1.")
    date_order: DateOrder | None = Field(
        default=None, description='Whether 01/02/03 is "dmy", "mdy" or "ymd".'
    )
    decimal: DecimalMark | None = Field(default=None, description='The decimal mark: "." or ",".')
    timezone: Annotated[str, AfterValidator(_known_timezone)] | None = Field(
        default=None, description='The local time zone, such as "America/Los_Angeles".'
    )
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        default=None, description='The text encoding, such as "cp1251".'
    )
    columns: dict[str, str | tuple[str, ...]] = Field(
        default={},
        description='The header for each role. Join several with "+". A list gives a choice, for '
        "sheets that differ.",
    )

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each role with each of its headers."""
        listed = {
            role: [one] if isinstance(one, str) else one for role, one in self.columns.items()
        }
        return [(role, header) for role, headers in listed.items() for header in headers]


class StudySettings(Settings):
    INPUTS: ClassVar[tuple[str, ...]] = ()
    """The keys whose values are paths, relative to the study file."""

    format_version: Literal[1] = Field(default=1, description="The version of this file's format.")
    title: str | None = Field(
        default=None, description="A name for the study, shown on its report."
    )
    files: dict[str, FileOptions] = Field(
        default={},
        description="How to read each input, by file name or by a pattern such as *.csv.",
    )
