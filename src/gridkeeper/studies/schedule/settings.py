"""Settings of the schedule of planned outages."""

from typing import Annotated, Literal

from gridkeeper.settings.kinds import Count, Positive
from gridkeeper.settings.options import COMMON, FLAG, Flag, Limits, input_file, option
from gridkeeper.studies.common.supply.settings import YearSettings


class ScheduleSettings(YearSettings):
    requests: str | None = input_file(
        "A table of the outages to place, with their rules and any starts of your own. Unset: "
        "each unit and branch takes its maintenance_weeks.",
        COMMON,
    )
    programme: str | None = input_file(
        "The results of a programme. The work that it funded on units and branches is placed too.",
        Flag(metavar="DIR"),
        formats=("programme",),
    )
    programme_year: Count | None = option(
        None,
        "The year of the programme whose work is placed. Unset: its first.",
        unit="year",
        flag=FLAG,
    )
    work_weeks: Annotated[int, Limits(ge=1, le=52)] = option(
        4,
        "The length of the outage for a programme's work. A longer outage that the component has "
        "already takes the work in.",
        unit="weeks",
        flag=FLAG,
    )
    objective: Literal["eens", "cost"] = option(
        "eens",
        'What to make least: the expected energy not served ("eens"), or its value plus the cost '
        'of generation ("cost").',
        flag=COMMON,
    )
    crews: dict[str, Count] = option(
        {},
        "How many outages each crew can work on at once. A crew that is not named here can work "
        "on one.",
        unit="outages",
        flag=Flag("crew", "NAME=N"),
    )
    max_outages_at_once: Count | None = option(
        None, "The most outages that any week may have. Unset: no limit.", unit="outages", flag=FLAG
    )
    max_week_eens_mwh: Positive | None = option(
        None,
        "The most expected energy not served that a week with a planned outage may have. Unset: "
        "no limit.",
        unit="MWh",
        flag=FLAG,
    )
    network: Literal["dc", "none"] | None = option(
        None,
        'With "dc", power flows within the network\'s ratings. With "none", it reaches every '
        'load. Unset: "dc" if there is a table of branches, or a branch has an outage to place.',
        flag=FLAG,
    )
    search_steps: Annotated[int, Limits(ge=0, le=10_000_000)] = option(
        8000,
        "The most changes to the schedule that the search tries.",
        unit="steps",
        flag=FLAG,
    )


SETTINGS = ScheduleSettings
