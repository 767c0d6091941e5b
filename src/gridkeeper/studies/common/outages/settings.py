"""Settings of the studies that read an outage log."""

from datetime import date
from typing import Annotated

from gridkeeper.model.causes import DEFAULT_RULES, plain
from gridkeeper.settings.base import StudySettings
from gridkeeper.settings.kinds import Count, Share, Texts
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    Check,
    Limits,
    conflict,
    input_file,
    main_input,
    option,
)
from gridkeeper.wording import quote


def _ahead_of_the_defaults(rules: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    for cause, phrases in rules.items():
        if not all(map(plain, (cause, *phrases))):
            raise ValueError(f"The name and each phrase of {quote(cause)} need a letter or digit.")
    own = {plain(cause): phrases for cause, phrases in rules.items()}
    return own | {cause: phrases for cause, phrases in DEFAULT_RULES.items() if cause not in own}


class OutageSettings(StudySettings):
    logs: Texts = main_input(
        "LOG",
        "The outage logs: CSV, Excel, ODS or Parquet files, or folders or zip archives of them.",
        (),
    )
    feeders: str | None = input_file(
        "The feeder table, with each feeder's length, customers and region, or a layer of lines.",
        COMMON,
        formats=("gis",),
    )
    customers_served: Count | None = option(
        None,
        "The customers in the whole system. Unset: the sum of the feeder table.",
        unit="customers",
        flag=COMMON,
    )
    period_start: date | None = option(
        None, "The first day that the log covers. Unset: inferred from the log."
    )
    period_end: date | None = option(
        None, "The last day that the log covers. Unset: inferred from the log."
    )
    t_med_min: Annotated[float, Limits(gt=0)] | None = option(
        None,
        "A fixed threshold for major event days, in SAIDI minutes a day. Unset: found by the 2.5 "
        "beta method of IEEE 1366.",
        unit="min",
    )
    max_unusable_share: Share = option(
        0.2, "The run stops if more than this share of a log's rows is unusable.", unit="share"
    )
    drop_similar_rows: bool = option(
        False,
        "Count rows with the same event number and figures once, even if they differ in a column "
        "that is not used.",
        flag=FLAG,
    )
    causes: Annotated[dict[str, Texts], Check(_ahead_of_the_defaults)] = option(
        DEFAULT_RULES,
        "The phrases in the log that mark each cause. The first match wins, and yours are tried "
        'before the built-in ones. "*" stands for the rest of a word, and a leading "=" asks for '
        "the whole label.",
    )

    def __post_init__(self) -> None:
        if self.period_start and self.period_end and self.period_start > self.period_end:
            raise conflict("{period_start} is after {period_end}. Swap them.")
        for name, day in (("period_start", self.period_start), ("period_end", self.period_end)):
            if day and not 1950 <= day.year <= 2099:
                raise conflict(
                    f"The period must lie between 1950 and 2099, but {{{name}}} is {day}."
                )
