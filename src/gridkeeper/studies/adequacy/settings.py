"""Settings of the adequacy study."""

from typing import Annotated, Literal

from gridkeeper.settings.options import COMMON, FLAG, Limits, input_file, option
from gridkeeper.studies.common.supply.settings import OverhaulSettings, YearSettings


class AdequacySettings(OverhaulSettings, YearSettings):
    planned_outages: str | None = input_file(
        "A table of planned outages with their weeks, such as a schedule's tables/schedule.csv."
    )
    network: Literal["dc", "none"] = option(
        "dc",
        'With "dc", power flows on the case\'s network, within its ratings. With "none", power '
        "reaches every load, as in a study of generation alone.",
        flag=COMMON,
    )
    target_lole_h: Annotated[float, Limits(gt=0, le=8760)] = option(
        2.4,
        "The loss-of-load expectation to meet, in hours a year. The report gives the firm "
        "capacity that this needs.",
        unit="h",
        flag=FLAG,
    )
    simulated_years: Annotated[int, Limits(ge=0, le=100_000)] = option(
        1000,
        "The whole years that are simulated with no network, to show the spread from year to year.",
        unit="years",
        flag=FLAG,
    )


SETTINGS = AdequacySettings
